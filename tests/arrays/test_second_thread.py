import threading
from unittest import mock

import pytest

from qcqpload.arrays import second_thread
from qcqpload.arrays.second_thread import SecondThread


@pytest.fixture(autouse=True)
def two_processors(monkeypatch):
    monkeypatch.setattr(second_thread, "HAS_SECOND_PROCESSOR", True)


def test_a_job_that_waits_is_done_once_by_the_thread_that_needs_it():
    started, may_end, done_by = threading.Event(), threading.Event(), []

    def slow():
        started.set()
        may_end.wait(30)
        return threading.current_thread()

    with SecondThread(is_wanted=True) as thread:
        first = thread.start(slow)
        second = thread.start(lambda: done_by.append(threading.current_thread()))
        thread.start(lambda: done_by.append("cancelled")).cancel()
        assert started.wait(30)
        second.result()
        may_end.set()
        worker = first.result()
    assert done_by == [threading.current_thread()]
    assert worker is not threading.current_thread() and not worker.is_alive()


@pytest.mark.parametrize("is_wanted", [False, True])
def test_an_exception_reaches_the_caller(is_wanted):
    with SecondThread(is_wanted) as thread, pytest.raises(ZeroDivisionError):
        thread.start(lambda: 1 / 0).result()


def test_jobs_are_done_where_no_thread_can_start():
    with (
        mock.patch.object(threading.Thread, "start", side_effect=RuntimeError),
        SecondThread(is_wanted=True) as thread,
    ):
        assert thread.start(lambda: 7).result() == 7
