"""A model as data: before the loader, a `Draft`; after it, a `ModelData`."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from types import MappingProxyType
from typing import Any, Literal, NamedTuple, NoReturn, TypedDict, TypeVar

import numpy as np

from qcqpload.arrays import Floats, Ints
from qcqpload.diagnostics.record import Diagnostic
from qcqpload.diagnostics.source import Source
from qcqpload.model.arguments import Arguments, Indicator, read_only
from qcqpload.model.origin import Origin
from qcqpload.model.problem import Problem, arguments_of, view

_Item = TypeVar("_Item")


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
    # Then the names are valid and nobody else changes the arrays, which spares a check and a copy.
    is_trusted: bool = False
    spellings: Mapping[str, str] = MappingProxyType({})  # the caller's names for arguments
    is_hand_filled: bool = False
    range_lowers: Floats | None = None  # as for `view`


class ReadOnlyList(list[_Item]):
    """A list that the loader has checked, and that therefore cannot be changed."""

    def __init__(self, items: Iterable[_Item]) -> None:
        super().extend(items)

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise TypeError("a model cannot be changed in place; `Model.replace` gives a checked copy")

    __setitem__ = __delitem__ = __iadd__ = __imul__ = _refuse
    append = extend = insert = pop = remove = clear = sort = reverse = _refuse

    def __reduce__(self) -> tuple[object, ...]:
        return ReadOnlyList, (list(self),)

    def __copy__(self) -> list[_Item]:
        return list(self)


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
    _range_lowers: Floats | None = None  # as for `view`

    def __post_init__(self) -> None:
        """Only the loader makes these. `Model`, which anyone can make, checks itself here."""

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

    @cached_property
    def _problem(self) -> Problem:
        return view(
            self.arguments,
            maximize=self.objsense == "maximize",
            constant=self.objconst,
            negated_rows=self.negated_rows,
            indicators=self.indicators,
            range_lowers=self._range_lowers,
        )

    def __getstate__(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Unpickling or a deep copy makes arrays that could be written to."""
        self.__dict__.update(state)
        read_only(self.arguments)


def problem_of(model: ModelData) -> Problem:
    """The view of the model, which is made once."""
    return model._problem


def metadata_of(model: ModelData) -> Metadata:
    return Metadata(
        objsense=model.objsense,
        objconst=model.objconst,
        objname=model.objname,
        colnames=model.colnames,
        rownames=model.rownames,
        setnames=model.setnames,
        negated_rows=model.negated_rows,
        indicators=model.indicators,
        delayed_rows=model.delayed_rows,
        model_cuts=model.model_cuts,
    )


def draft_of(problem: Problem, probname: str, negated_rows: Ints, labels: Metadata) -> Draft:
    """The way back from the view. `labels` has the names, the delayed rows and the cuts."""
    indicators: Any = np.column_stack(problem.switches)
    metadata = labels | Metadata(
        objsense="maximize" if problem.maximize else "minimize",
        objconst=problem.constant,
        negated_rows=negated_rows.tolist(),
        indicators=indicators,
    )
    arguments = arguments_of(problem, probname, negated_rows)
    range_lowers = problem.row_lower[problem.row_types == b"R"]
    return Draft(arguments, metadata, is_trusted=True, range_lowers=range_lowers)


def without_text(model: ModelData, path: str | None) -> Origin:
    sizes = model.arguments.nrow, model.arguments.ncol, len(model.setnames)
    rows, columns, sets = (np.zeros(size, np.int8) for size in sizes)
    return Origin(Source(path), rows, columns, sets)


def origin_of(model: ModelData) -> Origin:
    return model._origin or without_text(model, None)
