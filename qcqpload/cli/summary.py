"""The summary that `qcqpload MODEL` prints."""

from collections import Counter

import numpy as np

from qcqpload.arrays import CACHED_ENTRIES, Floats, blocks
from qcqpload.checks.convexity.verdict import Convexity
from qcqpload.checks.feasibility.verdict import quick_findings
from qcqpload.cli.terminal import echo, show_diagnostics
from qcqpload.diagnostics.record import counted, in_file_order, printable
from qcqpload.diagnostics.render import as_line_start, tally
from qcqpload.model.arguments import INFINITY, TYPE_NAMES, MipArguments, row_sides
from qcqpload.model.data import ModelData
from qcqpload.model.families import Families

_TITLE_WIDTH = 13
_FAMILIES_SHOWN = 3
_LONGEST_FAMILY = 30  # characters that are shown
_SENSES = {b"L": "<=", b"G": ">=", b"E": "=", b"R": "ranged", b"N": "free"}


def print_summary(model: ModelData, max_diagnostics: int | None) -> None:
    a, convexity = model.arguments, Convexity(model, max_diagnostics or 0)
    proofs = quick_findings(model, max_diagnostics)
    diagnostics = in_file_order(model.diagnostics + convexity.diagnostics + proofs)
    show_diagnostics(diagnostics)
    types = Counter(a.qgtype.tolist() if isinstance(a, MipArguments) else ())
    special_rows = {
        "quadratic": a.qmn,
        "negated": len(model.negated_rows),
        "indicator": len(model.indicators),
        "delayed": len(model.delayed_rows),
        "model cut": len(model.model_cuts),
    }
    entries = {
        "linear": len(a.dmatval),
        "in the objective's Q": a.nqtr,
        "in the rows' Q": len(a.qcdqval),
    }
    ranges = {
        "matrix": _range(a.dmatval),
        "objective": _range(a.obj),
        "objective Q": _range(a.dqe),
        "rows' Q": _range(a.qcdqval),
        "bounds": _range(a.dlb, a.dub, below=INFINITY),
        "right sides": _range(*row_sides(a), below=INFINITY),
    }
    families = {"columns": _families(model.colnames), "rows": _families(model.rownames)}
    facts = {
        "call": model.function,
        "columns": _with_parts(a.ncol, {name: types[key] for key, name in TYPE_NAMES.items()}),
        "rows": _with_parts(a.nrow, special_rows),
        "sets": f"{len(model.setnames):,}" if model.setnames else "",
        "entries": _parts(entries) or "0",
        "senses": _senses(model),
        "families": _table(families),
        "ranges": _table(ranges),
        "convexity": _convexity(model, convexity),
        "feasibility": ", ".join(dict.fromkeys(proof.code for proof in proofs)),
        "diagnostics": tally(diagnostics) or "none",
    }
    echo(f"{as_line_start(a.probname)}: {model.problem_class}, {model.objsense}")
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
    types = model.arguments.qrtypes.copy()
    types[model.negated_rows] = b"G"
    return _parts({sense: int(np.count_nonzero(types == key)) for key, sense in _SENSES.items()})


def _families(names: list[str]) -> str:
    """Empty where no two names share a family."""
    largest = [(label, n) for label, n in Families(names).largest(_FAMILIES_SHOWN) if n > 1]
    parts = [f"{size:,} {printable(_shortened(label))}" for label, size in largest]
    others = len(names) - sum(size for _, size in largest)
    return ", ".join([*parts, counted(others, "other")] if parts and others else parts)


def _shortened(label: str) -> str:
    return label if len(label) <= _LONGEST_FAMILY else f"{label[:_LONGEST_FAMILY]}..."


def _range(*arrays: Floats, below: float = np.inf) -> str:
    """The smallest and the largest size that is not 0, as solvers print them."""
    smallest, largest = np.inf, 0.0
    for values in arrays:
        for block in blocks(len(values), CACHED_ENTRIES):
            sizes = np.abs(values[block])
            sizes = sizes[(sizes > 0) & (sizes < below)]
            smallest, largest = sizes.min(initial=smallest), sizes.max(initial=largest)
    return f"[{smallest:.0e}, {largest:.0e}]" if largest else ""


def _convexity(model: ModelData, convexity: Convexity) -> str:
    details = [f"objective {convexity.objective}"] if model.arguments.nqtr else []
    for verdict, count in sorted(Counter(convexity.rows.values()).items()):
        details.append(f"{counted(count, 'row')} {verdict}")
    linear = "linear; this does not show that the model is feasible"
    return f"{convexity.verdict} ({', '.join(details) or linear})"
