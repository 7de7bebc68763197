"""Explain a refusal: in the caller's names, and with a hint if arrays follow another convention."""

import re

import numpy as np

from qcqpload.diagnostics.record import ModelError
from qcqpload.loader import fields
from qcqpload.model.arguments import Arguments
from qcqpload.model.data import Draft

# A string as `repr` writes it, perhaps cut short; or a word, with any apostrophe in it.
_STRING_OR_WORD = re.compile(r"""(['"])(?:\\.|[^\\])*?(?:\1|$)|\w+(?:'s\b)?""")
# The arrays of indices, with what they index: a count, or another array's entries and its end.
_INDEXED = {
    ("mstart",): "mrwind",
    ("mrwind",): "nrow",
    ("mqcol1", "mqcol2"): "ncol",
    ("qcrows",): "nrow",
    ("qcmqcol1", "qcmqcol2"): "ncol",
    ("mgcols",): "ncol",
    ("msstart",): "mscols",
    ("mscols",): "ncol",
}
_ARRAYS = ("mnel", *(name for names in _INDEXED for name in names))


def explained(error: ModelError, draft: Draft) -> ModelError:
    """The error's message begins with the name of the refused argument."""
    message, hint = error.diagnostics[0].message, error.diagnostics[0].hint
    if not hint and message.startswith(_ARRAYS):
        hint = _likely_cause(draft.arguments)

    def respelled(text: str) -> str:
        """The caller's quoted data stays as it is."""
        return _STRING_OR_WORD.sub(lambda found: draft.spellings.get(found[0], found[0]), text)

    return fields.refuse(respelled(message), hint and respelled(hint))


def _likely_cause(given: Arguments) -> str | None:
    try:
        arrays = {name: fields.numbers(name, getattr(given, name, None)) for name in _ARRAYS}
        ncol, nrow = fields.count("ncol", given.ncol), fields.count("nrow", given.nrow)
    except ModelError:
        return None
    counts = {name: len(arrays[name]) + 1 for name in ("mrwind", "mscols")}
    counts |= {"ncol": ncol, "nrow": nrow}
    limits = {names: counts[indexed] for names, indexed in _INDEXED.items()}
    causes = []
    vectors = len(arrays["mstart"]) - 1 if given.mnel is None else len(arrays["mnel"])
    if vectors == nrow != ncol and arrays["mrwind"].max(initial=0) <= ncol:
        causes.append(
            "the matrix seems to be stored by rows, but must be stored by columns: "
            "mstart says where each column starts, and mrwind holds row numbers"
        )
        limits["mrwind",] = ncol

    # These count from 1: the arrays that end just one too high, or all if none holds a 0.
    used, without_zero, too_high = list[str](), list[str](), list[str]()
    for names, limit in limits.items():
        if len(values := np.concatenate([arrays[name] for name in names])):
            used += names
            if values.min() >= 1 and values.max() <= limit:
                without_zero += names
                too_high += names if values.max() == limit else ()
    if too_high:
        causes.append(
            "the indices seem to count from 1, but must count from 0: "
            f"subtract 1 from each entry of {', '.join(used if without_zero == used else too_high)}"
        )
    return "; and ".join(causes) or None
