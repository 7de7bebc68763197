"""A chunk's sets, and the runs of members within them. Any word before a colon is a LABEL token.

text    s1     :            S2    :           :         x       :      1       y:2
role    label  label_colon  head  head_colon  head_end  member  colon  weight
"""

import numpy as np

from qcqpload.arrays import Mask, follows, precedes, within
from qcqpload.parse.lp.bulk import kinds as k
from qcqpload.parse.lp.bulk.roles import Neighbours, Runs
from qcqpload.parse.lp.bulk.tokens import Tokens
from qcqpload.parse.tables import Table

NEIGHBOURS = Neighbours(
    label="label_colon",
    label_colon="head",
    head="head_colon",
    head_colon="head_end",
    head_end="member bare label head",
    member="colon",
    colon="sign weight",
    sign="weight",
    weight="member label head",
    bare="bare label head",
)


def set_roles(tokens: Tokens) -> dict[str, Mask]:
    words, colons = tokens.kinds == k.LABEL, tokens.kinds == k.COLON
    head = words & precedes(precedes(colons))
    label = words & precedes(precedes(head)) & ~head
    member = words ^ head ^ label
    return {
        "label": label,
        "label_colon": follows(label),
        "head": head,
        "head_colon": follows(head),
        "head_end": follows(follows(head)),
        "member": member,
        "colon": follows(member),
        "sign": tokens.is_sign,
        "weight": tokens.kinds == k.NUMBER,
        "bare": tokens.among(k.NAME, k.OPENS_ROWS),
    }


def sets(tokens: Tokens) -> dict[str, Runs]:
    roles = set_roles(tokens)
    breaks, is_member = NEIGHBOURS.breaks(roles), roles["member"] | roles["bare"]
    at = np.flatnonzero(is_member)
    symbols, kinds = tokens.look_up(at)
    weights = np.where(roles["bare"].take(at), np.nan, tokens.signed_values(at + 2))
    members = Table(token=at, symbol=symbols, value=weights)
    breaks[at.compress(~within(kinds, k.NAME, k.OPENS_ROWS)) + 1] = True

    heads = np.flatnonzero(roles["head"])
    first = np.where(roles["label"].take(heads - 2), heads - 2, heads)
    names, is_valid = tokens.labels(first, first < heads)
    is_valid &= tokens.look_up(heads)[1] == k.SET_TYPE
    is_valid &= tokens.starts.take(heads + 2) == tokens.ends.take(heads + 1)
    breaks[first.compress(~is_valid)] = breaks[heads.compress(~is_valid) + 1] = True
    opens = np.zeros(len(breaks), bool)
    opens[first] = True
    own = tokens.table(first, type=tokens.last_digits(heads), name=names)
    tables = {"sets": own, "members": members, "uses": members}
    return {
        "SET_RUN": Runs(opens, breaks, tables),
        "MEMBER_RUN": Runs(is_member | opens, breaks | follows(opens), tables),
    }
