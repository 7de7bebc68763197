"""SARIF 2.1.0, with all that GitHub's code scanning asks for."""

import hashlib
import os
import re
from collections import Counter
from pathlib import PurePath
from typing import Any
from urllib.parse import quote

from qcqpload.diagnostics.codes import CODES
from qcqpload.diagnostics.record import Diagnostic
from qcqpload.version import VERSION

_SCHEMA = "https://json.schemastore.org/sarif-2.1.0.json"


def log(diagnostics: list[Diagnostic]) -> dict[str, Any]:
    rules = [_rule(code) for code in sorted({found.code for found in diagnostics})]
    seen = Counter[str]()
    run = {
        "tool": {"driver": {"name": "qcqpload", "version": VERSION, "rules": rules}},
        "columnKind": "unicodeCodePoints",
        "results": [_result(found, seen) for found in diagnostics],
    }
    return {"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]}


def _message(text: str) -> dict[str, str]:
    """SARIF reads `{0}` as a placeholder, and `[text](target)` as a link."""
    return {"text": text.replace("{", "{{").replace("}", "}}").replace("](", "\\](")}


def _rule(name: str) -> dict[str, Any]:
    code = CODES[name]
    examples = f"\n\nBad:\n\n{code.bad}\nGood:\n\n{code.good}" if code.bad else ""
    return {
        "id": name,
        "shortDescription": _message(re.split(r"(?<=\.) (?=[A-Z])", code.reason)[0]),
        "fullDescription": _message(code.reason),
        "help": _message(code.reason + examples),
        "defaultConfiguration": {"level": code.severity},
    }


def _result(found: Diagnostic, seen: Counter[str]) -> dict[str, Any]:
    path = PurePath(found.path or "")
    file = {"uri": path.as_uri() if path.is_absolute() else quote(os.fsencode(path.as_posix()))}
    region = _region(found.line, found.column, found.end_line, found.end_column)
    result = {
        "ruleId": found.code,
        "level": found.severity,
        "message": _message(found.message + (f". Hint: {found.hint}" if found.hint else "")),
        "locations": [{"physicalLocation": {"artifactLocation": file, "region": region}}],
        "partialFingerprints": {"primaryLocationLineHash": _fingerprint(found, file["uri"], seen)},
    }
    if found.kind:
        result["properties"] = {"kind": found.kind}
    if found.edits:
        replacements = [
            {"deletedRegion": _region(*edit[:4]), "insertedContent": {"text": edit.text}}
            for edit in found.edits
        ]
        change = {"artifactLocation": file, "replacements": replacements}
        result["fixes"] = [{"artifactChanges": [change]}]
    return result


def _fingerprint(found: Diagnostic, uri: str, seen: Counter[str]) -> str:
    """From the line's text and not its number, so that it outlives edits elsewhere."""
    excerpt = found.excerpt
    line = (excerpt.before + excerpt.marked + excerpt.after).split() if excerpt else []
    digest = hashlib.sha256(ascii((uri, found.code, line)).encode()).hexdigest()[:16]
    seen[digest] += 1
    return f"{digest}:{seen[digest]}"


def _region(*place: int | None) -> dict[str, int | None]:
    return dict(zip(("startLine", "startColumn", "endLine", "endColumn"), place, strict=True))
