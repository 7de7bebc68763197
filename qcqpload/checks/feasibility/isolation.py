"""Run the solvers in a process of their own, which can be ended whatever they do.

A solver may overrun its own time limit, ignore Ctrl-C, print, or crash. The process sends each
decision as it improves, so the last one counts. It serves one model after another, since starting
it takes up to a second.
"""

import atexit
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from typing import IO, Any

from qcqpload.checks.feasibility.proofs import Decision, Question
from qcqpload.parse import Progress

_MAX_GRACE = 1.7  # seconds beyond the time limit, however long the process takes to start
_LAST_MESSAGE = 0.3  # seconds that the solvers get to report, once their time is up
_TICK = 0.1  # seconds between reports of progress
_READY, _DONE, _ENDED = "ready", "done", "ended"
# The path is set first, so that no module is taken from the working folder by accident.
_START = f"import sys; sys.path[:] = sys.argv[1:]; import {__name__} as own; own.serve()"
_idle: list["_Process"] = []


def decided(question: Question, progress: Progress = None) -> Decision:
    if not question.seconds:
        return Decision()
    end = time.monotonic() + question.seconds + _MAX_GRACE
    for may_reuse in (True, False):  # a process that has waited may have been killed meanwhile
        try:
            process = _idle.pop() if may_reuse and _idle else _Process()
        except (OSError, RuntimeError, IndexError):
            continue
        if (decision := process.ask(question, end, progress)) is not None:
            return decision
    # No process can be started here, so only the solvers' own limits hold.
    *_, last = Decision(), *_decisions(question)
    return last


def _decisions(question: Question) -> Iterator[Decision]:
    from qcqpload.checks.feasibility.decision import decide  # imports scipy

    return decide(question)


class _Process:
    def __init__(self) -> None:
        if getattr(sys, "frozen", False) or not sys.executable:
            raise OSError("this program is no Python interpreter")
        words, pipe = [sys.executable, "-c", _START, *map(str, sys.path)], subprocess.PIPE
        self._child = subprocess.Popen(words, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)

    def ask(self, question: Question, end: float, progress: Progress) -> Decision | None:
        """None if the process never took the question."""
        messages, decision, has_begun = queue.SimpleQueue[Any](), Decision(), False
        message, began = None, time.monotonic()
        try:
            threading.Thread(target=self._talk, args=(question, messages), daemon=True).start()
            while (left := end - time.monotonic()) > 0:
                try:
                    message = messages.get(timeout=min(left, _TICK))
                except queue.Empty:
                    if progress:
                        share = (time.monotonic() - began) / question.seconds
                        progress(int(100 * min(share, 1)), 100)
                    continue
                if isinstance(message, Decision):
                    decision = message
                elif isinstance(message, BaseException):
                    raise message
                elif message == _READY:
                    has_begun = True
                    end = min(end, time.monotonic() + question.seconds + _LAST_MESSAGE)
                elif message == _DONE:
                    return decision
                else:
                    return _cut_short(decision) if has_begun else None
            return decision
        finally:
            if message == _DONE:
                _idle.append(self)
            else:
                self.end()

    def _talk(self, question: Question, messages: "queue.SimpleQueue[Any]") -> None:
        assert self._child.stdin and self._child.stdout
        try:
            _send(question, self._child.stdin)
            while (message := pickle.load(self._child.stdout)) != _DONE:
                messages.put(message)
            messages.put(_DONE)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            messages.put(_ENDED)

    def end(self) -> None:
        self._child.kill()
        self._child.wait()
        for stream in (self._child.stdin, self._child.stdout):
            with suppress(OSError):
                assert stream
                stream.close()


def _cut_short(decision: Decision) -> Decision:
    doubt = "the solver's process ended without an answer, perhaps for lack of memory"
    repair = decision.repair
    return decision._replace(doubt=doubt, repair=repair._replace(doubt=repair.doubt and doubt))


def _send(message: object, stream: IO[bytes]) -> None:
    pickle.dump(message, stream, pickle.HIGHEST_PROTOCOL)
    stream.flush()


@atexit.register
def _end_idle() -> None:
    while _idle:
        _idle.pop().end()


if hasattr(os, "register_at_fork"):  # a forked process must not talk to its parent's solvers
    os.register_at_fork(after_in_child=_idle.clear)


def serve() -> None:
    """The solvers' process: it answers questions until its standard input is closed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    answers, questions = os.fdopen(os.dup(1), "wb"), queue.SimpleQueue[Question]()
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # what a solver prints is no answer
    import qcqpload.checks.feasibility.decision  # noqa: F401  # before a thread blocks on the input

    threading.Thread(target=_listen, args=(questions,), daemon=True).start()
    while True:
        question = questions.get()
        _send(_READY, answers)
        try:
            for decision in _decisions(question):
                _send(decision, answers)
        except MemoryError:
            return
        except Exception as error:
            _send(RuntimeError(f"while solving: {error!r}"), answers)
        del question
        _send(_DONE, answers)


def _listen(questions: "queue.SimpleQueue[Question]") -> None:
    """The input ends when the asking process does, and then so does this one, even in mid-solve."""
    try:
        while True:
            questions.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)
