"""A model as data: before the loader, a `Draft`; after it, a `ModelData`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Literal, NamedTuple, TypedDict

import numpy as np

from qcqpload.diagnostics.record import Diagnostic
from qcqpload.diagnostics.source import Source
from qcqpload.model.arguments import Arguments, Indicator
from qcqpload.model.origin import Origin


class Metadata(TypedDict, total=False):
    """The keyword arguments of the loaders; they are the remaining keys of the JSON dump."""

    objsense: Literal["minimize", "maximize"]
    objconst: float
    objname: str | None
    colnames: Sequence[str]
    rownames: Sequence[str]
    setnames: Sequence[str]
    negated_rows: Sequence[int]
    indicators: Sequence[tuple[int, int, int] | Mapping[str, int]]
    delayed_rows: Sequence[int]
    model_cuts: Sequence[int]


class Draft(NamedTuple):
    """Nothing is checked yet: a field may hold whatever a caller or a stored file gave."""

    arguments: Arguments
    metadata: Metadata
    # Then the names are valid and the arrays are ours, so the loader skips a check and a copy.
    is_from_translator: bool = False
    spellings: Mapping[str, str] = MappingProxyType({})  # the caller's names for arguments
    is_hand_filled: bool = False


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ModelData:
    """The objective is `obj'x + x'Qx / 2 + objconst`, and a row is `a'x + x'Qx`."""

    arguments: Arguments
    objsense: Literal["minimize", "maximize"]
    objconst: float
    objname: str | None
    colnames: list[str]
    rownames: list[str]
    setnames: list[str]
    negated_rows: list[int]
    indicators: list[Indicator]
    delayed_rows: list[int]
    model_cuts: list[int]
    diagnostics: list[Diagnostic] = field(default_factory=list)
    _origin: Origin | None = None
    _spellings: Mapping[str, str] = field(default_factory=dict)  # as in `Draft`

    @property
    def function(self) -> str:
        """`XPRSloadqcqp` or `XPRSloadmiqcqp`."""
        return self.arguments.function

    @property
    def problem_class(self) -> str:
        """LP, QP or QCQP, with MI before it if there are integer columns or sets."""
        a = self.arguments
        is_discrete = getattr(a, "ngents", 0) or getattr(a, "nsets", 0)
        return ("MI" if is_discrete else "") + ("QCQP" if a.qmn else "QP" if a.nqtr else "LP")


def without_text(model: ModelData, path: str | None) -> Origin:
    sizes = model.arguments.nrow, model.arguments.ncol, len(model.setnames)
    rows, columns, sets = (np.zeros(size, np.int8) for size in sizes)
    return Origin(Source(path), rows, columns, sets)


def origin_of(model: ModelData) -> Origin:
    return model._origin or without_text(model, None)
