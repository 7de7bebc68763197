"""Write a model in the format that a path's suffix names: a module for each format."""

import io
import os
import re
from importlib import import_module
from types import ModuleType
from typing import IO, TYPE_CHECKING, NamedTuple

from qcqpload.diagnostics.record import Diagnostic
from qcqpload.options import SOLVERS
from qcqpload.text.compression import packed, without_suffix

if TYPE_CHECKING:
    from qcqpload.model.data import ModelData

FORMATS = ("json", "npz", "c", "lp", "mps", "png", "svg")
_C_NAME = "(?!XPRS|XPVERSION|__|_[A-Z])[A-Za-z_][A-Za-z0-9_]*"  # without a reserved prefix
_C_WORDS = (
    "auto break case char const continue default do double else enum extern float for goto if "
    "inline int long register restrict return short signed sizeof static struct switch typedef "
    "union unsigned void volatile while bool true false main NULL size_t ptrdiff_t wchar_t offsetof"
)


class Choices(NamedTuple):
    """The writers' options. Each applies to some formats only."""

    index64: bool = False
    function: str | None = None
    solver: str | None = None

    def check(self, formats: list[str]) -> None:
        """Raises `ValueError` with a message that begins with the choice's name."""
        for name, suited in (("index64", ["c"]), ("function", ["c"]), ("solver", ["lp", "mps"])):
            if getattr(self, name) and not set(suited) & set(formats):
                raise ValueError(f"{name} applies only to a .{' or .'.join(suited)} file")
        if self.solver and self.solver not in SOLVERS:
            raise ValueError(f"solver is {self.solver!r}, not one of {', '.join(SOLVERS)}")
        word = self.function
        if word is not None and (word in _C_WORDS.split() or not re.fullmatch(_C_NAME, word)):
            raise ValueError(f"function is {word!r}, which cannot name a C function")


class Target(NamedTuple):
    path: str
    format: str
    compression: str | None


def target_of(path: str | os.PathLike[str], default: str | None = None) -> Target:
    """Raises `ValueError` if neither the suffix nor the default names a format."""
    path = os.fspath(path)
    plain, compression = without_suffix(path)
    suffix = os.path.splitext(plain)[1].lower()
    if not (name := suffix[1:] if suffix[1:] in FORMATS else default):
        raise ValueError(f"the suffix of {path!r} is none of .{' .'.join(FORMATS)}")
    return Target(path, name, compression)


def _writer(name: str) -> ModuleType:
    return import_module(f"{__name__}.{'picture' if name in ('png', 'svg') else name}")


def write(model: "ModelData", stream: IO[bytes], name: str, choices: Choices) -> list[Diagnostic]:
    """Write in the format `name`, and return the warnings."""
    module = _writer(name)
    if name in ("lp", "mps"):
        return list(module.Writer(model, choices.solver).write(stream))
    for_c = choices.index64, choices.function or "load_model"
    options: dict[str, tuple[object, ...]] = {"c": for_c, "png": (name,), "svg": (name,)}
    module.write(model, stream, *options.get(name, ()))
    return []


def save(model: "ModelData", target: Target, choices: Choices) -> list[Diagnostic]:
    from qcqpload.formats.atomic import replacing  # its shutil takes 3 ms, which `check` is spared

    # A signal during the import of orjson crashes Python, which would leave the temporary file.
    _writer(target.format)
    with replacing(target.path) as stream:
        if not target.compression:
            return write(model, stream, target.format, choices)
        warnings = write(model, plain := io.BytesIO(), target.format, choices)
        stream.write(packed(plain.getvalue(), target.compression))
        return warnings
