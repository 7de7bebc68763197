"""Assemble the problem, and from it the arguments of the load call."""

import numpy as np

from qcqpload.diagnostics.report import Report
from qcqpload.model.arguments import with_infinity
from qcqpload.model.data import Draft, Metadata, draft_of
from qcqpload.model.escapes import unescaped
from qcqpload.model.origin import Origin
from qcqpload.model.problem import Problem
from qcqpload.parse.statements import Statements
from qcqpload.translate.columns import number_columns
from qcqpload.translate.domains import ColumnDomains
from qcqpload.translate.matrices import Matrices
from qcqpload.translate.rows import rows_under, translate_sides
from qcqpload.translate.sets import translate_indicators, translate_sets
from qcqpload.translate.uniqueness import unique_names


def translate(
    statements: Statements, probname: str, keep_senses: bool, report: Report
) -> tuple[Draft, Origin]:
    """The result is meaningful only if the report has no errors afterwards."""
    if statements.has_escapes:
        _unescape_labels(statements)
    columns = number_columns(statements, report)
    rownames = unique_names(statements.row_names, statements.rows["offset"], "row", report)
    domains = ColumnDomains(statements, columns, report)
    sides = translate_sides(statements, report)
    sets, setnames, set_offsets = translate_sets(statements, columns, report)
    matrices = Matrices(statements, columns, report)
    problem = Problem(
        maximize=statements.maximize,
        constant=matrices.constant,
        costs=matrices.costs,
        objective_q=matrices.objective_q,
        linear=matrices.linear,
        row_q=matrices.row_q,
        row_lower=sides.lower,
        row_upper=sides.upper,
        row_types=sides.types,
        widths=sides.widths,
        lower=with_infinity(domains.lower),
        upper=with_infinity(domains.upper),
        types=domains.types,
        thresholds=domains.limits,
        sets=sets,
        switches=translate_indicators(statements, columns, domains, report),
    )
    labels = Metadata(
        objname=statements.objective_name,
        colnames=columns.names,
        rownames=rownames,
        setnames=setnames,
        delayed_rows=rows_under(statements, "DELAYED_ROWS"),
        model_cuts=rows_under(statements, "MODEL_CUTS"),
    )
    origin = Origin(
        report.source,
        statements.rows["offset"],
        columns.offsets,
        set_offsets,
        statements.objective_offset,
        writer=statements.dialect.writer,
        is_mps=statements.is_mps,
        unused_names=columns.unused_names,
        lower_bounds=domains.lower_at,
        upper_bounds=domains.upper_at,
        sides=statements.side_offsets,
        left_constants=statements.left_constants,
    )
    negated = np.zeros(0, int) if keep_senses else problem.rows_to_negate()
    return draft_of(problem, statements.probname or probname, negated, labels), origin


def _unescape_labels(statements: Statements) -> None:
    for names in (statements.row_names, statements.set_names):
        names[:] = unescaped(names)
    if statements.objective_name:
        (statements.objective_name,) = unescaped([statements.objective_name])
