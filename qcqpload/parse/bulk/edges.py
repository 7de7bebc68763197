"""Find where a chunk's tokens start and end, from masks over its bytes.

bytes     c1: -2.5e-3 x[1] <= 4
word      ##   ###### ####    #
starts    ^ ^ ^^      ^    ^  ^
"""

import numpy as np

from qcqpload.arrays import Bytes, Ints, Mask
from qcqpload.parse.bulk.window import Window


def token_edges(window: Window, only_spaces_part_tokens: bool) -> tuple[Ints, Ints]:
    octets = window.octets
    solid = _outside(octets, 9, 13)
    solid &= octets != ord(" ")
    signs = _any_of(window, b"+-")
    relations = ~_outside(octets, ord("<"), ord(">"))
    parting = _any_of(window, b":^")
    operators = _any_of(window, b"*[]")
    operators |= signs
    operators |= relations

    # `joined[i]`: byte `i + 1` belongs to the token of byte `i`.
    joined = relations[:-1] & relations[1:]
    if b">" in window.data:
        joined |= (octets[:-1] == ord("-")) & (octets[1:] == ord(">"))
    if only_spaces_part_tokens:
        opening = operators[1:] & ~solid[:-1]
        joined[1:] &= opening[:-1]
        operators[1:] = opening | joined
    words = solid ^ (operators | parting)
    if not only_spaces_part_tokens:
        words[_exponent_signs(octets, signs)] = True
        if b"[" in window.data:
            words[_subscript_brackets(octets, words)] = True
    joined |= words[:-1] & words[1:]
    # On masks, `a > b` is `a and not b` in one pass.
    starts, ends = np.flatnonzero(solid[1:] > joined), np.flatnonzero(solid[:-1] > joined)
    starts += 1
    ends += 1
    return starts, ends


def _outside(octets: Bytes, low: int, high: int) -> Mask:
    return octets - np.uint8(low) > high - low


def _any_of(window: Window, characters: bytes) -> Mask:
    found = np.zeros(len(window.octets), bool)
    for character in characters:
        if character in window.data:
            found |= window.octets == character
    return found


def _exponent_signs(octets: Bytes, signs: Mask) -> Ints:
    """The signs in `5e-3`. One in `x5e-3` makes a word that is no name, and so is ODD."""
    after_e = octets[:-1] | 0x20 == ord("e")
    after_e &= signs[1:]
    at = np.flatnonzero(after_e) + 1
    before, after = octets.take(at - 2), octets.take(at + 1)
    is_digit = ~_outside(before, ord("0"), ord("9")) | (before == ord("."))
    return at.compress(is_digit & ~_outside(after, ord("0"), ord("9")))


def _subscript_brackets(octets: Bytes, words: Mask) -> Ints:
    """Each `[` that touches a name, and the `]` that comes next."""
    touching = (octets[1:] == ord("[")) & (words[:-1] | (octets[:-1] == ord("]")))
    if not touching.any():
        return np.zeros(0, np.intp)
    at = np.flatnonzero((octets == ord("[")) | (octets == ord("]")))
    inside = touching.take(at - 1)
    inside[1:] |= inside[:-1] & (octets.take(at[1:]) == ord("]"))
    return at.compress(inside)
