"""A JSON object of just the call's arguments, under their old names or those of Xpress 9."""

import difflib
from typing import Any, cast

from qcqpload.diagnostics.record import refusal
from qcqpload.formats.stored import ARGUMENT_NAMES, METADATA_KEYS
from qcqpload.loader.fields import refuse, shown
from qcqpload.model.arguments import INFINITY, Arguments, MipArguments
from qcqpload.model.data import Draft, Metadata

_OLD = ARGUMENT_NAMES[MipArguments.function]
_NEW = (
    "probname ncols nrows rowtype rhs rng objcoef start collen rowind rowcoef lb ub "
    "nobjqcoefs objqcol1 objqcol2 objqcoef nqrows qrowind nrowqcoefs rowqcol1 rowqcol2 rowqcoef "
    "nentities nsets coltype entind limit settype setstart setind refval"
)
NEW_NAMES = dict(zip(_OLD, _NEW.split(), strict=True))
_MEANINGS = {name: old for old, new in NEW_NAMES.items() for name in (old, new)}
_MEANINGS["nrowqcoef"] = "qcnquads"  # as the manual of the C interface spells it
_KEYS = (*_MEANINGS, *METADATA_KEYS, "function")
# Xpress's Python interface has no counts, so one that is left out is the length of such an array.
_COUNTED_BY = {
    "ncol": ("obj", "dlb", "dub", "mnel", "colnames"),
    "nrow": ("qrtypes",),
    "nqtr": ("dqe",),
    "qmn": ("qcrows",),
    "ngents": ("mgcols",),
    "nsets": ("qstype",),
}
_SCALARS = {*_COUNTED_BY, "probname", "objsense", "objconst", "objname", "function"}
_MAX_IMPLIED = 1_000_000  # columns and entries that a file may ask for without listing them


def holds_arguments(document: dict[str, Any]) -> bool:
    """Whether this is such an object, rather than a stored model or unrelated JSON."""
    is_stored = "format" in document or "version" in document
    inner = document.get("arguments")
    keys = document.keys() | (inner.keys() if isinstance(inner, dict) else set())
    known = len(keys & _MEANINGS.keys())
    return not is_stored and (known > 2 or (known > 0 and keys <= {*_KEYS, "arguments"}))


def from_arguments(document: dict[str, Any], size: int) -> Draft:
    """An array that is left out is a null pointer. `size` is that of the file."""
    inner = document.pop("arguments") if isinstance(document.get("arguments"), dict) else {}
    given, spelled = dict[str, Any](), dict[str, str]()
    for key, value in (*document.items(), *inner.items()):
        if key not in _KEYS:
            close = difflib.get_close_matches(key, _KEYS, 1)
            hint = f"did you mean `{close[0]}`?" if close else None
            raise refuse(f"{shown(key)} is no argument of the load call", hint)
        if (name := _MEANINGS.get(key, key)) in given:
            raise refuse(f"{spelled[name]} and {key} are the same argument")
        given[name], spelled[name] = value, key
    given = _from_matlab(given)
    given |= {name: _count(name, given) for name in _COUNTED_BY}
    asked = [given.get("ncol"), *(given["mnel"] if isinstance(given.get("mnel"), list) else ())]
    if sum(abs(n) for n in asked if isinstance(n, int | float)) > size + _MAX_IMPLIED:
        raise refusal("limit", "the file asks for far more columns or entries than it spells out")
    is_mip = any(given.get(name) for name in _OLD[len(ARGUMENT_NAMES[Arguments.function]) :])
    call = MipArguments if is_mip else Arguments
    values: dict[str, Any] = {name: given.get(name) for name in ARGUMENT_NAMES[call.function]}
    metadata = cast(Metadata, {key: given[key] for key in METADATA_KEYS if key in given})
    # If the file uses any name of Xpress 9, so do messages about the arguments that it leaves out.
    uses_new_names = any(old != key for old, key in spelled.items())
    spellings = (NEW_NAMES if uses_new_names else {}) | spelled
    return Draft(call(**values), metadata, spellings=spellings, is_hand_filled=True)


def _from_matlab(given: dict[str, Any]) -> dict[str, Any]:
    """Undo the habits of `jsonencode`: `[]` for nothing, 5 for [5], and `null` for infinity."""
    found, has_scalars = dict[str, Any](), False
    for name, value in given.items():
        if value == []:
            continue
        if name in _COUNTED_BY and isinstance(value, float) and value.is_integer():
            value = int(value)
        elif _is_single_entry(name, value):
            value, has_scalars = [value], True
        found[name] = value
    for name, infinity in (("dlb", -INFINITY), ("dub", INFINITY)):
        if isinstance(found.get(name), list):
            found[name] = [infinity if bound is None else bound for bound in found[name]]
    # With one column, `null` is a null pointer, unless the file writes lists of one as scalars.
    if has_scalars and found.get("dlb", 0) is None and _count("ncol", found) == 1:
        found["dlb"] = [-INFINITY]
    return found


def _is_single_entry(name: str, value: object) -> bool:
    if name in _SCALARS:
        return False
    if name == "indicators":
        return isinstance(value, dict) or (isinstance(value, list) and type(value[0]) is int)
    return isinstance(value, str if name.endswith("names") else int | float)


def _count(name: str, given: dict[str, Any]) -> Any:
    lengths = [len(given[a]) for a in _COUNTED_BY[name] if isinstance(given.get(a), list | str)]
    if name == "ncol" and isinstance(given.get("mstart"), list):
        lengths.append(len(given["mstart"]) - 1)
    return given.get(name, lengths[0] if lengths else 0)


def is_rearranged(given: Arguments, loaded: Arguments) -> bool:
    """Whether the loader has moved an entry of a matrix."""
    indices = ("mrwind", "mqcol1", "mqcol2", "qcmqcol1", "qcmqcol2")
    return any((getattr(given, name) or []) != getattr(loaded, name).tolist() for name in indices)
