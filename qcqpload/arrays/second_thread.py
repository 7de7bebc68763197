"""One second thread, for numpy work that releases the GIL. A third would only fight for it.

`concurrent.futures` is not used, because importing it costs as much as reading 400 kB.
"""

import os
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue
from threading import Lock, Thread
from typing import Any, Generic, TypeVar

from qcqpload.arrays import prepare_heap

_Result = TypeVar("_Result")


def processors() -> int:
    """Those that this process may use, which in a container are fewer than the machine has."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


HAS_SECOND_PROCESSOR = processors() > 1


class Job(Generic[_Result]):
    """Work that is done once, by the first thread that gets to it."""

    def __init__(self, work: Callable[[], _Result]) -> None:
        self._work: Callable[[], _Result] | None = work
        self._error: Exception | None = None
        self._running = Lock()

    @property
    def is_running(self) -> bool:
        return self._running.locked()

    def run(self) -> None:
        with self._running:
            work, self._work = self._work, None
            try:
                if work:
                    self._result = work()
            except Exception as error:
                self._error = error

    def result(self) -> _Result:
        self.run()
        if self._error:
            raise self._error
        return self._result

    def cancel(self) -> None:
        self._work = None


class SecondThread:
    """Where there is no second thread, a job is done when its result is asked for."""

    def __init__(self, is_wanted: bool) -> None:
        self._is_wanted = is_wanted
        self._jobs: SimpleQueue[Job[Any] | None] = SimpleQueue()
        self._thread: Thread | None = None

    def __enter__(self) -> "SecondThread":
        if self._is_wanted and HAS_SECOND_PROCESSOR:
            with suppress(RuntimeError):  # no thread can be started here
                (thread := Thread(target=self._serve, daemon=True)).start()
                self._thread = thread
        return self

    def __exit__(self, *_: object) -> None:
        thread, self._thread = self._thread, None
        if thread:
            self._jobs.put(None)
            thread.join()

    def start(self, work: Callable[[], _Result]) -> Job[_Result]:
        job = Job(work)
        if self._thread:
            self._jobs.put(job)
        return job

    def _serve(self) -> None:
        prepare_heap()
        while (job := self._jobs.get()) and self._thread:
            if not job.is_running:
                job.run()
            del job  # or its result would stay in memory until the next job comes
