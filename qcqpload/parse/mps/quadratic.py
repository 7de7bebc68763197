"""The quadratic sections and the cones, as the numbers that an LP bracket would hold.

section               holds                   of
QUADOBJ               one triangle            the objective's x'Qx / 2
QMATRIX               all of Q                the objective's x'Qx / 2
QSECTION              one triangle            x'Qx / 2, in the objective or a row
QCMATRIX              all of Q                a row's x'Qx, or the objective's x'Qx / 2
"""

import numpy as np

from qcqpload.arrays import Floats, Ints, Mask, changes, owners
from qcqpload.arrays.sorting import is_ascending, stable_order
from qcqpload.diagnostics.record import quoted
from qcqpload.model import halving
from qcqpload.parse.mps.meaning import COUNTING, Meaning, repeated
from qcqpload.parse.statements import ABSENT, OBJECTIVE

_APEXES = {"QUAD": 1, "RQUAD": 2}  # the leading columns of a cone, which bound the others


def add_matrices(meaning: Meaning) -> None:
    s = meaning.statements
    matrices, table = meaning.records.matrices, meaning.records.matrix_entries
    if not len(table):
        return
    rows, counts = _rows_of_matrices(meaning)
    sizes = np.diff(table["offset"].searchsorted(matrices["offset"]), append=len(table))
    matrix = owners(sizes)  # of each entry
    for side in ("first", "second"):
        _adopt_columns(meaning, table[side], table["offset"])
    if not counts.all():
        table.keep(counts.take(matrix))
        matrix = matrix[counts.take(matrix)]
    first, second, places = table["first"], table["second"], meaning.places()
    at, values = _one_triangle(meaning, matrix, places.take(first), places.take(second))
    matrix, first, second = matrix[at], first[at], second[at]
    written, rows = halving.written(first, second, values), rows.take(matrix)
    written[(rows >= 0) & (matrices["is_qsection"] > 0).take(matrix)] /= 2
    for products, which in ((s.objective_products, rows == OBJECTIVE), (s.products, rows >= 0)):
        products.extend(first[which], second[which], written[which])
    s.product_rows = rows[rows >= 0]


def _adopt_columns(meaning: Meaning, symbols: Ints, offsets: Ints) -> None:
    """Some writers leave a column out of COLUMNS if it has only quadratic entries."""
    columns, at = meaning.records.columns, np.flatnonzero(~meaning.is_column.take(symbols))
    at = np.sort(at[np.unique(symbols[at], return_index=True)[1]])
    outcome = "it is made one, as in HiGHS; Xpress and CPLEX drop its entries, and Gurobi refuses"
    meaning.report_unknown("disputed-form", columns, symbols[at], offsets[at], outcome)
    meaning.is_column[symbols[at]] = True
    columns.extend(symbols[at], offsets[at])


def _rows_of_matrices(meaning: Meaning) -> tuple[Ints, Mask]:
    """Each section's row, and whether the section counts."""
    matrices, rule = meaning.records.matrices, meaning.dialect.repeated_matrix
    offsets, is_named = matrices["offset"], matrices["row"] > 0
    rows = np.full(len(matrices), OBJECTIVE, np.int32)
    rows[is_named] = meaning.rows(matrices["row"][is_named], offsets[is_named])
    message = "this QSECTION is read as a triangle of the Q in x'Qx / 2, as in Gurobi; "
    message += "Xpress drops it, and CPLEX refuses it"
    hint = "for the objective, write QUADOBJ; for a row, QCMATRIX, with both triangles halved"
    is_disputed = (matrices["is_qsection"] > 0) & ((rows >= 0) | ~is_named)
    meaning.report.add_at("disputed-form", offsets[is_disputed], message, hint)
    later, _, counts = repeated(rule, rows - rows.min())
    message = f"this is a second quadratic section for its row; {COUNTING[rule]}. "
    message += "Xpress takes the first, CPLEX the last, and Gurobi sums or refuses them"
    later = later[rows[later] >= OBJECTIVE]
    meaning.report.add_at("repeated-entry", offsets[later], message, "write one section")
    return rows, counts & (rows >= OBJECTIVE)


def _are_mirrored(matrix: Ints, first: Ints, second: Ints, values: Floats) -> bool:
    """Whether the matrices are symmetric and in order. This sorts only half the entries."""
    if not is_ascending(matrix, first, second):
        return False
    upper, lower = np.flatnonzero(first < second), np.flatnonzero(first > second)
    lower = lower.take(stable_order(matrix.take(lower), second.take(lower)))
    pairs = (matrix, matrix), (first, second), (second, first), (values, values)
    return all(np.array_equal(one.take(upper), other.take(lower)) for one, other in pairs)


def _one_triangle(
    meaning: Meaning, matrix: Ints, first: Ints, second: Ints
) -> tuple[Ints | slice, Floats]:
    """One entry for each pair of columns in a section, and the value that Q has there."""
    are_full = meaning.records.matrices["is_full"] > 0
    values = meaning.records.matrix_entries["value"]
    if are_full.all() and _are_mirrored(matrix, first, second, values):
        upper = np.flatnonzero(first <= second)
        return upper, values.take(upper)
    is_full = are_full.take(matrix) & (first != second)
    keys = matrix, np.minimum(first, second), np.maximum(first, second)
    if not is_full.any() and is_ascending(*keys):
        return slice(None), values
    order = stable_order(*keys)
    starts = np.flatnonzero(changes(*(key.take(order) for key in keys)))
    sizes = np.diff(starts, append=len(order))
    one, other = order.take(starts), order.take(starts + sizes - 1)
    is_full, found = is_full.take(one), values.take(one)
    is_mirror = (sizes == 2) & (first.take(one) != first.take(other))
    is_symmetric = is_mirror & (found == values.take(other))
    if np.where(is_full, is_symmetric, sizes == 1).all():
        return one, found

    rule = meaning.dialect.mirrored_entry
    is_repeated = (sizes > 1) & ~is_symmetric
    if meaning.dialect.splits_squares:
        is_square = first.take(one) == second.take(one)
        is_repeated &= ~(is_square & (sizes == 2) & (found == values.take(other)))
    is_once = is_symmetric & (is_full | (rule != "sum"))
    with np.errstate(over="ignore", invalid="ignore"):
        sums = np.add.reduceat(values.take(order), starts) / np.where(is_full & (sizes > 1), 2, 1)
    offsets = meaning.records.matrix_entries["offset"].take(other)
    message = "this entry lacks its mirror image, and stands for both, as in Xpress; "
    message += "CPLEX and Gurobi refuse the file"
    meaning.report.add_at("disputed-form", np.sort(offsets[is_full & (sizes == 1)]), message)
    message = f"this section holds one triangle, but has this entry in both; {COUNTING[rule]}. "
    message += "Xpress takes one, Gurobi sums them, and CPLEX refuses the file"
    meaning.report.add_at("repeated-entry", np.sort(offsets[~is_full & is_symmetric]), message)
    message = "this entry repeats one, or differs from its mirror image; all count as written, "
    message += "though Xpress and CPLEX refuse the file"
    meaning.report.add_at("repeated-entry", np.sort(offsets[is_repeated]), message)
    return one, np.where(is_once, found, sums)


def add_cones(meaning: Meaning) -> Ints:
    """Each cone becomes a row. Returns the apexes, which a cone makes non-negative."""
    s, apexes, rows = meaning.statements, list[int](), list[int]()
    for heading, *lines in meaning.records.sections("CSECTION"):
        columns = meaning.records.columns.by_name()
        words = [word for line in lines for word in line]
        # After the cone's name come its type, or a parameter and then its type.
        kinds = [word for word in heading[2:4] if word.text[0].isalpha()] or heading[-1:]
        count = _APEXES.get(kinds[0].text.upper()) if len(heading) > 2 else None
        if count is None:
            message = "no Xpress load call can carry a cone that is not QUAD or RQUAD"
            meaning.report.add("unsupported", kinds[0].offset, message)
        elif len(words) < count:
            message = f"this cone needs {count} or more columns"
            meaning.report.add("syntax", heading[0].offset, message)
        elif unknown := [word for word in words if word.text not in columns]:
            message = f"no column is named {quoted(unknown[0].text)}"
            meaning.report.add("unknown-name", unknown[0].offset, message)
        else:
            members = [columns[name] for _, name in words]
            s.products.append(members[0], members[count - 1], count)
            for member in members[count:]:
                s.products.append(member, member, -1)
            rows += [len(s.rows)] * (len(members) - count + 1)
            apexes += members[:count]
            s.rows.append(heading[1].offset, 0, ABSENT, 0, 0)
            s.row_names.append(heading[1].text)
    if rows:
        s.product_rows = np.append(s.rows_of_products(), np.array(rows, np.int32))
    return np.array(apexes, int)
