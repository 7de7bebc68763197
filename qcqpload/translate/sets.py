"""Special ordered sets and indicators."""

import numpy as np

from qcqpload.arrays import Ints, offsets, owners
from qcqpload.arrays.sorting import repeats
from qcqpload.diagnostics.record import spelled
from qcqpload.diagnostics.report import Finding, Report
from qcqpload.model.arguments import are_binary
from qcqpload.model.problem import NO_SWITCHES, Sets, Switches
from qcqpload.parse.statements import Statements
from qcqpload.translate.columns import Columns
from qcqpload.translate.domains import ColumnDomains
from qcqpload.translate.rows import rows_under
from qcqpload.translate.uniqueness import unique_names


def translate_sets(s: Statements, columns: Columns, report: Report) -> tuple[Sets, list[str], Ints]:
    """The sets that have members, with their names and their offsets."""
    members = columns.of(s.members["symbol"])
    if len(s.sets):
        _check_sets(s, members, columns, report)
    kept = np.flatnonzero(s.sets["members"])
    places, types = s.sets["offset"][kept], np.where(s.sets["type"][kept] == 1, b"1", b"2")
    names = unique_names([s.set_names[k] for k in kept], places, "set", report)
    sets = Sets(types, offsets(s.sets["members"][kept]), members, s.members["value"] + 0.0)
    return sets, names, places


def _check_sets(statements: Statements, members: Ints, columns: Columns, report: Report) -> None:
    counts, places = statements.sets["members"], statements.sets["offset"]
    sets, weights = owners(counts), statements.members["value"]

    def describe_member(k: int) -> Finding:
        return Finding(places[sets[k]], f"{columns.quoted(members[k])} is in this set twice")

    def describe_weight(k: int) -> Finding:
        weight = spelled(weights[k])
        message = f"two members of this set have the weight {weight}, so it has no order"
        return Finding(places[sets[k]], message, "give each member its own weight")

    twice = repeats(sets, members)
    tied = repeats(sets, np.unique(weights, return_inverse=True)[1])
    tied = tied[~np.isin(sets[tied], sets[twice])]
    for found, describe in ((twice, describe_member), (tied, describe_weight)):
        report.add_each("bad-set", found[np.unique(sets[found], return_index=True)[1]], describe)
    report.add_at("empty-set", places[counts == 0], "this set has no members, and is left out")


def translate_indicators(
    statements: Statements, columns: Columns, domains: ColumnDomains, report: Report
) -> Switches:
    table = statements.indicators
    if not len(table):
        return NO_SWITCHES
    switches = columns.of(table["symbol"])
    wrong = np.flatnonzero(~are_binary(domains.types, domains.lower, domains.upper)[switches])
    cases = [k for k in wrong if columns.names[switches[k]] not in statements.skipped_in_domains]
    how = "give it a `BV` bound" if statements.is_mps else "list it under `Binaries`"

    def describe(k: int) -> Finding:
        message = f"{columns.quoted(switches[k])} switches this row, but is not binary"
        return Finding(table["offset"][k], message, how)

    report.add_each("bad-indicator", cases, describe)
    marked = rows_under(statements, "DELAYED_ROWS") + rows_under(statements, "MODEL_CUTS")
    both = "Xpress takes no indicator on a delayed row or a model cut"
    places = table["offset"][np.isin(table["row"], marked)]
    report.add_at("unsupported", places, both)
    return Switches(table["row"], switches, table["value"])
