PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
export PATH := $(BIN):$(PATH)

KERNELS := $(shell find src -name '*.pyx' -o -name '*.pxd' -o -name '*.h')

.PHONY: build test lint

build: $(VENV)/.installed

test: build $(VENV)/.group-test
	$(BIN)/python -m pytest

lint: build $(VENV)/.group-test $(VENV)/.group-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/cython-lint $(filter-out %.h,$(KERNELS))
	$(BIN)/mypy

$(VENV)/.created:
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet 'pip>=25.1'
	touch $@

.PRECIOUS: $(VENV)/.group-%
$(VENV)/.group-%: pyproject.toml $(VENV)/.created
	$(BIN)/python -m pip install --quiet --group $*
	touch $@

$(VENV)/.installed: $(VENV)/.group-build CMakeLists.txt $(KERNELS)
	$(BIN)/python -m pip install --quiet --no-build-isolation -C build-dir=build/dev \
		-C install.strip=false -C cmake.define.ROBINSON_VECTOR_REPORT=ON -e '.[plot]'
	touch $@
