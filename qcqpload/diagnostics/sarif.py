"""SARIF 2.1.0, with all that GitHub's code scanning asks for."""

import os
import re
from collections import Counter
from pathlib import Path
from typing import Any
from urllib.parse import quote

from qcqpload.diagnostics.codes import CODES
from qcqpload.diagnostics.record import Diagnostic, Edit, Related, counted, listed, position
from qcqpload.version import VERSION

_SCHEMA = "https://json.schemastore.org/sarif-2.1.0.json"
MAX_RESULTS = 24_999  # GitHub rejects a run of more than 25,000
_MAX_RELATED = 100  # locations that GitHub shows for one result
_LEVELS = ("error", "warning", "note")


def log(diagnostics: list[Diagnostic]) -> tuple[dict[str, Any], str]:
    """The document, and a remark if there is no room for some of the results."""
    errors_first = sorted(diagnostics, key=lambda found: _LEVELS.index(found.severity))
    rules = [_rule(code) for code in sorted({found.code for found in diagnostics})]
    run: dict[str, Any] = {
        "tool": {"driver": {"name": "qcqpload", "version": VERSION, "rules": rules}},
        "columnKind": "unicodeCodePoints",
        "results": list(map(_result, errors_first[:MAX_RESULTS])),
    }
    remark = ""
    if left_out := Counter(found.severity for found in errors_first[MAX_RESULTS:]):
        counts = ", ".join(counted(count, severity) for severity, count in left_out.items())
        remark = f"GitHub limits the number of results, so SARIF leaves out {counts}"
        notes = [{"level": "warning", "message": _message(remark)}]
        run["invocations"] = [{"executionSuccessful": True, "toolExecutionNotifications": notes}]
    return {"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]}, remark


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


def _result(found: Diagnostic) -> dict[str, Any]:
    path = Path(found.path or "")
    file = {"uri": path.as_uri() if path.is_absolute() else quote(os.fsencode(path.as_posix()))}

    def location(region: dict[str, int | None]) -> dict[str, Any]:
        return {"physicalLocation": {"artifactLocation": file, "region": region}}

    others = [
        (other, _start(other) | {"endLine": end_line, "endColumn": end_column})
        for other, (end_line, end_column) in zip(found.related, found._related_ends, strict=True)
        if other.line and (other.line, other.column) != position(found)
    ][:_MAX_RELATED]
    message = _message(found.message + (f". Hint: {found.hint}" if found.hint else ""))
    # GitHub shows only those related locations that the message links to.
    if links := [f"[line {other.line}]({k})" for k, (other, _) in enumerate(others, 1)]:
        message["text"] += f". See {listed(links)}."
    result = {
        "ruleId": found.code,
        "level": found.severity,
        "message": message,
        "locations": [location(_region(found))],
    }
    if others:
        result["relatedLocations"] = [
            {"id": number, **location(region), "message": _message(other.message)}
            for number, (other, region) in enumerate(others, 1)
        ]
    if found.kind:
        result["properties"] = {"kind": found.kind}
    if found.edits:
        replacements = [
            {"deletedRegion": _region(edit), "insertedContent": {"text": edit.text}}
            for edit in found.edits
        ]
        change = {"artifactLocation": file, "replacements": replacements}
        result["fixes"] = [{"artifactChanges": [change]}]
    return result


def _start(marked: Diagnostic | Edit | Related) -> dict[str, int | None]:
    return {"startLine": marked.line, "startColumn": marked.column}


def _region(marked: Diagnostic | Edit) -> dict[str, int | None]:
    return _start(marked) | {"endLine": marked.end_line, "endColumn": marked.end_column}
