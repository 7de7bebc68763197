"""Find where a chunk's tokens start and end, from masks over its bytes.

    bytes     c1: -2.5e-3 x[1] <= 4
    words     ##   ###### ####    #
    joined     #    #####  ###  #
    starts    ^ ^ ^^      ^    ^  ^

Comparing whole arrays is several times faster than looking each byte up in a table.
"""

import numpy as np

from qcqpload.arrays import Bytes, Ints, Mask
from qcqpload.parse.words.window import Window


def token_edges(window: Window, only_spaces_part_tokens: bool) -> tuple[Ints, Ints]:
    octets = window.octets
    solid = _within(octets, 9, 13)
    solid |= octets == ord(" ")
    np.logical_not(solid, out=solid)
    signs = octets == ord("+")
    signs |= octets == ord("-")
    relations = _within(octets, ord("<"), ord(">"))

    # `joined[i]`: byte `i` belongs to the token of the byte before. The margins are spaces.
    joined = np.empty(len(octets), bool)
    joined[0] = False
    arrow_heads = _marked(np.logical_and(signs[:-1], relations[1:], out=joined[1:])) + 1
    np.logical_and(relations[:-1], relations[1:], out=joined[1:])
    joined[arrow_heads] = True

    operators = np.logical_or(relations, signs, out=relations)
    if only_spaces_part_tokens:
        _mark(window, b"*[]", operators)
        parts = ~solid
        _mark(window, b":", parts)
        opening = np.logical_and(operators[1:], parts[:-1], out=operators[1:])
        joined[2:] &= opening[:-1]
        operators |= joined
    _mark(window, b":^" if only_spaces_part_tokens else b":^*[]", operators)
    words = np.logical_xor(solid, operators, out=operators)
    if not only_spaces_part_tokens:
        words[_exponent_signs(octets, signs)] = True
        if b"[" in window.data:
            _join_subscripts(octets, words)
    scratch = signs
    joined[1:] |= np.logical_and(words[:-1], words[1:], out=scratch[1:])

    # On masks, `a > b` is `a and not b` in one pass.
    starts = np.flatnonzero(np.greater(solid, joined, out=scratch))
    np.greater(solid[:-1], joined[1:], out=scratch[1:])
    return starts, np.flatnonzero(scratch)


def _within(octets: Bytes, low: int, high: int) -> Mask:
    above = octets - np.uint8(low)
    within: Mask = np.less_equal(above, high - low, out=above.view(bool))
    return within


def _mark(window: Window, characters: bytes, mask: Mask) -> None:
    for character in characters:
        if character in window.data:
            mask |= window.octets == character


def _marked(rare: Mask) -> Ints:
    """`flatnonzero` for a mask that is nearly empty: it looks at eight entries at a time."""
    whole = len(rare) // 8 * 8
    groups = np.flatnonzero(rare[:whole].view(np.uint64) != 0)
    within, bits = np.nonzero(rare[:whole].reshape(-1, 8).take(groups, axis=0))
    return groups.take(within) * 8 + bits  # what is cut off lies in the margin


def _exponent_signs(octets: Bytes, signs: Mask) -> Ints:
    """The signs in `5e-3`. One in `x5e-3` makes a word that is no name, and so is ODD."""
    lowered = octets[:-1] | np.uint8(0x20)
    after_e = np.equal(lowered, ord("e"), out=lowered.view(bool))
    after_e &= signs[1:]
    at = _marked(after_e) + 1
    before, after = octets.take(at - 2), octets.take(at + 1)
    is_digit = _within(before, ord("0"), ord("9")) | (before == ord("."))
    return at.compress(is_digit & _within(after, ord("0"), ord("9")))


def _join_subscripts(octets: Bytes, words: Mask) -> None:
    """Make each `[` that touches a name, and the `]` that comes next, part of the word."""
    brackets, closing = octets == ord("["), octets == ord("]")
    touching = np.logical_or(words, closing)
    touching[:-1] &= brackets[1:]
    if not touching.any():
        return
    brackets |= closing
    at = np.flatnonzero(brackets)
    inside = touching.take(at - 1)
    inside[1:] |= inside[:-1] & closing.take(at[1:])
    words[at] = inside
