"""Spread the checking of files over processes, where that saves time."""

import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Generator, Iterator
from contextlib import suppress

from qcqpload.cli.one_file import Job, check_file, failure
from qcqpload.cli.terminal import progress_bar, unwind_on_signals
from qcqpload.diagnostics.render import FileResult
from qcqpload.limits import processors

_WORTH_A_PROCESS = 16_000_000  # bytes that can be read in the 0.3 s that a process takes to start
_COST_OF_A_FILE = 100_000  # bytes that could be read in the fixed time that each file takes
_MAX_WINDOWS_WORKERS = 61  # one pool can wait for no more
# Signals are repeated, since one that arrives just before a blocking call does not interrupt it.
_SECONDS_BETWEEN_SIGNALS = 0.05


def check_files(files: list[str], job: Job, jobs: int | None) -> Iterator[FileResult]:
    processes = processes_for(files, jobs)
    done = (yield from check_in_processes(files, job, processes)) if processes > 1 else 0
    activity = "fixing" if job.fixing else "reading"
    for path in files[done:]:
        with progress_bar(path, activity) as progress, progress_bar(path, "solving") as solving:
            result = check_file(path, job, progress, solving)
        yield result


def processes_for(files: list[str], jobs: int | None) -> int:
    """As many as asked for, or else as many as there is work and processors for."""
    if "-" in files or any(os.path.exists(path) and not os.path.isfile(path) for path in files):
        return 1  # standard input and pipes belong to this process
    if jobs is None:
        sizes = [os.path.getsize(path) + _COST_OF_A_FILE for path in files if os.path.isfile(path)]
        jobs = min(processors(), 1 + (sum(sizes) - max(sizes, default=0)) // _WORTH_A_PROCESS)
    return min(jobs, len(files), _MAX_WINDOWS_WORKERS if sys.platform == "win32" else jobs)


def check_in_processes(
    files: list[str], job: Job, processes: int
) -> Generator[FileResult, None, int]:
    """Results come in the order of `files`. If a worker dies, the next file is retried alone.

    Returns how many files were checked, which is not all if the system refuses to start workers.
    """
    from concurrent.futures import BrokenExecutor, ProcessPoolExecutor

    done, alone = 0, False
    while done < len(files):
        batch = files[done : done + 1] if alone else files[done:]
        pool, workers = None, 1 if alone else processes
        try:
            pool = ProcessPoolExecutor(workers, initializer=_prepare_worker)
            # `map` cancels waiting files when interrupted; Python 3.10 fails if a worker then dies.
            waiting = deque(pool.submit(_check_in_worker, path, job) for path in batch)
            while waiting:
                yield waiting.popleft().result()
                done += 1
            alone = False
        except BrokenExecutor:
            if alone:
                message = "the process that read this file was killed, probably for its memory"
                yield failure(files[done], "limit", message)
                done += 1
            alone = not alone
        except (OSError, EOFError, RuntimeError):  # no semaphores, or a limit on processes
            _end_workers()
            break
        except (SystemExit, KeyboardInterrupt):  # a signal, which may have reached no worker
            _end_workers()
            raise
        finally:
            if pool:
                with suppress(RuntimeError):  # it waits for a thread that may not have started
                    pool.shutdown(cancel_futures=True)
    return done


def _end_workers() -> None:
    from multiprocessing import active_children

    while running := active_children():
        for worker in running:
            worker.terminate()
        time.sleep(_SECONDS_BETWEEN_SIGNALS)


def _prepare_worker() -> None:
    """A signal ends a worker without a traceback, and so does the death of its parent."""
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    with suppress(RuntimeError):  # no thread can be started here
        threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    from multiprocessing import parent_process

    if parent := parent_process():
        parent.join()
        while True:
            os.kill(os.getpid(), signal.SIGTERM)
            time.sleep(_SECONDS_BETWEEN_SIGNALS)


def _check_in_worker(path: str, job: Job) -> FileResult:
    try:
        if job.fixing == "write":  # not sooner: the pool prints an exception of its set-up
            unwind_on_signals("SIGINT")
        return check_file(path, job)
    except SystemExit:  # from a signal; the pool would catch it, and start on the next file
        os._exit(1)
