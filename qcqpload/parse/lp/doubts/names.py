"""Names that a solver refuses, that look like another, or that were not meant as names."""

import re
import unicodedata
from collections.abc import Iterator
from functools import partial

import numpy as np

from qcqpload.arrays import Ints, Mask, owners
from qcqpload.diagnostics.record import quoted
from qcqpload.diagnostics.report import Finding
from qcqpload.parse.lp.doubts.layout import debris_at
from qcqpload.parse.lp.doubts.sieve import Sieve
from qcqpload.parse.lp.keywords import FUNCTIONS, LIST_LETTERS
from qcqpload.parse.lp.parsed import Parsed
from qcqpload.parse.statements import OBJECTIVE
from qcqpload.parse.symbols import UNUSED

_PUNCTUATION = "!\"#$%&'(),.;?`{|}•◦▪●○‣€£“”‘’"
_TYPED_NAMES, _TYPED_BYTES = 1000, 1 << 16  # a larger model has no slips of the hand
_WITH_EXPONENT = re.compile(rb"[0-9.]+([eE][0-9]*)(?:[-+][0-9]+)?")
_SAMPLE = 1000
_COMMENT_MARKS = b"#%!"
_TWINS = str.maketrans(
    "аеорсухіјѕАВЕКМНОРСТХІЈЅοΑΒΕΖΗΙΚΜΝΟΡΤΥΧ",
    "aeopcyxijsABEKMHOPCTXIJSoABEZHIKMNOPTYX",
    "\u200c\u200d",
)
_MOST_IN_VAIN = 200  # further rows with a reported name, in which a fix is sought and not found


def doubt_names(parsed: Parsed) -> None:
    s = parsed.statements
    sieve, mentions = Sieve(s.symbols.names), s.first_mentions()
    for _, (_, start, end) in parsed.faults:  # one mistake, one diagnostic
        mentions[(mentions >= start) & (mentions < end)] = UNUSED
    is_there = s.first_mentions() != UNUSED if parsed.faults else mentions != UNUSED
    # Xpress escapes what would be misread, so each of its names is meant.
    causes = {} if s.has_escapes else dict(_not_meant(parsed, sieve, mentions, is_there))
    if causes:
        _report_statements(parsed, causes, mentions)
    is_column = mentions != UNUSED
    if not s.dialect.declarations_make_columns:
        is_column &= s.symbols.first_uses()[: len(mentions)] != UNUSED
    is_column[list(causes)] = False
    _refused(parsed, sieve, mentions, is_column)
    is_typed = len(parsed.text) < _TYPED_BYTES and s.dialect.writer is None
    if is_typed or not sieve.text.isascii():
        _look_alikes(parsed, sieve, is_there, is_typed)
    if is_typed and not parsed.patterns.spaces_only and not causes:
        _hyphens(parsed)
    _labels(parsed, s.row_names, s.rows["offset"])
    _labels(parsed, s.set_names, s.sets["offset"])
    _labels(parsed, [s.objective_name or ""], np.array([s.objective_offset]))
    _exponents(parsed)
    _split_exponents(parsed, sieve, mentions)


def _labels(parsed: Parsed, names: list[str], offsets: Ints) -> None:
    if not any(names) or parsed.patterns.spaces_only:
        return
    sieve = Sieve(names)
    _refused(parsed, sieve, offsets, np.ones(len(names), bool))
    marked = np.flatnonzero(sieve.starting_with(_COMMENT_MARKS))

    def describe(k: int) -> Finding:
        message = f"{quoted(names[k])} is a name: `{names[k][0]}` starts no comment in this format"
        hint = "to leave the statement out, start the line with `\\`; otherwise rename it"
        return Finding(offsets[k], message, hint)

    if len(marked) < max(len(names), 3):  # or else that is how the writer names them
        parsed.report.add_each("doubtful-name", marked, describe)


def _refused(parsed: Parsed, sieve: Sieve, offsets: Ints, wanted: Mask) -> None:
    dialect = parsed.statements.dialect
    causes = {
        "is a keyword": sieve.among(dialect.reserved),
        "starts with a character that no name may": sieve.starting_with(dialect.refused_first),
    }
    if not dialect.only_spaces_part_tokens:
        causes["holds `[`"] = sieve.holding(b"[")
    for cause, found in causes.items():

        def describe(k: int, cause: str = cause) -> Finding:
            cited = quoted(sieve.names[k])
            message = f"{cited} {cause}: {dialect.solver} refuses or misreads such a name"
            return Finding(offsets[k], message, "rename it; `x(1)` and `x_1` suit every solver")

        chosen = np.flatnonzero(found & wanted)
        chosen = chosen[np.argsort(offsets[chosen], kind="stable")]
        parsed.report.add_each("unportable-name", chosen, describe)


def _look_alikes(parsed: Parsed, sieve: Sieve, is_there: Mask, is_typed: bool) -> None:
    folded = unicodedata.normalize("NFKC", sieve.text)
    if not folded.isascii() and re.search(f"[{''.join(map(chr, _TWINS))}]", folded):
        folded = folded.translate(_TWINS)
    if is_typed:  # `x` and `X` are two columns, but `steel` and `Steel` hardly
        folded = re.sub(r"(?m)^[A-Za-z]{3}.*", lambda word: word[0].lower(), folded)
        folded = re.sub(r"_\{(\w+)\}", r"_\1", folded)  # LaTeX's `x_{1}`
    if folded == sieve.text:
        return
    s, names, shapes = parsed.statements, sieve.names, folded.split("\n")
    if len(set(shapes)) > len(names) - 1:  # beside the two empty ones, none is there twice
        return
    mentions, is_used = s.first_mentions(), s.symbols.first_uses() != UNUSED
    symbols = np.flatnonzero(is_there & is_used[: len(is_there)])
    symbols = symbols[np.argsort(mentions[symbols], kind="stable")].tolist()
    first = {shapes[k]: k for k in reversed(symbols)}
    first |= {shapes[k]: k for k in reversed(symbols) if names[k].isascii()}

    def describe(k: int) -> Finding:
        name, twin = names[k], names[first[shapes[k]]]
        odd = next((char for char in name if char not in twin and not char.isascii()), None)
        cause = "letter case counts" if name.lower() == twin.lower() else "braces count"
        if odd or not twin.isascii():
            odd = odd or name[0]
            cause = f"it has U+{ord(odd):04X} ({unicodedata.name(odd, 'unnamed').lower()})"
        message = f"{quoted(name)} looks like {quoted(twin)}, but is another column: {cause}"
        return Finding(mentions[k], message, f"if they are one, type {quoted(twin)} everywhere")

    parsed.report.add_each(
        "look-alike-name", [k for k in symbols if first[shapes[k]] != k], describe
    )


def _hyphens(parsed: Parsed) -> None:
    """`t-shirt`, where other signs have spaces and `shirt` never stands alone."""
    text = parsed.text[parsed.start : parsed.end].rjust(parsed.end)
    if not re.search(rb" [-+] ", text):
        return
    compound = rb"(?<![\w(\[,])[A-Za-z]+(?:-[A-Za-z]+)+(?![\w(\[-]| *:)"
    compounds = {
        bytes(found[0]): found.start() for found in reversed(list(re.finditer(compound, text)))
    }
    alone = (
        set(map(bytes, re.findall(rb"\w+", re.sub(compound, b" ", text)))) if compounds else set()
    )
    for word, offset in sorted(compounds.items(), key=lambda item: item[1]):
        parts = word.split(b"-")
        is_used = parsed.statements.symbols.is_used(parts[-1].decode())
        if is_used and any(len(part) > 2 and part not in alone for part in parts):
            message = f"{quoted(word)} is read as {' minus '.join(map(quoted, parts))}"
            hint = f"for a name, write {quoted(b'_'.join(parts))}; else put spaces around the `-`"
            parsed.report.add("doubtful-name", offset, message, hint)


def _not_meant(
    parsed: Parsed, sieve: Sieve, mentions: Ints, is_there: Mask
) -> Iterator[tuple[int, tuple[str, str | None]]]:
    """Each doubtful symbol, with the cause and a hint for where no mend is found."""
    octets, marks = np.frombuffer(parsed.text, np.uint8), _PUNCTUATION.encode()
    unbalanced = sieve.unbalanced()
    glued = sieve.starting_with(b"_O")
    glued[glued] = octets.take(mentions[glued] - 1, mode="clip") - np.uint8(ord("0")) < 10
    signs = [sieve.with_comma_outside_subscripts(), sieve.called(FUNCTIONS)]
    signs += [sieve.starting_with(marks), sieve.ending_with(b'!"$%,.;?`|')]
    signs += [sieve.holding(b"/"), sieve.holding(b"|")]
    signs += [sieve.holding(b".")] if len(sieve.names) < _TYPED_NAMES else []
    is_mentioned, suspects = mentions != UNUSED, unbalanced | glued
    if not (np.any([suspects, *signs], axis=0) & is_mentioned).any():
        return
    known = set(np.array(sieve.names, object)[is_there])
    is_index = re.search(r"(?m)/[01]$", sieve.text) is not None

    def other_cause(k: int) -> str | None:
        name = sieve.names[k]
        return _other_meaning(name, known, is_index) or _stray_mark(parsed, name, int(mentions[k]))

    for sign in signs:
        # What thousands of names share, and is sound in a sample of them, is the writer's habit.
        alike = np.flatnonzero(sign & is_mentioned)
        alike = alike[np.argsort(mentions[alike])]
        if len(alike) < 2 * _SAMPLE or any(
            map(other_cause, alike[:: len(alike) // _SAMPLE].tolist())
        ):
            suspects[alike] = True
    for k in np.flatnonzero(suspects & is_mentioned).tolist():
        name, offset = sieve.names[k], int(mentions[k])
        own = f"{quoted(name)} is a column of its own"
        if glued[k] and (name[0] == "_" or name.lstrip("O0") in known):
            number = re.search(rb"[0-9.]*\Z", parsed.text[max(offset - 40, 0) : offset])
            size = number[0].decode() if number else ""
            message = f"{quoted(size + name)} is read as {size} times {quoted(name)}"
            mend = (
                "start a name with a letter" if name[0] == "_" else "type a zero for the letter O"
            )
            yield k, (message, f"{mend}, or put a space after a coefficient")
        elif unbalanced[k]:
            what = "braces" if name.count("(") == name.count(")") else "parentheses"
            yield k, (f"{own}: {what} do not group terms in this format", None)
        elif cause := other_cause(k):
            yield k, (f"{own}: {cause}", None)


def _other_meaning(name: str, known: set[str], is_index: bool) -> str | None:
    core = name.strip(_PUNCTUATION)
    if name[-1] in ";," or name.count("|") % 2 or (core != name and (core in known or not core)):
        return f"`{name[-1] if name[-1] in _PUNCTUATION else name[0]}` is part of the name"
    if (priced := re.fullmatch(r"[$€£][0-9.]+(.+)", name)) and priced[1] in known:
        return f"`{name[0]}` is part of the name"
    if (
        "," in name
        and known.issuperset(re.split(r",(?![^(\[]*[)\]])", name))
        and name[-1] not in ")]"
    ):
        return "a comma makes no list"
    if name[-3:] in (".up", ".lo", ".fx") and name[:-3] in known:
        return f"`{name[-3:]}` is part of the name"
    head, _, argument = name.removesuffix(")").partition("(")
    if head.lower() in FUNCTIONS and (head == "sqrt" or not known.isdisjoint(argument.split(","))):
        return "the format has no functions"
    above, slash, below = name.rpartition("/")
    is_number = re.fullmatch("[0-9.]+", below)
    if slash and (
        (is_number and not is_index) or (above in known and (is_number or below in known))
    ):
        return "`/` is part of the name, and no division"
    return None


def _stray_mark(parsed: Parsed, name: str, offset: int) -> str | None:
    before = parsed.text[max(offset - 99, 0) : offset]
    is_first = re.search(rb"\n[ \t]*\Z", before) and not re.search(rb"[-+:]\s*\Z", before)
    if is_first and name[0].encode() in _COMMENT_MARKS and name[1:2].isalpha():
        return f"`{name[0]}` starts no comment in this format"
    if is_first and re.fullmatch(rf"\({LIST_LETTERS}\)", name):
        return "the format has no list numbers"
    if name[-1] == "!" and parsed.text.startswith(b"=", offset + len(name.encode())):
        return "`!=` is no relation"
    return None


def _report_statements(
    parsed: Parsed, causes: dict[int, tuple[str, str | None]], mentions: Ints
) -> None:
    """One warning for each statement that can be fixed, and else one for each name."""
    s, mender, names = parsed.statements, parsed.mender(), parsed.statements.symbols.names
    mender.doubtful_names.update(names[k].encode() for k in causes)
    uses = _uses(parsed, list(causes))
    mender.doubtful += [parsed.passage(row) for row in list(uses)[:2000]]
    reported: set[int] = set()

    def describe(symbol: int, offset: int, row: int | None) -> Finding:
        message, hint = causes[symbol]
        if hint is None and (
            debris := debris_at(parsed, offset, offset + len(names[symbol].encode()))
        ):
            return debris._replace(message=f"{debris.message}; {message.partition(': ')[0]}")
        if hint is None and row is not None:
            return Finding(offset, message, *mender.reread(parsed.passage(row))[1:])
        return Finding(offset, message, hint)

    in_vain = 0
    for row, symbols in uses.items():
        if in_vain > _MOST_IN_VAIN and reported.issuperset(symbols):
            continue
        _, start, end = parsed.passage(row)
        if parsed.report.room("doubtful-name"):
            offset, symbol = min(
                (max(_place(parsed, k, start, end), mentions[k]), k) for k in symbols
            )
            finding = describe(symbol, int(offset), row)
            if finding.edits or not reported.issuperset(symbols):
                parsed.report.add("doubtful-name", *finding)
            else:
                in_vain += 1
        elif not reported.issuperset(symbols):
            parsed.report.add("doubtful-name", start, "")
        reported.update(symbols)
    parsed.doubted_rows += uses
    rest = sorted(causes.keys() - reported, key=mentions.__getitem__)
    parsed.report.add_each("doubtful-name", rest, lambda k: describe(k, int(mentions[k]), None))
    s.skipped_in_rows.update(
        part for k in causes for part in (names[k], *re.findall(r"\w+", names[k]))
    )


def _place(parsed: Parsed, symbol: int, start: int, end: int) -> int:
    return parsed.text.find(parsed.statements.symbols.names[symbol].encode(), start, end)


def _uses(parsed: Parsed, symbols: list[int]) -> dict[int, set[int]]:
    """Which of the symbols the objective and each row have, in file order."""
    s, found = parsed.statements, set[tuple[int, int]]()
    for table, counts in (
        (s.objective_terms, None),
        (s.objective_products, None),
        (s.terms, s.rows["terms"]),
        (s.products, s.rows["products"]),
    ):
        for field in table.FIELDS.keys() - {"value"}:
            at = np.flatnonzero(np.isin(table[field], symbols))
            rows = np.full(len(at), OBJECTIVE) if counts is None else owners(counts)[at]
            found.update(zip(rows.tolist(), table[field][at].tolist(), strict=True))
    uses: dict[int, set[int]] = {}
    for row, symbol in sorted(found):
        uses.setdefault(row, set()).add(symbol)
    return uses


def _exponents(parsed: Parsed) -> None:
    """`2e1` as a constant, in a model that has a variable `e1`."""
    s = parsed.statements
    if not len(s.constants):
        return
    used = {
        name
        for name, offset in zip(s.symbols.names, s.symbols.first_uses().tolist(), strict=False)
        if offset != UNUSED and name[:1] in ("e", "E") and not name[1:].strip("0123456789")
    }
    numbers = map(partial(_WITH_EXPONENT.match, parsed.text), s.constants["offset"].tolist())

    def describe(number: re.Match[bytes]) -> Finding:
        cited, name = quoted(bytes(number[0])), quoted(bytes(number[1]))
        message = f"{cited} is read as a number, though the model has a variable {name}"
        hint = f"put a space before {name}, or write the number without an exponent"
        return Finding(number.start(), message, hint)

    found = [number for number in numbers if number and number[1].decode() in used] if used else []
    parsed.report.add_each("doubtful-name", found, describe)


def _split_exponents(parsed: Parsed, sieve: Sieve, mentions: Ints) -> None:
    """`1.5D+2 x` and `1.5 e-3 x`, where the letter first stands."""
    for k in np.flatnonzero(sieve.among("de") & (mentions != UNUSED)).tolist():
        offset = int(mentions[k])
        size = re.search(rb"[0-9][0-9.]* ?\Z", parsed.text[max(offset - 40, 0) : offset])
        power = re.compile(rb"[-+][0-9]+(?= +[A-Za-z])").match(parsed.text, offset + 1)
        if size and power:
            number = bytes(size[0].rstrip() + b"e" + power[0])
            message = f"{quoted(sieve.names[k])} is read as a column here, and not as an exponent"
            hint = f"for a number, write {quoted(number)}; else put spaces around the sign"
            parsed.report.add("doubtful-name", offset, message, hint)
