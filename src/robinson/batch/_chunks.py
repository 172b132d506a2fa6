"""Cut a batch into chunks, run them in order, and put each error in its place."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np

from robinson._base.errors import InputError, collected_notices, warn
from robinson._base.threads import checkpoint, thread_map
from robinson._base.types import Array, RngLike
from robinson.batch._items import is_one_matrix, shape_of, steady
from robinson.batch._remote import remote_map
from robinson.matrix import check_choice, check_workers

if TYPE_CHECKING:
    from concurrent.futures import Executor

_CELLS = 1 << 19  # in one chunk: enough to pay for its trip to a thread or a process
_LISTED = 64  # the most matrices in a chunk that is run call by call
_END = object()


@dataclass
class Chunk:
    """Consecutive matrices, and for each keyword argument that varies, one value for each."""

    matrices: Any  # a list, or a 3-D array of square matrices
    each: dict[str, list[Any]]


@dataclass
class Job:
    """A public function with its fixed options. It is sent to executors, so it must pickle."""

    single: Callable[..., Any]
    options: dict[str, Any]
    # Gives the results of a 3-D chunk at once, with None wherever `single` must decide.
    stacked: Callable[..., list[Any]] | None = None

    def __call__(self, chunk: Chunk) -> tuple[list[Any], list[str]]:
        """The results, and the warnings, which only the caller's own thread should issue."""
        with collected_notices() as notices:
            return self._results(chunk), notices

    def _results(self, chunk: Chunk) -> list[Any]:
        results: list[Any] = [None] * len(chunk.matrices)
        if self.stacked and isinstance(chunk.matrices, np.ndarray):
            with suppress(InputError):  # the single calls below then find the matrix at fault
                results = self.stacked(chunk.matrices, **chunk.each, **self.options)
        if None not in results:
            return results
        for k in [k for k, result in enumerate(results) if result is None]:
            checkpoint()
            own = {name: values[k] for name, values in chunk.each.items()}
            try:
                results[k] = self.single(chunk.matrices[k], **own, **self.options)
            except InputError as error:
                results[k] = error
        return results


def with_own_rng(single: Callable[..., Any], data: Any, rng: RngLike, **options: Any) -> Any:
    """Call ``single`` with a copy of ``rng``, so that no item's draws depend on another's."""
    return single(data, rng=copy.deepcopy(rng), **options)


def _is_stack(matrices: object) -> bool:
    if not isinstance(matrices, np.ndarray) or hasattr(matrices, "mask"):
        return False
    shape = matrices.shape
    return matrices.dtype.kind in "biuf" and len(shape) == 3 and shape[1] == shape[2]


def _take(streams: dict[str, Iterator[Any]], count: int, into: dict[str, list[Any]]) -> None:
    for name, stream in streams.items():
        values = list(islice(stream, count))
        if len(values) < count:
            raise InputError(f"there are more matrices than values of {name}")
        into.setdefault(name, []).extend(values)


def _stack_chunks(array: Array, streams: dict[str, Iterator[Any]], cells: int) -> Iterator[Chunk]:
    # An even number of equal chunks leaves no worker with a last one of its own.
    pairs = -(-len(array) * max(array.shape[1] ** 2, 64) // (2 * cells))
    count = min(2 * pairs, len(array)) if array.size > cells // 4 else 1
    for part in np.array_split(array, count) if len(array) else ():
        chunk = Chunk(part, {})
        _take(streams, len(part), chunk.each)
        yield chunk


def _listed_chunks(matrices: Any, streams: dict[str, Iterator[Any]], cells: int) -> Iterator[Chunk]:
    chunk, size = Chunk([], {}), 0
    for matrix in steady(matrices):
        chunk.matrices.append(matrix)
        _take(streams, 1, chunk.each)  # in step, since the iterables may share their state
        shape = shape_of(matrix)
        size += cells // 8 if shape is None else math.prod(shape)
        if size >= cells or len(chunk.matrices) == _LISTED:
            yield chunk
            chunk, size = Chunk([], {}), 0
    if chunk.matrices:
        yield chunk


def _chunks(
    matrices: Any, each: dict[str, Iterable[Any]], cells: int, stacked: bool
) -> Iterator[Chunk]:
    streams = {name: steady(values) for name, values in each.items()}
    if stacked and _is_stack(matrices):
        yield from _stack_chunks(np.asarray(matrices), streams, cells)
    else:
        yield from _listed_chunks(matrices, streams, cells)
    for name, stream in streams.items():
        if next(stream, _END) is not _END:
            raise InputError(f"there are more values of {name} than matrices")


def _places_of_errors(results: list[Any]) -> list[int]:
    # The workers wait for the GIL meanwhile, so a chunk with no error is cleared without a loop.
    if not any(issubclass(kind, InputError) for kind in set(map(type, results))):
        return []
    return [k for k, result in enumerate(results) if isinstance(result, InputError)]


def run_batch(
    job: Job,
    matrices: Any,
    each: dict[str, Any],
    workers: int,
    executor: Executor | None,
    on_error: str,
    cells: int = _CELLS,
) -> list[Any]:
    """The result or the `InputError` of each matrix. An entry of ``each`` may be None."""
    check_choice("on_error", on_error, ("raise", "keep"))
    threads = check_workers(workers)
    if executor is not None and not callable(getattr(executor, "submit", None)):
        raise InputError(f"executor must be a concurrent.futures.Executor, not {executor!r}")
    if isinstance(matrices, str) or is_one_matrix(matrices) or not np.iterable(matrices):
        raise InputError("matrices must be a 3-D array or an iterable of matrices, not one matrix")
    each = {name: values for name, values in each.items() if values is not None}
    for name, values in each.items():
        if not np.iterable(values):
            raise InputError(f"there must be one {name} for each matrix, not {values!r}")

    chunks = _chunks(matrices, each, cells, job.stacked is not None)
    if executor is None:
        answers = thread_map(job, chunks, threads)
    else:
        answers = remote_map(job, chunks, executor, threads)
    results: list[Any] = []
    issued: set[str] = set()
    with closing(answers):
        for answer, notices in answers:
            for notice in [notice for notice in notices if notice not in issued]:
                issued.add(notice)
                warn(notice)
            for k in _places_of_errors(answer):
                answer[k] = InputError(f"matrix {len(results) + k}: {answer[k]}")
                if on_error == "raise":
                    raise answer[k]
            results.extend(answer)
    return results
