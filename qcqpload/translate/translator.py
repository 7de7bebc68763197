"""Assemble the arguments of the load call."""

from dataclasses import fields

import numpy as np

from qcqpload.arrays import among
from qcqpload.diagnostics.report import Report
from qcqpload.model.arguments import Arguments, MipArguments
from qcqpload.model.data import Draft, Metadata
from qcqpload.model.escapes import unescaped
from qcqpload.model.origin import Origin
from qcqpload.model.senses import negate_rows
from qcqpload.parse.statements import Statements
from qcqpload.translate.columns import number_columns
from qcqpload.translate.domains import Domains
from qcqpload.translate.matrices import Matrices
from qcqpload.translate.names import unique_names
from qcqpload.translate.rows import rows_under, translate_sides
from qcqpload.translate.sets import Sets, translate_indicators


def translate(
    statements: Statements, probname: str, keep_senses: bool, report: Report
) -> tuple[Draft, Origin]:
    """The result is meaningful only if the report has no errors afterwards."""
    if statements.has_escapes:
        _unescape_labels(statements)
    columns = number_columns(statements, report)
    rownames = unique_names(statements.row_names, statements.rows["offset"], "row", report)
    domains = Domains(statements, columns, report)
    types, rhs, widths = translate_sides(statements, report)
    sets, matrices = Sets(statements, columns, report), Matrices(statements, columns, report)
    entities = np.flatnonzero(~among(domains.types, b"C"))
    given = vars(matrices) | vars(sets)
    given["probname"] = statements.probname or probname
    given |= {"nrow": len(rownames), "qrtypes": types, "rhs": rhs, "range": widths}
    given |= {"ncol": len(columns), "dlb": domains.lower, "dub": domains.upper}
    given |= {"ngents": len(entities), "mgcols": entities}
    given |= {"qgtype": domains.types[entities], "dlim": domains.limits[entities]}
    call = MipArguments if len(entities) or sets.nsets else Arguments
    arguments = call(**{field.name: given[field.name] for field in fields(call)})
    negated = [] if keep_senses else matrices.qcrows[types[matrices.qcrows] == b"G"].tolist()
    metadata = Metadata(
        objsense="maximize" if statements.maximize else "minimize",
        objconst=matrices.constant,
        objname=statements.objective_name,
        colnames=columns.names,
        rownames=rownames,
        setnames=sets.names,
        negated_rows=negated,
        indicators=translate_indicators(statements, columns, domains, report),
        delayed_rows=rows_under(statements, "DELAYED_ROWS"),
        model_cuts=rows_under(statements, "MODEL_CUTS"),
    )
    origin = Origin(
        report.source,
        statements.rows["offset"],
        columns.offsets,
        sets.offsets,
        statements.objective_offset,
        lower_bounds=domains.lower_at,
        upper_bounds=domains.upper_at,
    )
    return Draft(negate_rows(arguments, negated), metadata, is_from_translator=True), origin


def _unescape_labels(statements: Statements) -> None:
    for names in (statements.row_names, statements.set_names):
        names[:] = unescaped(names)
    if statements.objective_name:
        (statements.objective_name,) = unescaped([statements.objective_name])
