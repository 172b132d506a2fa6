"""Run work on threads or an executor, in order, and stop it promptly on Ctrl-C."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

_worker = threading.local()


class _Abandoned(BaseException):
    """Unwinds a worker thread whose caller has stopped waiting for it."""


def checkpoint() -> None:
    """Give up if the caller was interrupted. Long kernels call this many times a second.

    On the main thread, merely entering a Python function runs pending signal handlers.
    """
    stop = getattr(_worker, "stop", None)
    if stop is not None and stop.is_set():
        raise _Abandoned


def spans(count: int, step: int) -> list[tuple[int, int]]:
    """Cut ``range(count)`` into (start, stop) pieces of length ``step``, which is at least 1."""
    step = max(step, 1)
    return [(start, min(start + step, count)) for start in range(0, count, step)]


def executor_map(
    function: Callable[[_Item], _Result], items: Iterable[_Item], executor: Executor, window: int
) -> Generator[_Result, None, None]:
    """Yield ``function(item)`` in order, with at most ``window`` calls in flight."""
    pending: deque[Future[_Result]] = deque()
    try:
        for item in items:
            if len(pending) == window:
                yield pending.popleft().result()
            pending.append(executor.submit(function, item))
        while pending:
            yield pending.popleft().result()
    except RuntimeError as error:
        # Ctrl-C just as a future begins to wait makes it release its lock twice.
        if isinstance(error.__context__, KeyboardInterrupt):
            raise error.__context__ from None
        raise
    finally:
        for future in pending:
            future.cancel()


def thread_map(
    function: Callable[[_Item], _Result], items: Iterable[_Item], workers: int
) -> Generator[_Result, None, None]:
    """Yield ``function(item)`` in order, computed on ``workers`` threads."""
    if workers == 1 or (isinstance(items, list) and len(items) < 2):
        for item in items:
            checkpoint()
            yield function(item)
        return

    from concurrent.futures import ThreadPoolExecutor

    stop = threading.Event()
    with ThreadPoolExecutor(workers, initializer=setattr, initargs=(_worker, "stop", stop)) as pool:
        try:
            yield from executor_map(function, items, pool, 4 * workers)
        finally:
            stop.set()
