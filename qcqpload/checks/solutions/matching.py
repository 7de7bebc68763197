"""Which column each name of a solution is.

A writer may respell a name in the model's file, in the solution's, or in both. Each way to do so
gives the names on both sides a key. A name and a column match only if no other that is still
unmatched has their key.
"""

import re
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from itertools import count, repeat

import numpy as np

from qcqpload.arrays import Ints
from qcqpload.checks.portability.name_rules import LONGEST_RESPELLED, UNSAFE, with_round_brackets
from qcqpload.checks.solutions.record import Solution
from qcqpload.model.data import ModelData, origin_of, problem_of
from qcqpload.model.escapes import unescaped

UNKNOWN = -1
_Keys = tuple[Sequence[Hashable], Sequence[Hashable]]  # of the names, and of the columns
_CPLEX_NUMBERED = re.compile(r"(.*)#(\d+)", re.DOTALL)
_CPLEX_LETTERS = str.maketrans("*+-/<=>^|", "apmdlegcb")  # that it writes for these signs
_CPLEX_STEM = 100  # letters and digits that are compared; CPLEX cuts long names short


class Matching:
    """`columns` has the column of each name, or UNKNOWN."""

    def __init__(self, solution: Solution, model: ModelData) -> None:
        self._solution, self._model, colnames = solution, model, model.colnames
        self._colnames = colnames
        self.columns: Ints = np.arange(len(colnames))
        self._given = _with_cplex_defaults(solution, len(colnames))
        if self._given == colnames or self._is_in_gurobis_order():
            return
        places = dict(zip(colnames, count()))
        found = map(places.get, self._given, repeat(UNKNOWN))
        self.columns = np.fromiter(found, np.intp, len(self._given))
        # Once those with a number are matched, the one without it may be the only one left.
        ways = self._escaped, self._by_cplex, self._recoded, self._safe, self._numbered, self._safe
        for way in ways:
            self._match(way)

    def left(self) -> tuple[Ints, Ints]:
        """The names and the columns that are not matched."""
        is_left = np.ones(len(self._colnames), bool)
        is_left[self.columns[self.columns != UNKNOWN]] = False
        return np.flatnonzero(self.columns == UNKNOWN), np.flatnonzero(is_left)

    def candidates(self, entry: int) -> list[str]:
        """The columns that this name may be a respelling of."""
        columns = self.left()[1].tolist()
        (key,), keys = self._safe([entry], columns)
        return [self._colnames[j] for j, its in zip(columns, keys, strict=True) if its == key]

    def _is_in_gurobis_order(self) -> bool:
        """If one name has a space or a colon, Gurobi's MPS and `.sol` have only positions."""
        names, colnames, model = self._given, self._colnames, self._model
        if len(names) != len(colnames):
            return False
        if self._solution.writer == "Gurobi":  # its JSON, which has the names themselves
            return _are_positions(colnames) and _has_space_or_colon(names)
        # Its LP text has `_` in their place. Only a full objective there shows the columns' order.
        is_ordered = origin_of(model).writer == "Gurobi" and problem_of(model).costs.all()
        return _are_positions(names) and bool(is_ordered or _has_space_or_colon(colnames))

    def _match(self, way: Callable[[list[int], list[int]], _Keys]) -> None:
        entries, columns = self.left()
        if not len(entries) or not len(columns):
            return
        of_names, of_columns = way(entries.tolist(), columns.tolist())
        places = dict(zip(of_columns, columns.tolist(), strict=False))
        for keys in (of_names, of_columns):
            if len(set(keys)) < len(keys):
                places.update((key, UNKNOWN) for key, n in Counter(keys).items() if n > 1)
        if places:
            self.columns[entries] = list(map(places.get, of_names, repeat(UNKNOWN)))

    def _names(self, entries: list[int], columns: list[int]) -> tuple[list[str], list[str]]:
        return [self._given[k] for k in entries], [self._colnames[j] for j in columns]

    def _escaped(self, entries: list[int], columns: list[int]) -> _Keys:
        """A solver that does not know Xpress's escapes keeps them."""
        names, colnames = self._names(entries, columns)
        return (unescaped(names), colnames) if "@" in "".join(names) else ([], [])

    def _recoded(self, entries: list[int], columns: list[int]) -> _Keys:
        """CPLEX takes the bytes of UTF-8 for Latin-1."""
        names, colnames = self._names(entries, columns)
        if "".join(names).isascii():
            return [], []
        return list(map(_as_utf8, names)), list(map(_as_utf8, colnames))

    def _by_cplex(self, entries: list[int], columns: list[int]) -> _Keys:
        """If one name does not suit LP text, CPLEX writes each with its index: `x(1)#0`."""
        if self._solution.writer != "CPLEX":
            return [], []
        names, colnames = self._names(entries, columns)
        indices = [self._solution.indices[k] for k in entries]
        parts = map(_CPLEX_NUMBERED.fullmatch, colnames)
        keys = [found and (_stem(found[1]), found[2]) for found in parts]
        return list(zip(map(_stem, names), indices, strict=True)), keys

    def _safe(self, entries: list[int], columns: list[int]) -> _Keys:
        """`x[1]` as `x(1)`, `a b` as `a_b` and `e1` as `_e1`, in either direction."""
        names, colnames = self._names(entries, columns)
        # `a-b` and `a+b` have one safe spelling, but neither is a spelling of the other.
        ours, theirs = (
            set(UNSAFE.findall("".join(set("".join(each))))) for each in (names, colnames)
        )
        if not (ours <= theirs or theirs <= ours):
            return [""] * len(names), [None] * len(colnames)
        keys, taken = _safe_spellings(colnames), set(self._colnames)
        for position, (key, column) in enumerate(zip(keys, columns, strict=True)):
            stem, _, number = key.rpartition("_")
            if stem in taken and number == str(column + 1):  # as in `_numbered`
                keys[position] = stem
        return _safe_spellings(names), keys

    def _numbered(self, entries: list[int], columns: list[int]) -> _Keys:
        """Where a safe spelling is taken, we write it with the column's number."""
        names, colnames = self._names(entries, columns)
        parts = zip(colnames, _safe_spellings(colnames), columns, strict=True)
        keys = [f"{safe}_{column + 1}" if safe != name else None for name, safe, column in parts]
        return [name.lstrip("_") for name in _safe_spellings(names, longest=None)], keys


def _are_positions(names: list[str]) -> bool:
    """`C0(2)`, `I1(2)`: a type, a position, and the number of columns."""
    return all(name[1:] == f"{k}({len(names)})" for k, name in enumerate(names))


def _has_space_or_colon(names: list[str]) -> bool:
    return any(" " in name or ":" in name for name in names)


def _with_cplex_defaults(solution: Solution, ncol: int) -> list[str]:
    """CPLEX writes a column that has no name as `x` and its number."""
    if solution.writer != "CPLEX" or all(solution.names):
        return solution.names
    defaults = {str(k): f"x{k + 1}" for k in range(ncol)}
    pairs = zip(solution.names, solution.indices, strict=True)
    return [name or defaults.get(index, "") for name, index in pairs]


def _as_utf8(name: str) -> str:
    with suppress(UnicodeError):
        return name.encode("latin-1").decode()
    return name


def _stem(name: str) -> str:
    return re.sub("[^A-Za-z0-9]", "", name.translate(_CPLEX_LETTERS))[:_CPLEX_STEM]


def _safe_spellings(names: list[str], longest: int | None = LONGEST_RESPELLED) -> list[str]:
    joined = UNSAFE.sub("_", with_round_brackets("".join(names)))
    ends = np.cumsum(list(map(len, names))).tolist()
    spellings = (joined[start:end] for start, end in zip([0, *ends], ends, strict=False))
    return [name.lstrip("_")[:longest] or name for name in spellings]
