"""The way from a file to a model: parse, translate, load."""

import errno
import io
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import replace
from typing import IO, Any

import numpy as np

from qcqpload import limits, loader
from qcqpload.arrays import prepare_heap
from qcqpload.diagnostics.record import ModelError, located, refusal
from qcqpload.diagnostics.report import Report
from qcqpload.diagnostics.source import Source
from qcqpload.model.data import Draft, draft_of, metadata_of, problem_of, without_text
from qcqpload.options import DialectName, ReadOptions
from qcqpload.parse import Progress
from qcqpload.parse.statements import Statements
from qcqpload.public_model import Model, published
from qcqpload.text.compression import without_suffix
from qcqpload.text.decode import Decoded, decode
from qcqpload.text.foreign import is_mps, merge_conflicts
from qcqpload.text.unpack import read_bytes
from qcqpload.translate.translator import translate

STANDARD_INPUT = "<stdin>"
_JSON_STARTS_WITHIN = 4096  # bytes


def load(
    file: str | os.PathLike[str] | IO[bytes] | IO[str],
    *,
    dialect: DialectName = "auto",
    keep_senses: bool = False,
    max_size: int = limits.MAX_SIZE,
    max_diagnostics: int | None = None,
) -> Model:
    """Read an LP or MPS file, or a .json or .npz that qcqpload wrote, from a path or an open file.

    Raises `ModelError` if the model has errors, and `OSError` if the file cannot be read.
    """
    options = ReadOptions(dialect, keep_senses, max_size, max_diagnostics)
    with as_stream(file) as stream:
        return read(stream, path_of(stream), options)


def loads(
    text: str | bytes,
    *,
    dialect: DialectName = "auto",
    keep_senses: bool = False,
    max_size: int = limits.MAX_SIZE,
    max_diagnostics: int | None = None,
) -> Model:
    """As `load`, for the content of a file."""
    stream = io.StringIO(text) if isinstance(text, str) else io.BytesIO(text)
    return read(stream, None, ReadOptions(dialect, keep_senses, max_size, max_diagnostics))


def as_stream(file: str | os.PathLike[str] | IO[Any]) -> AbstractContextManager[IO[Any]]:
    """Open a path. A file that is open already is left open."""
    return open(file, "rb") if isinstance(file, str | os.PathLike) else nullcontext(file)


def path_of(stream: IO[Any]) -> str | None:
    name = getattr(stream, "name", None)
    return os.fsdecode(name) if isinstance(name, str | bytes | os.PathLike) else None


def read_path(path: str, options: ReadOptions, progress: Progress = None) -> Model:
    with opened(path) as stream:
        return read(stream, STANDARD_INPUT if path == "-" else path, options, progress)


def opened(path: str) -> AbstractContextManager[IO[bytes]]:
    """Open a file for the command, where `-` is standard input."""
    if path != "-":
        return open(path, "rb")
    if sys.stdin is None:
        raise OSError(errno.EBADF, "Standard input is closed", STANDARD_INPUT)
    return nullcontext(sys.stdin.buffer)


def read(
    stream: IO[Any],
    path: str | None,
    options: ReadOptions,
    progress: Progress = None,
    on_text: Callable[[bytes], int] | None = None,
) -> Model:
    """`on_text` is called with the decoded text, whether or not the model loads.

    It returns how many findings its caller may drop.
    """
    try:
        content = _content(stream, options)
        if isinstance(content, Draft):
            return _from_arrays(content, path, options)
        if on_text:
            kept = limits.with_room_for(options.max_diagnostics, on_text(content.text))
            options = replace(options, max_diagnostics=kept)
        with _naming_conflicts(content.text, path):
            return _from_text(content, path, options, progress)
    except ModelError as error:
        found = error.diagnostics
    except OSError as error:
        if error.errno and error.filename is None and path:  # a failed read names no file
            error.filename = path
        raise
    except MemoryError:
        found = refusal("limit", "there is not enough memory to read this file").diagnostics
    except UnicodeDecodeError as error:
        message = f"the open file cannot decode its content as {error.encoding}"
        found = refusal("bad-encoding", message, "open it in binary mode").diagnostics
    raise ModelError(located(each, path) for each in found)


@contextmanager
def _naming_conflicts(text: bytes, path: str | None) -> Iterator[None]:
    """A file that holds two versions has no other error worth showing, and gets no fix."""
    try:
        yield
    except ModelError:
        report = Report(Source(path, text))
        hint = "keep one version, and remove the lines of `<<<<<<<`, `=======` and `>>>>>>>`"
        report.add_at("syntax", merge_conflicts(text), "git has marked a merge conflict here", hint)
        report.stop_on_errors()
        raise


def _content(stream: IO[Any], options: ReadOptions) -> Draft | Decoded:
    """A stored model, or else text. They are told apart by content, not by suffix."""
    data = read_bytes(stream, options.max_size)
    if isinstance(data, bytes) and data.startswith(b"PK\x03\x04"):
        from qcqpload.formats.npz import read_npz

        return read_npz(data, options.max_size)
    decoded = decode(data)
    head = decoded.text[:_JSON_STARTS_WITHIN]
    if head.lstrip().startswith(b"{") and not head.startswith(b"{\\rtf"):
        from qcqpload.formats.json import read_json

        with _naming_conflicts(decoded.text, None):
            return read_json(decoded.text)
    return decoded


def _from_arrays(draft: Draft, path: str | None, options: ReadOptions) -> Model:
    from qcqpload.formats.own_arrays import is_rearranged

    if draft.arguments.probname is None:
        draft = draft._replace(arguments=replace(draft.arguments, probname=_stem(path)))
    model = loader.load(draft)
    is_moved = draft.is_hand_filled and is_rearranged(draft.arguments, model.arguments)
    origin = without_text(model, path)._replace(is_rearranged=is_moved)
    if options.keep_senses and model.negated_rows:
        name, none = model.arguments.probname, np.zeros(0, int)
        as_written = draft_of(problem_of(model), name, none, metadata_of(model))
        model = loader.load(as_written._replace(spellings=draft.spellings))
    return published(replace(model, _origin=origin))


def _from_text(
    decoded: Decoded, path: str | None, options: ReadOptions, progress: Progress
) -> Model:
    report = Report(Source(path, decoded.text), options.max_diagnostics)
    statements = _statements(decoded.text, options.dialect, report, progress)
    if decoded.mixed_at is not None:
        message = "the file mixes UTF-8 with other bytes, which are read as Windows-1252"
        report.add("mixed-encoding", decoded.mixed_at, message, "save it as UTF-8")
    draft, origin = translate(statements, _stem(path), options.keep_senses, report)
    del statements  # frees its tables before the loader's copies, which are the peak of memory
    report.stop_on_errors()
    origin = origin._replace(
        dialect=options.dialect,
        encoding=decoded.encoding,
        has_unusual_bytes=decoded.is_unusual,
    )
    return published(replace(loader.load(draft), diagnostics=report.diagnostics(), _origin=origin))


def _statements(text: bytes, dialect: str, report: Report, progress: Progress) -> Statements:
    """Only the front end that is needed is imported."""
    prepare_heap(len(text))
    if is_mps(text):
        from qcqpload.parse.mps.front_end import parse

        return parse(text, dialect, report, progress)
    from qcqpload.lint.linter import parse_and_lint

    return parse_and_lint(text, dialect, report, progress)


def _stem(path: str | None) -> str:
    """The file's name without its suffixes."""
    if path is None or path == STANDARD_INPUT:
        return "model"
    stem = os.path.splitext(without_suffix(os.path.basename(path))[0])[0]
    return stem.encode(errors="replace").decode()
