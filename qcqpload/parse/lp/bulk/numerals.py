"""Words that begin like a number but that `numbers.parse` cannot read: `2x`, `1e400`."""

import math

import numpy as np

from qcqpload.arrays import Bytes, Floats, Ints, Mask, within
from qcqpload.parse.words import keys, numbers
from qcqpload.parse.words.window import Window


def number_ends(octets: Bytes, starts: Ints) -> Ints:
    """Where the digits and dots from each start end, together with any exponent."""
    ends = _past_digits(octets, starts)
    signs = octets.take(ends + 1)
    powers = ends + 1 + ((signs == ord("+")) | (signs == ord("-")))
    has_power = (octets.take(ends) | 0x20 == ord("e")) & _are_digits(octets.take(powers))
    ends[has_power] = _past_digits(octets, powers[has_power])
    return ends


def _are_digits(octets: Bytes) -> Mask:
    return within(octets, ord("0"), ord("9"))


def _past_digits(octets: Bytes, starts: Ints) -> Ints:
    ends, going, at = starts.copy(), np.arange(len(starts)), starts
    while len(going):
        ahead = octets.take(at)
        goes_on = np.flatnonzero(_are_digits(ahead) | (ahead == ord(".")))
        if len(goes_on) < len(going):
            ends[going] = at
            going, at = going.take(goes_on), at.take(goes_on)
        at = at + 1
    return ends


def values(window: Window, starts: Ints, ends: Ints, untried: Mask) -> Floats:
    """NaN for a malformed number. `numbers.parse` has failed already on all but the `untried`."""
    found = np.full(len(starts), np.nan)
    if untried.any():
        found[untried] = numbers.parse(window, starts[untried], ends[untried])
    hard = np.flatnonzero(np.isnan(found))
    for which, padded in keys.by_width(window, starts[hard], (ends - starts)[hard]):
        words = keys.spaced(padded).split()
        try:
            found[hard[which]] = list(map(float, words))
        except ValueError:
            found[hard[which]] = list(map(_float_or_nan, words))
    return found


def _float_or_nan(word: bytes) -> float:
    try:
        return float(word)
    except ValueError:
        return math.nan


def have_nonzero_mantissa(window: Window, starts: Ints, ends: Ints) -> Mask:
    found = np.zeros(len(starts), bool)
    for which, padded in keys.by_width(window, starts, ends - starts):
        octets = padded.view(np.uint8)
        first = ((octets != ord("0")) & (octets != ord("."))).argmax(axis=1)
        found[which] = within(octets[np.arange(len(first)), first], ord("1"), ord("9"))
    return found


def are_long_twos(window: Window, starts: Ints, ends: Ints) -> Mask:
    """`2.`, `2.0` and so on, which may stand for the 2 of `^2` and `/ 2`."""
    found: Mask = window.octets.take(starts) == ord("2")
    found &= window.octets.take(starts + 1) == ord(".")
    for which, padded in keys.by_width(window, starts, ends - starts):
        rest = padded.view(np.uint8)[:, 2:]
        found[which] &= ((rest == ord("0")) | (rest == ord(" "))).all(axis=1)
    return found
