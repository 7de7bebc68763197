"""The summary that `qcqpload MODEL` prints."""

from collections import Counter

import numpy as np

from qcqpload.arrays import CACHED_ENTRIES, Floats, blocks
from qcqpload.checks.convexity.verdict import Convexity
from qcqpload.checks.feasibility.quick import quick_findings
from qcqpload.cli.terminal import echo, show_diagnostics
from qcqpload.diagnostics.record import counted, in_file_order, printable
from qcqpload.diagnostics.render import as_line_start, tally
from qcqpload.model.arguments import TYPE_NAMES
from qcqpload.model.data import ModelData, problem_of
from qcqpload.model.families import Families

_TITLE_WIDTH = 13
_FAMILIES_SHOWN = 3
_LONGEST_FAMILY = 30  # characters that are shown
_SENSES = {b"L": "<=", b"G": ">=", b"E": "=", b"R": "ranged", b"N": "free"}


def print_summary(model: ModelData, max_diagnostics: int | None) -> None:
    p, convexity = problem_of(model), Convexity(model, max_diagnostics or 0)
    proofs = quick_findings(model, max_diagnostics)
    diagnostics = in_file_order(model.diagnostics + convexity.diagnostics + proofs)
    show_diagnostics(diagnostics)
    types = {name: int(np.count_nonzero(p.types == key)) for key, name in TYPE_NAMES.items()}
    del types["continuous"]
    special_rows = {
        "quadratic": len(p.quadratic_rows),
        "negated": len(model.negated_rows),
        "indicator": len(model.indicators),
        "delayed": len(model.delayed_rows),
        "model cut": len(model.model_cuts),
    }
    entries = {
        "linear": len(p.linear.values),
        "in the objective's Q": len(p.objective_q.values),
        "in the rows' Q": len(p.row_q.values),
    }
    ranges = {
        "matrix": _range(p.linear.values),
        "objective": _range(p.costs),
        "objective Q": _range(p.objective_q.values),
        "rows' Q": _range(p.row_q.values),
        "bounds": _range(p.lower, p.upper),
        "right sides": _range(p.row_lower, p.row_upper),
    }
    families = {"columns": _families(model.colnames), "rows": _families(model.rownames)}
    facts = {
        "call": model.function,
        "columns": _with_parts(p.ncol, types),
        "rows": _with_parts(p.nrow, special_rows),
        "sets": f"{len(model.setnames):,}" if model.setnames else "",
        "entries": _parts(entries) or "0",
        "senses": _senses(model),
        "families": _table(families),
        "ranges": _table(ranges),
        "convexity": _convexity(model, convexity),
        "feasibility": ", ".join(dict.fromkeys(proof.code for proof in proofs)),
        "diagnostics": tally(diagnostics) or "none",
    }
    echo(f"{as_line_start(model.arguments.probname)}: {model.problem_class}, {model.objsense}")
    echo("  " + _table(facts).replace("\n", "\n  "))


def _table(facts: dict[str, str]) -> str:
    """Each text that is not empty beside its title. A text of several lines stays aligned."""
    return "\n".join(
        f"{title:<{_TITLE_WIDTH}}" + text.replace("\n", "\n" + " " * _TITLE_WIDTH)
        for title, text in facts.items()
        if text
    )


def _parts(counts: dict[str, int]) -> str:
    return ", ".join(f"{count:,} {name}" for name, count in counts.items() if count)


def _with_parts(total: int, counts: dict[str, int]) -> str:
    return f"{total:,} ({_parts(counts)})" if any(counts.values()) else f"{total:,}"


def _senses(model: ModelData) -> str:
    """As written: a row that was negated counts as `>=`."""
    types = problem_of(model).row_types
    return _parts({sense: int(np.count_nonzero(types == key)) for key, sense in _SENSES.items()})


def _families(names: list[str]) -> str:
    """Empty where no two names share a family."""
    largest = [(label, n) for label, n in Families(names).largest(_FAMILIES_SHOWN) if n > 1]
    parts = [f"{size:,} {printable(_shortened(label))}" for label, size in largest]
    others = len(names) - sum(size for _, size in largest)
    return ", ".join([*parts, counted(others, "other")] if parts and others else parts)


def _shortened(label: str) -> str:
    return label if len(label) <= _LONGEST_FAMILY else f"{label[:_LONGEST_FAMILY]}..."


def _range(*arrays: Floats) -> str:
    """The smallest and the largest finite size that is not 0, as solvers print them."""
    smallest, largest = np.inf, 0.0
    for values in arrays:
        for block in blocks(len(values), CACHED_ENTRIES):
            sizes = np.abs(values[block])
            sizes = sizes[(sizes > 0) & (sizes < np.inf)]
            smallest, largest = sizes.min(initial=smallest), sizes.max(initial=largest)
    return f"[{smallest:.0e}, {largest:.0e}]" if largest else ""


def _convexity(model: ModelData, convexity: Convexity) -> str:
    details = [f"objective {convexity.objective}"] if model.arguments.nqtr else []
    for verdict, count in sorted(Counter(convexity.rows.values()).items()):
        details.append(f"{counted(count, 'row')} {verdict}")
    linear = "linear; this does not show that the model is feasible"
    return f"{convexity.verdict} ({', '.join(details) or linear})"
