"""Decimal text to correctly rounded doubles, eight digits at a time.

    text        12.5    7     0.30000000000000004    1e-3
    mantissa    125     7     30000000000000004      1
    exponent    -1      0     -17                    -3

A mantissa below 2**53 and a power of ten up to 1e22 are exact doubles, so that one division or
product rounds correctly. Other numbers are worked out to about 100 bits and accepted only if the
error cannot change the rounding. What is left is NaN, for the caller to hand to `float`.
"""

from functools import cache

import numpy as np

from qcqpload.arrays import Floats, Ints, Mask, Words
from qcqpload.parse.words.window import EVERY_BYTE, Window, leading_masks

FEW = 64  # up to this many hard numbers are left to `float`, which is then quicker than numpy
_U = np.uint64
_Decimals = tuple[Words, Ints, Mask]  # mantissas, exponents, and which of them are valid
_WIDEST = 3  # words of a mantissa
_EXACT_POWERS = np.array([float(10**k) for k in range(23)])
_LARGEST_EXPONENT = 250  # keeps every partial product clear of overflow and of subnormals
_POSITIONS = 0x0807060504030201  # each byte holds its own position in the word, from 1
_DOT = ord(".") ^ ord("0")
# Indexed by the number of characters from the dot to the end. 0 means that there is no dot, and
# above 19 only zeros can stand before it.
_ABOVE_DOT = np.array([10**k if 0 < k < 20 else 2**64 - 1 for k in range(25)], _U)
_DOT_EXCESS = np.array([9 * 10 ** (k - 1) if 0 < k < 20 else 0 for k in range(25)], _U)


def parse(window: Window, starts: Ints, ends: Ints) -> Floats:
    """The value of each unsigned number, or NaN where it is malformed or not certain."""
    mantissas, exponents, valid = _decimals(window, ends, ends - starts)
    if len(rest := np.flatnonzero(~valid)) > FEW:
        scientific = _scientific(window, starts[rest], ends[rest])
        mantissas[rest], exponents[rest], valid[rest] = scientific
    values = mantissas.astype(np.float64)
    values /= _EXACT_POWERS.take(-exponents, mode="clip")
    hard = np.flatnonzero((mantissas > _U(2**53)) | (exponents < -22) | (exponents > 0) | ~valid)
    values[hard] = np.nan
    if len(hard) > FEW:
        hard = hard.compress(valid[hard] & (np.abs(exponents[hard]) <= _LARGEST_EXPONENT))
        values[hard] = _extended_product(mantissas[hard], exponents[hard])
    return values


def _decimals(window: Window, ends: Ints, lengths: Ints) -> _Decimals:
    """Read `digits[.digits]`. If most fit 8 bytes, only the others are read at a larger width."""
    long = np.flatnonzero(lengths > 8)
    width = min(-(-int(lengths.max(initial=1)) // 8), _WIDEST)
    if 2 * len(long) > len(lengths) or not len(long):
        return _decimals_of_width(window, ends, lengths, width)
    mantissas, exponents, valid = _decimals_of_width(window, ends, lengths, 1)
    wide = _decimals_of_width(window, ends.take(long), lengths.take(long), width)
    mantissas[long], exponents[long], valid[long] = wide
    return mantissas, exponents, valid


@cache
def _trailing_masks(width: int) -> Words:
    """Row `n` selects the last `n` bytes of `width` words."""
    return ~leading_masks(width)[::-1].copy()


def _decimals_of_width(window: Window, ends: Ints, lengths: Ints, width: int) -> _Decimals:
    # Right-aligned, a digit a byte, and zeros to the left of the number.
    words = window.load(ends - 8 * width, width)
    words ^= _U(ord("0") * EVERY_BYTE)
    words &= _trailing_masks(width).take(lengths, axis=0, mode="clip")
    dots = (words.view(np.uint8) == _DOT).view("<u8")
    if has_dots := dots.view(bool).any():
        words ^= dots * _U(_DOT)
    non_digits = (words.view(np.uint8) > 9).view("<u8")
    _join_digits(words)
    valid = (non_digits[:, 0] == 0) & (lengths <= 8 * width)
    if width == _WIDEST:
        valid &= words[:, 0] < _U(2**64 // 10**16)  # the digits fit 64 bits
    digits = words[:, 0]
    for k in range(1, width):
        digits = digits * _U(10**8) + words[:, k]
        valid &= non_digits[:, k] == 0
    if not has_dots:
        return digits, np.zeros(len(digits), np.int64), valid & (lengths > 0)

    # The dot was read as a zero, so the digits above it are ten times too large.
    dot_counts, tail_lengths = _dots_and_tails(dots)
    above = digits // _ABOVE_DOT.take(tail_lengths, mode="clip")
    digits -= above * _DOT_EXCESS.take(tail_lengths, mode="clip")
    return digits, dot_counts - tail_lengths, valid & (dot_counts <= 1) & (lengths > dot_counts)


def _dots_and_tails(dots: Words) -> tuple[Ints, Ints]:
    """For each number, how many dots it has, and the characters from its one dot to its end."""
    # A product's top byte sums the other factor's bytes, each where `dots` has a 1.
    width = dots.shape[1]
    counts = dots[:, 0]
    tails = counts * _U(_POSITIONS + 8 * (width - 1) * EVERY_BYTE)
    for k in range(1, width):
        counts = counts + dots[:, k]
        tails += dots[:, k] * _U(_POSITIONS + 8 * (width - 1 - k) * EVERY_BYTE)
    return (counts * _U(EVERY_BYTE) >> _U(56)).view(np.int64), (tails >> _U(56)).view(np.int64)


def _join_digits(words: Words) -> None:
    """Turn each word's eight digits into their number: pairs, then fours, then all."""
    for digits, kept in ((1, 0x00FF00FF00FF00FF), (2, 0x0000FFFF0000FFFF), (4, None)):
        words *= _U((10**digits << 8 * digits) + 1)
        words >>= _U(8 * digits)
        if kept:
            words &= _U(kept)


def _scientific(window: Window, starts: Ints, ends: Ints) -> _Decimals:
    """Read `mantissa e [sign] digits`, with up to four characters after the `e`."""
    octets, marks = window.octets, starts.copy()
    for back in range(2, 6):
        at = np.maximum(ends - back, starts)
        marks = np.where(octets.take(at) | 0x20 == ord("e"), at, marks)
    signs = octets.take(marks + 1)
    negative = signs == ord("-")
    power_lengths = ends - marks - 1 - (negative | (signs == ord("+")))
    powers, _, valid = _decimals_of_width(window, ends, power_lengths, 1)
    for back in range(1, 5):
        valid &= (power_lengths < back) | (octets.take(ends - back) != ord("."))
    mantissas, exponents, has_mantissa = _decimals(window, marks, marks - starts)
    exponents += np.where(negative, -1, 1) * powers.view(np.int64)
    return mantissas, exponents, valid & has_mantissa


def _halves(values: Floats) -> tuple[Floats, Floats]:
    """Split into parts of 26 bits, whose products are exact (Dekker)."""
    scaled = values * (2.0**27 + 1)
    high = scaled - (scaled - values)
    return high, values - high


@cache
def _powers_of_ten() -> tuple[Floats, Floats]:
    """Each power as the sum of two doubles, from the smallest exponent up."""
    heads, rests = [], []
    for k in range(-_LARGEST_EXPONENT, _LARGEST_EXPONENT + 1):
        above, below = (10**k, 1) if k > 0 else (1, 10**-k)
        heads.append(above / below)
        numerator, denominator = heads[-1].as_integer_ratio()
        rests.append((above * denominator - numerator * below) / (below * denominator))
    return np.array(heads), np.array(rests)


def _extended_product(mantissas: Words, exponents: Ints) -> Floats:
    """`mantissas * 10**exponents`, or NaN where 100 bits do not decide the rounding."""
    power, power_rest = (part.take(exponents + _LARGEST_EXPONENT) for part in _powers_of_ten())
    size = mantissas.astype(np.float64)
    size_rest = (mantissas - size.astype(_U)).view(np.int64).astype(np.float64)
    (a, b), (c, d) = _halves(size), _halves(power)
    product = size * power
    rest = (((a * c - product) + a * d + b * c) + b * d) + (size * power_rest + size_rest * power)
    error = product * 2.0**-95
    rounded = product + (rest + error)
    return np.where(rounded == product + (rest - error), rounded, np.nan)
