"""The unsafe spellings that no pattern finds. Most of them show in a file's statements."""

import math
import re
from collections.abc import Iterator

import numpy as np

from qcqpload.arrays import Ints, Mask
from qcqpload.model.names import repeated_names
from qcqpload.parse.dialects import GUROBI
from qcqpload.parse.lp.clean import Text
from qcqpload.parse.statements import COLUMN_TYPES, OBJECTIVE, Statements
from qcqpload.parse.symbols import UNUSED
from qcqpload.parse.tables import Table
from qcqpload.translate.columns import constant_symbol

Places = dict[str, Ints | list[int]]  # for the key of each claim, the offsets at which it applies
_LARGE_EXPONENT = rb"\+?0*(?:[3-9]\d\d|[1-9]\d{3,})"
_MANTISSA = re.compile(rb"(?<=[-+\s:<>=\[])(?:[0-9]+\.?[0-9]*|\.[0-9]+)\Z")
_LONGEST_MANTISSA = 100  # characters that are looked at
_FREE_BOUND = re.compile(rb"\S+\s+(?i:free)")


def in_any_format(text: Text, s: Statements) -> Places:
    sets, large = s.sets["offset"], _numbers_with(b"e", _LARGE_EXPONENT, text)
    return {
        "overflowing-number": [at for at, number in large if math.isinf(float(number))],
        "repeated-set": sets[repeated_names(s.set_names)],
        "empty-set": sets[s.sets["members"] == 0],
    }


def _numbers_with(letter: bytes, power: bytes, text: Text) -> Iterator[tuple[int, Text]]:
    """Each offset and spelling. Looking for one letter first is many times quicker."""
    for mark in (letter, letter.upper()):
        for end in re.finditer(mark + rb"(?<=[0-9.].)" + power, text):
            if found := _MANTISSA.search(text, end.start() - _LONGEST_MANTISSA, end.start()):
                yield found.start(), text[found.start() : end.end()]


def _pasted_symbols(source: bytes, text: Text, s: Statements) -> Ints:
    """The non-ASCII bytes outside comments that cleaning has changed."""
    end = s.headings[-1].end if s.headings[-1].kind == "END" else len(text)
    written, cleaned = (np.frombuffer(data, np.uint8, end) for data in (source, text))
    marks = np.flatnonzero((written == ord("\\")) | (written == ord("\n")))
    changed = np.flatnonzero((written != cleaned) & (written >= 0x80))
    in_comment = np.append(written[marks] == ord("\\"), False)[marks.searchsorted(changed) - 1]
    found: Ints = changed[~in_comment]
    return found


def in_lp(source: bytes, text: Text, s: Statements) -> Places:
    rows, constants, brackets = s.rows["offset"], s.constants, s.odd_brackets
    is_left, is_bare = constants["row"] != OBJECTIVE, brackets["row"] == OBJECTIVE
    first_uses, mentions = s.symbols.first_uses(), s.first_mentions()
    ranges = {s.symbols.names[symbol] for symbol in s.ranges["symbol"].tolist()}
    used = first_uses[first_uses != UNUSED]
    again, constant = rows[repeated_names(s.row_names)], constant_symbol(s, GUROBI.constant_column)
    is_free = (s.bounds["lower"] == -np.inf) & (s.bounds["upper"] == np.inf)
    lifted = _after_earlier(s.bounds, is_free, np.isfinite(s.bounds["upper"])).tolist()
    return {
        "pasted-symbol": [] if source.isascii() else _pasted_symbols(source, text, s),
        "like-exponent": [at for at, _ in _numbers_with(b"d", rb"[-+]?[0-9]", text)],
        "objective-constant": constants["offset"][~is_left],
        "constant-column": [] if constant is None else first_uses[[constant]],
        "constant-on-left": constants["offset"][is_left & (constants["value"] != 0)],
        "zero-on-left": constants["offset"][is_left & (constants["value"] == 0)],
        "objective-divisor": brackets["offset"][is_bare],
        "row-divisor": brackets["offset"][~is_bare],
        "ranged-row": rows[[row for row in s.ranged_rows if s.row_names[row] not in ranges]],
        "repeated-name": again,
        "repeated-pool-name": again[_are_under(again, s, "DELAYED_ROWS", "MODEL_CUTS")],
        "undeclared-name": mentions[(mentions != UNUSED) & (first_uses[: len(mentions)] == UNUSED)],
        "bound-lifted": [at for at in lifted if _FREE_BOUND.match(text, at)],
        "column-only-in-set": used[_are_under(used, s, "SETS")],
        **_in_sets(s),
        **_in_declarations(s),
    }


def _in_sets(s: Statements) -> Places:
    sets, sizes = s.sets["offset"], s.sets["members"]
    is_listed, is_column = _are_under(sets, s, "SETS"), list(map(s.symbols.is_used, s.set_names))
    return {
        "set-as-row": sets[~is_listed],
        "set-named-as-column": sets[is_listed & np.array(is_column, bool)],
        "zero-weight": sets.repeat(sizes)[is_listed.repeat(sizes) & (s.members["value"] == 0)],
    }


def _in_declarations(s: Statements) -> Places:
    table, size = s.declarations, len(s.symbols.names)
    symbols, offsets, is_given = table["symbol"], table["offset"], ~np.isnan(table["threshold"])
    lower, is_bounded = np.zeros(size), np.zeros(size, bool)
    has_lower = ~np.isnan(s.bounds["lower"])
    lower[s.bounds["symbol"][has_lower]] = s.bounds["lower"][has_lower]
    is_bounded[s.bounds["symbol"]] = True

    def listed(*sections: str) -> Mask:
        return np.isin(table["section"], [COLUMN_TYPES.index(section) for section in sections])

    def anywhere(which: Mask) -> Mask:
        return np.isin(symbols, symbols[which])

    semi, binary = listed("SEMI_CONTINUOUS"), listed("BINARIES")
    whole, open_semi = listed("GENERALS", "INTEGERS"), semi & ~anywhere(is_given)
    return {
        "integers-default": offsets[listed("INTEGERS") & ~is_bounded[symbols] & ~anywhere(binary)],
        "semi-default": offsets[open_semi & (lower[symbols] == 0)],
        "semi-negative": offsets[semi & (lower[symbols] < 0)],
        "semi-and-general": offsets[semi & anywhere(whole)],
        "general-after-semi": _after_earlier(table, whole, semi),
        "semi-twice": _after_earlier(table, semi, semi),
        "binary-and-more": offsets[binary & anywhere(~whole & ~binary)],
        "threshold": offsets[is_given],
        "no-threshold": offsets[listed("SEMI_INTEGERS") & ~is_given],
    }


def _after_earlier(table: Table, later: Mask, earlier: Mask) -> Ints:
    """The offsets of the `later` entries whose symbol has an `earlier` one above them."""
    symbols, offsets = table["symbol"], table["offset"]
    first = np.full(symbols.max(initial=0) + 1, UNUSED)
    np.minimum.at(first, symbols[earlier], offsets[earlier])
    found: Ints = offsets[later & (first[symbols] < offsets)]
    return found


def _are_under(offsets: Ints, s: Statements, *sections: str) -> Mask:
    starts = np.array([heading.start for heading in s.headings])
    is_one = np.array([heading.kind in sections for heading in s.headings])
    return is_one.take(starts.searchsorted(offsets, "right") - 1)
