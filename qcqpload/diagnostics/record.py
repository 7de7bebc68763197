"""One diagnostic, and the exception that carries several."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

Severity = Literal["error", "warning", "note"]
_MAX_QUOTED, _QUOTED_START, _QUOTED_END = 70, 45, 20  # characters; a longer text loses its middle
_MOST_DIGITS = 16  # with more, most numbers show the noise of their binary form
_MAX_QUOTED_BYTES = 400  # that are decoded for a quotation


@dataclass(frozen=True)
class Excerpt:
    """The part of a source line around a finding, cut at the marked text."""

    before: str
    marked: str
    after: str


class Edit(NamedTuple):
    """Replace the text from one place up to, but not including, another."""

    line: int
    column: int
    end_line: int
    end_column: int
    text: str


class Related(NamedTuple):
    """Another place of the same file that takes part in a finding."""

    message: str
    line: int | None
    column: int | None


class _RowsAndBounds(NamedTuple):
    rows: tuple[str, ...]
    lower: tuple[str, ...]
    upper: tuple[str, ...]


class Conflict(_RowsAndBounds):
    """No point satisfies these rows and sets, and the lower and upper bounds of these columns.

    `sets` is no part of the tuple, which programs unpack as three.
    """

    sets: tuple[str, ...] = ()

    def with_sets(self, sets: Iterable[str]) -> "Conflict":
        conflict = Conflict(*self)
        conflict.sets = tuple(sets)
        return conflict

    def __repr__(self) -> str:
        return f"{super().__repr__().removesuffix(')')}, sets={self.sets!r})"


class Change(NamedTuple):
    """One side of a row, or one bound of a column, as it is written and as it would have to be."""

    kind: Literal["row", "column"]
    name: str
    side: Literal["lower", "upper"]
    before: float
    after: float


@dataclass(frozen=True, kw_only=True)
class Diagnostic:
    """A finding about a model. Lines and columns count from 1, and are None without a text."""

    code: str
    kind: str | None = None  # for the codes that have kinds
    severity: Severity
    message: str
    hint: str | None = None
    path: str | None = None
    line: int | None = None
    column: int | None = None
    end_line: int | None = None
    end_column: int | None = None  # just behind the marked text
    edits: tuple[Edit, ...] = ()  # a fix: all of them together
    count: int = 1  # above 1 if this also stands for later findings of its code
    related: tuple[Related, ...] = field(default=(), repr=False)
    conflict: Conflict | None = field(default=None, repr=False)  # for the code `infeasible`
    change: Change | None = field(default=None, repr=False)  # for the code `repair`
    excerpt: Excerpt | None = field(default=None, repr=False)
    # The line and column behind each of `related`, whose tuples programs unpack as three.
    _related_ends: tuple[tuple[int | None, int | None], ...] = field(
        default=(), repr=False, compare=False
    )
    _rule: str | None = field(default=None, repr=False, compare=False)  # the one that found it

    def __str__(self) -> str:
        heading = f"{self.severity}[{self.code}]: {self.message}"
        line = f"{place(self)}: {heading}" if place(self) else heading
        return without_log_commands(printable(line))


class ModelError(ValueError):
    """The model has errors. `diagnostics` holds them, and the warnings, in file order."""

    def __init__(self, diagnostics: Iterable[Diagnostic]) -> None:
        self.diagnostics = list(diagnostics)
        super().__init__(self.diagnostics)

    def __str__(self) -> str:
        return "\n".join(str(found) for found in self.diagnostics if found.severity == "error")


def refusal(code: str, message: str, hint: str | None = None) -> ModelError:
    """The exception for one error that has no line."""
    return ModelError([Diagnostic(code=code, severity="error", message=message, hint=hint)])


def located(found: Diagnostic, path: str | None) -> Diagnostic:
    """Fill in the place. A finding about the whole file stands at its start."""
    line, column = found.line or 1, found.column or 1
    ends = found.end_line or line, found.end_column or column
    return replace(found, path=path, line=line, column=column, end_line=ends[0], end_column=ends[1])


def in_file_order(diagnostics: list[Diagnostic]) -> list[Diagnostic]:
    return sorted(diagnostics, key=position)


def position(found: Diagnostic) -> tuple[int, int]:
    return found.line or 0, found.column or 0


def place(diagnostic: Diagnostic) -> str:
    """`path:line:column`, as far as they are known."""
    parts = (diagnostic.path, diagnostic.line, diagnostic.column)
    return ":".join(str(part) for part in parts if part is not None)


def printable(text: str) -> str:
    """Escape whatever a terminal or a log would obey instead of showing."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def without_log_commands(text: str) -> str:
    """GitHub's runner obeys `##[` anywhere in a line. In JSON, the escape is the same text."""
    return text.replace("##[", "#\\u0023[")


def quoted(text: str | bytes) -> str:
    """A user's text as a message cites it: in backticks, on one line, shortened."""
    if isinstance(text, bytes):
        text = b" ".join(text[:_MAX_QUOTED_BYTES].split()).decode(errors="ignore")
    if len(text) > _MAX_QUOTED:
        text = f"{text[:_QUOTED_START]}...{text[-_QUOTED_END:]}"
    return f"`{text}`"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(parts: Sequence[str], word: str = "and") -> str:
    """`a, b and c`."""
    return f" {word} ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def spelled(value: float) -> str:
    """The shortest text that reads back as the same double."""
    return repr(float(value)).removesuffix(".0")


def apart(one: float, other: float, least: int = 6) -> tuple[str, str]:
    """Two numbers, with at least so many digits, and with enough to tell them apart."""
    for digits in range(least, _MOST_DIGITS, 3):
        if len(set(texts := (f"{one + 0.0:.{digits}g}", f"{other + 0.0:.{digits}g}"))) == 2:
            return texts
    return spelled(one + 0.0), spelled(other + 0.0)


def signed(value: float, name: str = "", spell: Callable[[float], str] = spelled) -> str:
    """A term of a sum, such as `- 2 x` or `+ y`. Without a name it is a constant."""
    size = "" if abs(value) == 1 and name else spell(abs(value))
    return " ".join(filter(None, ("-" if value < 0 else "+", size, name)))
