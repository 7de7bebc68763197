"""Which role may follow which, and from that, how far a run reaches."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from qcqpload.arrays import Floats, Ints, Mask
from qcqpload.parse.lp.bulk import kinds as k
from qcqpload.parse.lp.bulk.runs import Uses


class Neighbours:
    """For each role, those that may follow it."""

    def __init__(self, **followers: str) -> None:
        self.followers = {role: allowed.split() for role, allowed in followers.items()}
        self._alike: dict[str, list[str]] = {}
        for role, allowed in followers.items():
            self._alike.setdefault(allowed, []).append(role)

    def breaks(self, roles: Mapping[str, Mask]) -> Mask:
        """The tokens that may not follow the one before. No token has two roles, and some none."""
        present = {role: mask for role, mask in roles.items() if mask.any()}
        size = len(next(iter(roles.values())))
        fits, pair = np.zeros(size, bool), np.empty(size, bool)[1:]
        for allowed, alike in self._alike.items():
            before, after = (
                [present[r] for r in each if r in present] for each in (alike, allowed.split())
            )
            if before and after:
                fits[1:] |= np.logical_and(_union(before)[:-1], _union(after)[1:], out=pair)
        return np.logical_not(fits, out=fits)


def _union(masks: list[Mask]) -> Mask:
    union = masks[0] if len(masks) == 1 else masks[0] | masks[1]
    for mask in masks[2:]:
        union |= mask
    return union


class Runs:
    """A chunk's runs of one kind. Each goes from a fence up to the last fence before a break.

    `arrays(first, stop)` gives what the run of those tokens carries. `warnings` has, for each code,
    the ascending tokens at which the token lexer would warn. If a run's last fence is not
    `is_apart`, a fault behind it may belong to the item before, which is then left out too.
    """

    def __init__(
        self,
        fences: Mask,
        breaks: Mask,
        arrays: Callable[[int, int], Any],
        uses: Uses | None = None,
        warnings: Mapping[str, Ints] | None = None,
        is_apart: Callable[[Ints], Mask] | None = None,
    ) -> None:
        self._fences, self._breaks, self._is_apart = fences.tobytes(), breaks.tobytes(), is_apart
        self.arrays, self.uses, self.warnings = arrays, uses, warnings or {}

    def stop(self, first: int, latest: int) -> int | None:
        """The token behind the run that begins with `first`, if one does; `latest` at most."""
        if not self._fences[first] or self._breaks[first]:
            return None
        limit = self._breaks.find(1, first + 1, latest + 1)
        stop = self._fences.rfind(1, first + 1, latest + 1 if limit < 0 else limit)
        if stop > 0 and self._is_apart and not self._is_apart(np.array([stop]))[0]:
            stop = self._fences.rfind(1, first + 1, stop)
        return stop if stop > 0 else None


def between(at: Ints, first: int, stop: int) -> slice:
    """The entries of the ascending tokens that a run covers."""
    return slice(*at.searchsorted((first, stop)).tolist())


def sides(relations: Any, values: Floats) -> tuple[Floats, Floats]:
    """Lower and upper sides of `... relation value`; NaN where there is none."""
    lower = np.where(relations == k.AT_MOST, np.nan, values)
    return lower, np.where(relations == k.AT_LEAST, np.nan, values)
