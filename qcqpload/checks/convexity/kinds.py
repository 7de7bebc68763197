"""Why a form is not convex: it is over binaries, was rounded, or has the wrong sign."""

import numpy as np

from qcqpload.arrays import Floats, Ints, Mask, changes
from qcqpload.checks.convexity.definiteness import SEMIDEFINITE, Definiteness
from qcqpload.checks.convexity.forms import Forms

_MAX_DIGITS = 13  # beyond that, rounding is within the tolerance
_MIN_DIGITS, _MIN_DIGITS_IF_WHOLE = 4, 6  # shorter numbers are taken as exact
# But not with four to six decimals, if they have three digits or the matrix has many entries.
_DECIMALS, _MANY_ENTRIES = (0.5e-6, 2e-4), 10
_GUROBI_DIGITS, _GUROBI_ERROR, _WHOLE_WITHIN = 6, 1e-10, 1e-6
# The writer may have rounded Q itself or the terms of a bracket, and may then have doubled either
# for a `/ 2`. Each pair has the factors that turn a stored square and a stored product into those.
_PRINTED_AS = ((1, 1), (1, 2), (0.5, 0.5), (0.5, 1))
_DEVIATIONS = 4  # how far a row's summed rounding errors may exceed their root sum of squares
_SMALL_SHARE = 1e-3  # of a diagonal entry, up to which the plain sum of the errors is allowed


def over_binaries(forms: Forms, is_binary: Mask) -> Mask:
    """Whether each form is semi-definite without its products and negative squares of binaries."""
    is_linearised = is_binary[forms.first] & is_binary[forms.second]
    is_linearised &= (forms.first != forms.second) | (forms.values < 0)
    has_any = forms.counts(is_linearised) > 0
    rest = forms.only(has_any[forms.form] & ~is_linearised)
    found: Mask = has_any & (Definiteness(rest).status == SEMIDEFINITE)
    return found


def definite_the_other_way(forms: Forms) -> Mask:
    """Whether each form, which must have entries here, is semi-definite once it is negated."""
    has_positive_square = forms.counts((forms.first == forms.second) & (forms.values > 0)) > 0
    negated = forms._replace(values=-forms.values).of(~has_positive_square)
    has_entries = np.bincount(negated.form, minlength=forms.size) > 0
    is_definite = has_entries & (Definiteness(negated).status == SEMIDEFINITE)
    found: Mask = is_definite | (rounding_shifts(negated.of(~is_definite)) > 0)
    return found


def rounding_shifts(forms: Forms) -> Floats:
    """For each form that rounding may have made indefinite, a shift that fixes it; else 0.

    If Q + E is semi-definite and |E| <= errors, then so is Q + D, for a diagonal D that dominates
    the errors. That is what is tested.
    """
    _, first, second = forms.nodes()
    lacks_square = forms.counts((first < 0) | (second < 0)) > 0
    forms, shifts = forms.of(~lacks_square), np.zeros(forms.size)
    nodes, first, second = forms.nodes()
    if not len(nodes):
        return shifts
    with np.errstate(all="ignore"):
        errors, roots = _rounding_errors(forms), np.sqrt(forms.values[nodes])
        ratios = roots[first] / roots[second]
        ends = np.append(first, second)
        shares = np.append(errors * ratios, np.where(first != second, errors / ratios, 0))
        worst, typical = np.bincount(ends, shares), np.sqrt(np.bincount(ends, shares**2))
        # In a long row errors mostly cancel, and their plain sum would explain too much.
        likely = np.maximum(_DEVIATIONS * typical, _SMALL_SHARE * forms.values[nodes])
        added, values = np.minimum(worst, likely), forms.values.copy()
        values[nodes] += added
    np.maximum.at(shifts, forms.form[nodes], added)
    is_candidate = np.isfinite(shifts) & (shifts > 0)
    is_candidate[forms.form[~np.isfinite(values)]] = False
    shifted = Definiteness(forms._replace(values=values).of(is_candidate))
    return np.where(is_candidate & (shifted.status == SEMIDEFINITE), shifts, 0)


def _rounding_errors(forms: Forms) -> Floats:
    """Half a unit of each entry's last place, if its form has fixed digits or fixed decimals."""
    is_first = changes(forms.form)
    starts, group = np.flatnonzero(is_first), np.cumsum(is_first) - 1
    errors, is_exact = np.zeros(len(group)), np.zeros(len(starts), bool)
    lengths = np.diff(starts, append=len(group))
    for square, product in _PRINTED_AS:
        factors = np.where(forms.first == forms.second, square, product)
        sizes = np.abs(forms.values * factors)
        leading = 10 ** np.floor(np.log10(sizes))  # the place of the first digit
        highest = np.maximum.reduceat(leading, starts)
        digits = _digits(sizes / leading, starts)
        last_place = highest * 10.0 ** (1 - _digits(sizes / highest[group], starts))
        is_data = (digits >= _MIN_DIGITS - 1) | (lengths >= _MANY_ENTRIES)
        has_decimals = is_data & (last_place > _DECIMALS[0]) & (last_place < _DECIMALS[1])
        is_short = digits < np.where(last_place > 0.5, _MIN_DIGITS_IF_WHOLE, _MIN_DIGITS)
        is_exact |= is_short & ~has_decimals
        units = np.maximum(leading * (10.0 ** (1 - digits))[group], last_place[group])
        errors = np.maximum(errors, units / 2 / factors)
    return np.where(is_exact[group], 0, np.maximum(errors, _errors_of_gurobi(forms)))


def _errors_of_gurobi(forms: Forms) -> Floats:
    """Its LP text has 6 digits where those are nearly right, and all digits elsewhere."""
    factors = np.where(forms.first == forms.second, 1, 2)
    sizes = np.abs(forms.values * factors)
    unit = 10 ** (np.floor(np.log10(sizes)) + 1 - _GUROBI_DIGITS)
    is_short = np.abs(sizes / unit - np.rint(sizes / unit)) < _WHOLE_WITHIN
    return np.where(is_short, np.minimum(unit / 2, _GUROBI_ERROR) / factors, 0)


def _digits(mantissas: Floats, starts: Ints) -> Ints:
    """The digits that each group of numbers below 10 needs."""
    whole = np.rint(mantissas * 10.0 ** (_MAX_DIGITS - 1)).astype(np.int64)
    common = np.gcd.reduceat(whole, starts)
    digits: Ints = 1 + (common[:, None] % 10 ** np.arange(1, _MAX_DIGITS, dtype=np.int64) > 0).sum(
        axis=1
    )
    return digits
