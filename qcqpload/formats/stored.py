"""The stored model, as a document of named values: what `.json` and `.npz` both hold."""

from dataclasses import fields
from typing import Any, cast

from qcqpload.diagnostics.record import ModelError, refusal
from qcqpload.loader.fields import shown
from qcqpload.model.arguments import Arguments, MipArguments
from qcqpload.model.data import Draft, Metadata, ModelData

FORMAT, VERSION = "qcqpload", 1
METADATA_KEYS = tuple(Metadata.__annotations__)
ARGUMENT_NAMES = {
    kind.function: tuple(field.name for field in fields(kind)) for kind in (Arguments, MipArguments)
}


def to_document(model: ModelData) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "version": VERSION,
        "function": model.function,
        "arguments": model.arguments.as_dict(),
        **{key: getattr(model, key) for key in METADATA_KEYS},
    }


def damaged(message: str) -> ModelError:
    return refusal("damaged-file", message)


def from_document(document: dict[str, Any], container: str) -> Draft:
    """An unknown key is an error, since ignoring it could lose part of the model."""
    name, version = document.get("format"), document.get("version")
    if not isinstance(name, str) or name != FORMAT:
        raise refusal("not-lp", f"this is {container}, but no model that qcqpload stored")
    if type(version) is not int or version < 1:
        raise damaged(f"the format version is {shown(version)}, not a whole number from 1")
    if version > VERSION:
        message = f"the file has format version {version}, and this release reads up to {VERSION}"
        raise refusal("damaged-file", message, "upgrade qcqpload")
    keys = ("format", "version", "function", "arguments", *METADATA_KEYS)
    _check_keys(document, keys, "the stored model")
    function, arguments = document["function"], document["arguments"]
    if not isinstance(function, str) or function not in ARGUMENT_NAMES:
        raise damaged(f"function is {shown(function)}, not {' or '.join(ARGUMENT_NAMES)}")
    _check_keys(arguments, ARGUMENT_NAMES[function], "`arguments`")
    for key, value in (arguments | document).items():
        if value is None and key not in ("mnel", "objname"):
            raise damaged(f"{key} is null")
    call = MipArguments if function == MipArguments.function else Arguments
    return Draft(call(**arguments), cast(Metadata, {key: document[key] for key in METADATA_KEYS}))


def _check_keys(mapping: object, expected: tuple[str, ...], what: str) -> None:
    if not isinstance(mapping, dict):
        raise damaged(f"{what} is not an object")
    if missing := [key for key in expected if key not in mapping]:
        raise damaged(f"{what} lacks {', '.join(missing)}")
    if extra := mapping.keys() - expected:
        raise damaged(f"{what} has the unknown key {shown(min(extra))}")
