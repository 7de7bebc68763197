"""What a solver does cannot hang, crash or mislead a check."""

import io
import math
from unittest import mock

import numpy as np
import pytest
from helpers import lp

import qcqpload
from qcqpload.checks.feasibility import decision, isolation
from qcqpload.checks.feasibility.proofs import OUT_OF_TIME, Question
from qcqpload.checks.feasibility.solvers import highs
from qcqpload.model.data import problem_of

MODEL = lp("a: x - y >= 1\n b: y >= 2")
SERVER = isolation._START.replace("own.serve()", "{}; own.serve()")


def question(seconds):
    return Question(problem_of(qcqpload.loads(MODEL)), seconds, has_scip=False)


@pytest.fixture
def solver_does(monkeypatch):
    """Gives the solvers' process a statement to run in place of solving."""

    def start(statement):
        isolation._end_idle()
        solve = f"import os, time; own._decisions = lambda _: {statement}"
        monkeypatch.setattr(isolation, "_START", SERVER.format(solve))

    yield start
    isolation._end_idle()


def test_a_solver_that_overruns_is_ended(solver_does):
    solver_does("time.sleep(1e6)")
    progress = mock.Mock()
    assert isolation.decided(question(0.3), progress).doubt == OUT_OF_TIME
    done, total = progress.call_args.args
    assert 0 < done <= total and isolation._idle == []


def test_an_interrupt_ends_the_solver(solver_does):
    solver_does("time.sleep(1e6)")
    spy = mock.patch.object(
        isolation._Process, "end", autospec=True, side_effect=isolation._Process.end
    )
    with spy as end, pytest.raises(KeyboardInterrupt):
        isolation.decided(question(math.inf), mock.Mock(side_effect=KeyboardInterrupt))
    assert end.call_args.args[0]._child.poll() is not None


def test_a_solver_that_crashes_leaves_the_model_undecided(solver_does):
    solver_does("os._exit(9)")
    (found,) = qcqpload.check(io.StringIO(MODEL), feasibility=True)
    assert found.code == "undecided" and "ended without an answer" in found.message


def test_the_solvers_run_in_place_where_no_process_can_start(monkeypatch):
    isolation._end_idle()
    monkeypatch.setattr(isolation.subprocess, "Popen", mock.Mock(side_effect=OSError))
    assert isolation.decided(question(60)).is_feasible


@pytest.mark.parametrize("status", [0, 2])
def test_a_wrong_answer_of_the_solver_is_not_believed(monkeypatch, status):
    def wrong(costs, **_):
        marginals = mock.Mock(marginals=np.zeros(1))
        point = np.full(len(costs), 1.0) if status == 0 else None
        return mock.Mock(status=status, x=point, fun=-1.0, ineqlin=marginals, eqlin=marginals)

    monkeypatch.setattr(highs, "linprog", wrong)
    monkeypatch.setattr(decision.clarabel, "solve", lambda *_: decision.Answer(doubt="no answer"))
    *_, last = decision.decide(question(60))
    assert not last.is_feasible and last.conflict is None
