"""What is released stays: the public names, signatures, fields and flags. They may only grow."""

import ast
import dataclasses
import inspect
import subprocess
import sys
from pathlib import Path

import robinson as rb
from robinson.cli._parser import build_parser

PINNED = Path(__file__).with_name("interface.txt")
SOURCE = Path(__file__).parents[1] / "src" / "robinson"
# A part may import only those before it, and the private modules at the top level.
LAYERS = [
    "io",
    "matrix",
    "measures",
    "layered",
    "fitting",
    "ordering",
    "graphs",
    "batch",
    "plot",
    "cli",
]


def describe():
    for module in (rb, rb.layered, rb.graphs, rb.plot):
        for name in module.__all__:
            member = getattr(module, name)
            if dataclasses.is_dataclass(member):
                detail = ": " + ", ".join(field.name for field in dataclasses.fields(member))
            elif inspect.isfunction(member):
                parameters = inspect.signature(member).parameters.values()
                detail = inspect.Signature([p.replace(annotation=p.empty) for p in parameters])
            else:
                detail = ""
            yield f"{module.__name__}.{name}{detail}"
    for name, command in build_parser()._subparsers._group_actions[0].choices.items():
        yield f"robinson {name} {' '.join(sorted(command._option_string_actions))}"


def test_the_interface_is_the_pinned_one():
    assert list(describe()) == PINNED.read_text().splitlines()
    assert issubclass(rb.InputError, ValueError)


def test_imports_run_in_one_direction():
    for path in SOURCE.rglob("*.py"):
        part = path.relative_to(SOURCE).parts[0].removesuffix(".py")
        if part.startswith("__"):
            continue
        allowed = LAYERS[: LAYERS.index(part) + 1] if part in LAYERS else []
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("robinson"):
                for target in node.module.split(".")[1:2] or [alias.name for alias in node.names]:
                    assert target.startswith("_") or target in allowed, (path, target)


def test_a_dense_fit_imports_no_other_library():
    code = "import sys, robinson; robinson.fit([[1]]); print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True
    ).stdout.split()
    assert "numpy" in loaded
    assert not {"scipy", "pandas", "networkx", "matplotlib", "tqdm"} & set(loaded)
