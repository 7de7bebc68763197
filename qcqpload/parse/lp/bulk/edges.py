"""Find where a chunk's tokens start and end, from masks over its bytes.

    bytes     c1: -2.5e-3 x[1] <= 4
    words     ##   ###### ####    #
    joined     #    #####  ###  #
    starts    ^ ^ ^^      ^    ^  ^

Comparing whole arrays is several times faster than looking each byte up in a table.
"""

import numpy as np

from qcqpload.arrays import Bytes, Ints, Mask, follows, within
from qcqpload.parse.words.window import Window

_LONGEST_CHAIN = 16  # operators without a space, as in `<=-[`


def token_edges(window: Window, only_spaces_part_tokens: bool) -> tuple[Ints, Ints]:
    octets = window.octets
    non_space = ~within(octets, ord("\t"), ord("\r"))
    non_space &= octets != ord(" ")
    signs = octets == ord("+")
    signs |= octets == ord("-")
    relations = within(octets, ord("<"), ord(">"))

    # `joined[i]`: byte `i` belongs to the token of the byte before. The margins are spaces.
    joined = np.empty(len(octets), bool)
    joined[0] = False
    operators = relations | signs
    np.logical_and(operators[:-1], relations[1:], out=joined[1:])  # `<=` and `->`
    del relations
    if only_spaces_part_tokens:
        _keep_leading_operators(window, operators, non_space)
        joined[1:] &= operators[:-1]
    _mark(window, b":^" if only_spaces_part_tokens else b":^*[]", operators)
    words = np.logical_xor(non_space, operators, out=operators)
    if not only_spaces_part_tokens:
        words[_exponent_signs(octets, signs)] = True
        if b"[" in window.data:
            _join_subscripts(octets, words, signs)
    if b"/" in window.data:  # it is part of a name, but cannot begin one
        words[1:] &= (octets[1:] != ord("/")) | words[:-1]
    scratch = signs
    joined[1:] |= np.logical_and(words[:-1], words[1:], out=scratch[1:])

    # No space is joined to anything, so `xor` takes the joined bytes away.
    starts = np.flatnonzero(np.logical_xor(non_space, joined, out=scratch))
    np.logical_xor(non_space[:-1], joined[1:], out=scratch[1:])
    return starts, np.flatnonzero(scratch)


def _mark(window: Window, characters: bytes, mask: Mask) -> None:
    for character in characters:
        if character in window.data:
            mask |= window.octets == character


def _keep_leading_operators(window: Window, operators: Mask, non_space: Mask) -> None:
    """Where only spaces separate tokens, an operator inside a word is part of that word."""
    octets, separators = window.octets, ~non_space
    _mark(window, b"*[]", operators)
    _mark(window, b":", separators)
    inner = np.flatnonzero(operators & ~follows(separators))
    operators[inner] = False
    ends_power = (octets.take(inner - 1) == ord("2")) & (octets.take(inner - 2) == ord("^"))
    operators[inner.compress(ends_power)] = True
    for _ in range(_LONGEST_CHAIN):
        follows_operator = operators.take(inner - 1)
        if not follows_operator.any():
            break
        operators[inner.compress(follows_operator)] = True
        inner = inner.compress(~follows_operator)


def _exponent_signs(octets: Bytes, signs: Mask) -> Ints:
    """The signs in `5e-3`. One in `x5e-3` gives an invalid name, whose kind is OTHER."""
    lowered = octets[:-1] | np.uint8(0x20)
    after_e = np.equal(lowered, ord("e"), out=lowered.view(bool))
    after_e &= signs[1:]
    at = np.flatnonzero(after_e) + 1
    before, after = octets.take(at - 2), octets.take(at + 1)
    is_digit = within(before, ord("0"), ord("9")) | (before == ord("."))
    return at.compress(is_digit & within(after, ord("0"), ord("9")))


def _join_subscripts(octets: Bytes, words: Mask, signs: Mask) -> None:
    """Make each `[` that touches a name, the next `]` and the signs between part of the word."""
    brackets, closing = octets == ord("["), octets == ord("]")
    touching = np.logical_or(words, closing)
    touching[:-1] &= brackets[1:]
    if not touching.any():
        return
    brackets |= closing
    at = np.flatnonzero(brackets)
    opens = touching.take(at - 1) & ~closing.take(at)
    closes = follows(opens) & closing.take(at)
    words[at] = opens | closes
    tight = np.flatnonzero(np.logical_and(signs[1:], octets[:-1] > ord(" "), out=touching[1:])) + 1
    words[tight.compress(np.append(closes, False).take(at.searchsorted(tight)))] = True
