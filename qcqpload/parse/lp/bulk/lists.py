"""A chunk's bounds, ranges and listed names. Each statement has one name.

text    -          5     <=             x       <=        9      y     free
role    left_sign  left  left_relation  centre  relation  limit  name  free
"""

import numpy as np

from qcqpload.arrays import Mask, follows, precedes
from qcqpload.parse.lp.bulk import kinds as k
from qcqpload.parse.lp.bulk.roles import Neighbours, Runs, sides
from qcqpload.parse.lp.bulk.tokens import Tokens

_LEFT = {"left_sign": "left", "left": "left_relation", "left_relation": "centre"}
_RIGHT = {"relation": "sign limit", "sign": "limit"}
_BOUND = "left_sign left name"
BOUNDS = Neighbours(
    **_LEFT, centre=f"relation {_BOUND}", name="relation free", **_RIGHT, limit=_BOUND, free=_BOUND
)
RANGES = Neighbours(**_LEFT, centre="relation", **_RIGHT, limit="left_sign left")
THRESHOLDS = Neighbours(name="name relation", **_RIGHT, limit="name")
NAMES = Neighbours(name="name")


def list_roles(tokens: Tokens, has_free: bool) -> dict[str, Mask]:
    names, is_value = tokens.among(k.NAME, k.OPENS_ROWS), tokens.among(k.NUMBER, k.INFINITY)
    relation = tokens.among(k.AT_MOST, k.EQUALS) & follows(names)
    behind = tokens.behind(relation)
    left = is_value & ~behind
    left_relation = tokens.among(k.AT_MOST, k.EQUALS) ^ relation
    centre = names & follows(left_relation)
    names ^= centre
    free = tokens.kinds == k.FREE if has_free else np.zeros_like(names)
    free &= follows(names & ~free)
    return {
        "left_sign": tokens.is_sign & ~behind & precedes(left),
        "left": left,
        "left_relation": left_relation,
        "centre": centre,
        "name": names ^ free,
        "relation": relation,
        "sign": tokens.is_sign & behind,
        "limit": is_value & behind,
        "free": free,
    }


def bounds(tokens: Tokens, neighbours: Neighbours) -> Runs:
    """The runs of `Bounds`, or of `Ranges`."""
    roles, kinds = list_roles(tokens, has_free=True), tokens.kinds
    at, breaks = np.flatnonzero(roles["name"] | roles["centre"]), neighbours.breaks(roles)
    before, after = kinds.take(at - 1), kinds.take(at + 1)
    has_left, has_right = roles["centre"].take(at), roles["relation"].take(at + 1)
    breaks[at.compress(has_left & has_right & ((before != after) | (before == k.EQUALS)))] = True
    right = tokens.signed_values(at + 2)
    upper, lower = sides(before, np.where(has_left, tokens.values.take(at - 2), np.nan))
    given = sides(after, np.where(has_right, right, np.nan))
    lower, upper = np.fmax(lower, given[0]), np.fmin(upper, given[1])
    is_free = roles["free"].take(at + 1)
    lower[is_free], upper[is_free] = -np.inf, np.inf
    table = tokens.table(at, symbol=tokens.symbols.take(at), lower=lower, upper=upper)
    boundaries = roles["name"] | roles["left_sign"] | (roles["left"] & ~follows(roles["left_sign"]))
    return Runs(boundaries, breaks, {"bounds": table})


def declarations(tokens: Tokens, neighbours: Neighbours) -> Runs:
    """The runs of a section such as `Generals`, whose names may have thresholds."""
    roles = list_roles(tokens, has_free=False)
    at, breaks = np.flatnonzero(roles["name"]), neighbours.breaks(roles)
    thresholds, given = np.full(len(at), np.nan), np.flatnonzero(roles["relation"].take(at + 1))
    relations = at.take(given) + 1
    values = tokens.signed_values(relations + 1)
    is_valid = (tokens.kinds.take(relations) == k.AT_LEAST) & (values >= 0) & (values < np.inf)
    thresholds[given], breaks[relations.compress(~is_valid)] = values, True
    table = tokens.table(at, symbol=tokens.symbols.take(at), threshold=thresholds)
    return Runs(roles["name"], breaks, {"names": table})
