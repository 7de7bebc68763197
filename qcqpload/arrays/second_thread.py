"""One second thread, for numpy work that releases the GIL. A third would only fight for it."""

import os
from collections.abc import Callable
from typing import TYPE_CHECKING, TypeVar

import numpy as np

if TYPE_CHECKING:
    from concurrent.futures import Future, ThreadPoolExecutor

_Result = TypeVar("_Result")


def processors() -> int:
    """Those that this process may use, which in a container are fewer than the machine has."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


HAS_SECOND_PROCESSOR = processors() > 1


class SecondThread:
    def __init__(self, is_wanted: bool) -> None:
        self._is_wanted = is_wanted
        self._pool: ThreadPoolExecutor | None = None
        if is_wanted and HAS_SECOND_PROCESSOR:
            from concurrent import futures

            self._pool = futures.ThreadPoolExecutor(1)

    def __enter__(self) -> "SecondThread":
        if self._is_wanted:
            # Freeing one large block makes glibc keep smaller ones for reuse. Otherwise each
            # temporary array is mapped afresh, and every page of it faults.
            np.empty(24 << 20, np.uint8)
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def start(self, job: Callable[[], _Result]) -> "Future[_Result] | None":
        """None if there is no thread, so that the caller has to do the job."""
        try:
            return self._pool.submit(job) if self._pool else None
        except RuntimeError:  # no thread can be started here
            self.stop()
            return None

    def stop(self) -> None:
        if self._pool:
            self._pool.shutdown(cancel_futures=True)
        self._pool = None
