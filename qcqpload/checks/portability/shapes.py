"""The shape of a valid LP text: one letter for each token, so that a pattern can describe a layout.

    text    Subject To⏎ c1: -2.5 x+y =< 4⏎End
    shape   K⏎v: -n v+v < n⏎K

`K` is a keyword, `v` a name, `n` a number, `l` a very long number, `g` a number glued to a name,
`i` infinity, `f` the word `free`, `a` an arrow and `d` a `/2` without a space. A relation is `<`,
`>` or `=`, and any other operator stands for itself. Between two tokens there is nothing, one space
or one line break. A shape always ends in a `K`, even where the text has no `End`.
"""

import numpy as np

from qcqpload.arrays import Bytes, Ints, among, spans
from qcqpload.parse.lp.bulk.edges import token_edges
from qcqpload.parse.lp.clean import Text
from qcqpload.parse.statements import Heading
from qcqpload.parse.words.window import Window

_LOWER_CASE = 0x20  # the bit that makes an ASCII letter lower case
_LONGEST_NUMBER = 254  # characters that Gurobi takes
_CHUNK = 1 << 20


def shape_of(text: Text, headings: list[Heading], spaces_only: bool) -> tuple[bytes, Ints]:
    """The letters, and the offset of each one's token; for white space, of the next token."""
    has_end = headings[-1].kind == "END"
    pieces, start, end = [], 0, headings[-1].end if has_end else len(text)
    while start < end:
        line_end = text.find(b"\n", start + _CHUNK, end)
        stop = end if line_end < 0 else line_end
        pieces.append(_tokens(Window(text, start, stop), spaces_only))
        start = stop
    starts, pairs = map(np.concatenate, zip(*pieces, strict=True))
    keywords = np.array([heading.start for heading in headings])
    first = starts.searchsorted(keywords, "right") - 1
    counts = starts.searchsorted([heading.end for heading in headings]) - first
    pairs[first, 1] = ord("K")
    pairs[first[starts[first] < keywords], 0] = 0  # as in `4End`
    pairs[spans(first + 1, counts - 1)] = 0  # the further words of a keyword
    letters = pairs.tobytes().translate(None, b"\0") + (b"" if has_end else b"\nK")
    sizes = (pairs[:, 0] > 0).view(np.int8) + (pairs[:, 1] > 0)
    return letters, np.append(starts, end).repeat(np.append(sizes, 2))


def _tokens(window: Window, spaces_only: bool) -> tuple[Ints, Bytes]:
    """Each token's offset, and a pair: the white space before it (0 for none) and its letter."""
    octets = window.octets
    starts, ends = token_edges(window, spaces_only)
    lines = np.flatnonzero(octets == ord("\n")).searchsorted(starts)
    gaps = np.where(starts == np.append(-1, ends[:-1]), 0, ord(" ")).astype(np.uint8)
    gaps[np.diff(lines, prepend=0) > 0] = ord("\n")

    letters, second = octets.take(starts), octets.take(starts + 1)
    is_number = among(letters, b"0123456789.")
    letters[~among(letters, b"+-<>=[]*^:/")] = ord("v")
    letters[(letters == ord("-")) & (second == ord(">"))] = ord("a")
    letters[(letters == ord("/")) & (ends - starts > 1)] = ord("d")
    letters = np.where((letters == ord("=")) & (ends - starts > 1), second, letters)
    others = np.flatnonzero(~among(octets, b"0123456789.eE+-"))
    has_name = others.searchsorted(ends[is_number]) > others.searchsorted(starts[is_number])
    has_name |= octets.take(ends[is_number] - 1) | _LOWER_CASE == ord("e")
    letters[is_number] = np.where(has_name, ord("v" if spaces_only else "g"), ord("n"))
    letters[(letters == ord("n")) & (ends - starts > _LONGEST_NUMBER)] = ord("l")
    for word in (b"inf", b"infinity", b"free"):
        alike = np.flatnonzero(ends - starts == len(word))
        for position, byte in enumerate(word):
            alike = alike[octets.take(starts[alike] + position) | _LOWER_CASE == byte]
        letters[alike] = word[0]
    return starts + window.origin, np.column_stack([gaps, letters])
