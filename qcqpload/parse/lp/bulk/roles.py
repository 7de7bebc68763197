"""Which role may follow which, and from that, how far a run reaches."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from qcqpload.arrays import Floats, Ints, Mask
from qcqpload.parse.lp.bulk import kinds as k
from qcqpload.parse.tables import INTS, Table


class Neighbours:
    """For each role, the roles that may follow it."""

    def __init__(self, **followers: str) -> None:
        self.followers = {role: allowed.split() for role, allowed in followers.items()}
        self._by_followers: dict[str, list[str]] = {}
        for role, allowed in followers.items():
            self._by_followers.setdefault(allowed, []).append(role)

    def breaks(self, roles: Mapping[str, Mask]) -> Mask:
        """Mark each token that may not follow the one before it. A token has one role at most."""
        present = {role: mask for role, mask in roles.items() if mask.any()}
        size = len(next(iter(roles.values())))
        fits, pair = np.zeros(size, bool), np.empty(size, bool)[1:]
        for allowed, leaders in self._by_followers.items():
            before = [present[role] for role in leaders if role in present]
            if before and (after := [present[r] for r in allowed.split() if r in present]):
                fits[1:] |= np.logical_and(_union(before)[:-1], _union(after)[1:], out=pair)
        return np.logical_not(fits, out=fits)


def _union(masks: list[Mask]) -> Mask:
    union = masks[0] if len(masks) == 1 else masks[0] | masks[1]
    for mask in masks[2:]:
        union |= mask
    return union


class Runs:
    """A chunk's runs of one kind. A run holds the whole items before the first invalid token.

    `boundaries` marks the tokens that begin an item, and `breaks` the invalid ones. Each of the
    `tables` has the ascending field `token`, by which a run takes its part. The table `uses`, if
    there is one, has the names that become columns. At the tokens in `ambiguous`, the
    token-by-token lexer would warn. `is_separate` says whether the token after a run is clearly no
    part of its last item. If not, an error there may belong to that item, so the run stops earlier.
    """

    def __init__(
        self,
        boundaries: Mask,
        breaks: Mask,
        tables: Mapping[str, Table],
        ambiguous: Ints = INTS,
        is_separate: Callable[[Ints], Mask] | None = None,
    ) -> None:
        self._boundaries, self._breaks = boundaries.tobytes(), breaks.tobytes()
        self._tables, self.ambiguous, self._is_separate = tables, ambiguous, is_separate

    def stop(self, first: int, latest: int) -> int | None:
        """The token after the run that begins at `first`, but `latest` at most; None if no run."""
        if not self._boundaries[first] or self._breaks[first]:
            return None
        limit = self._breaks.find(1, first + 1, latest + 1)
        stop = self._boundaries.rfind(1, first + 1, latest + 1 if limit < 0 else limit)
        if stop > 0 and self._is_separate and not self._is_separate(np.array([stop]))[0]:
            stop = self._boundaries.rfind(1, first + 1, stop)
        return stop if stop > 0 else None

    def part(self, first: int, stop: int) -> dict[str, Table]:
        """The entries of the run from `first` up to `stop`. Most of the tables are empty."""
        tables = self._tables.items()
        return {key: t.part(between(t["token"], first, stop)) if t else t for key, t in tables}


def between(at: Ints, first: int, stop: int) -> slice:
    """The part of the ascending positions `at` that lies from `first` up to `stop`."""
    return slice(*at.searchsorted((first, stop)).tolist())


def sides(relations: Any, values: Floats) -> tuple[Floats, Floats]:
    """Lower and upper sides of `... relation value`; NaN where there is none."""
    lower = np.where(relations == k.AT_MOST, np.nan, values)
    return lower, np.where(relations == k.AT_LEAST, np.nan, values)
