"""Find the places in valid text that a rule might warn about, with whole-array tests.

Each test finds one kind of `Suspect`, and the rules that name that kind as their `where` have the
last word. A file with no suspects and no errors never imports the rules.
"""

import re
import unicodedata
from collections.abc import Callable
from functools import cached_property

import numpy as np

from qcqpload import limits
from qcqpload.arrays import Bytes, Ints, Mask, among, blocks, distinct, offsets, owners
from qcqpload.lint import latex
from qcqpload.lint.name_table import NameTable
from qcqpload.lint.suspects import Suspect, Suspects
from qcqpload.parse.lp import keywords
from qcqpload.parse.lp.parsed import Parsed
from qcqpload.parse.lp.patterns import DIGITS, LETTERS
from qcqpload.parse.symbols import UNUSED

PUNCTUATION = "!\"#$%&'(),./;?`{|}•◦▪●○‣€£“”‘’"
_MARKS = re.escape(PUNCTUATION)
SUBSCRIPT = r"(?:\([^()]*\)|\{[^{}]*\})"
_FOREIGN_TWINS = str.maketrans(
    "аеорсухіјѕАВЕКМНОРСТХІЈЅοΑΒΕΖΗΙΚΜΝΟΡΤΥΧ",
    "aeopcyxijsABEKMHOPCTXIJSoABEZHIKMNOPTYX",
    "\u200c\u200d",
)
# `4 <= x` above `- y <= 9` is a range to the grammar.
TWO_ROWS = re.compile(rb"[^<>=]*[<>=]+[^<>=]*?[^-+\s<>=][ \t\r]*\n\s*(-)")
_LONGEST_LIST_NUMBER = 7  # digits
_LARGEST_INDENT = 8
_SHORT_NAME = 2  # bytes; two longer names often make a third that is meant, such as `netcost`
_BLOCK = 1 << 18  # bytes whose masks fit the processor's cache
_OBJECTIVE_NAMES = ("obj", "objective", "cost", "profit")


def screen(parsed: Parsed) -> Suspects:
    suspects, irregular = Suspects(), parsed.irregular
    suspects[Suspect.PASTED_SYMBOL] = irregular.pasted_symbols
    suspects[Suspect.BARE_BRACKET] = irregular.bare_brackets
    suspects[Suspect.ROW_DIVISOR] = irregular.row_divisors
    suspects[Suspect.CONSTANT] = irregular.constants
    suspects[Suspect.CONSTANT_IN_A_RANGE] = irregular.constants_in_ranges
    screening = _Screening(parsed, suspects)
    if not parsed.statements.has_escapes:  # Xpress escapes what would be misread
        screening.odd_names()
    screening.refused_names()
    screening.look_alikes()
    screening.exponents()
    if screening.is_hand_written:
        screening.hyphens()
        screening.lost_stars()
        screening.stray_minuses()
        screening.nameless_rows()
        screening.rows_like_bounds()
    screening.lost_colons()
    screening.comments_and_rest()
    return suspects


class _Screening:
    """`_first` has each name's first offset, and the masks have an entry per name."""

    def __init__(self, parsed: Parsed, suspects: Suspects) -> None:
        self._parsed, self._statements, self._suspects = parsed, parsed.statements, suspects
        self._octets = np.frombuffer(parsed.text, np.uint8)
        self._names = NameTable(parsed.statements.symbols.names)
        self._first = parsed.statements.first_mentions()
        self._is_there = self._first != UNUSED
        self._is_used = parsed.statements.symbols.first_uses()[: len(self._first)] != UNUSED
        self._first[~self._is_there] = 0
        self.is_hand_written = parsed.statements.dialect.writer is None  # as far as it shows

    def _at(self, places: Ints) -> Bytes:
        return self._octets.take(places, mode="clip")

    def odd_names(self) -> None:
        names, first = self._names, self._first
        is_unmeant = (names.unbalanced() | names.ending_with(b";,")) & self._is_there
        is_odd = names.holding(b"|") | names.ending_with(b"!") | names.calling(["sqrt"])
        maybe = np.flatnonzero(names.starting_with(b"_O"))
        is_odd[maybe] |= among(self._at(first[maybe] - 1), DIGITS)
        has_mark = names.starting_with(PUNCTUATION.encode()) & self._is_there
        for k in np.flatnonzero(has_mark).tolist():
            before = self._parsed.text[max(first[k] - _LARGEST_INDENT, 0) : first[k]]
            is_odd[k] |= before.rstrip(b" \t").endswith(b"\n")
        has_slash = names.holding(b"/")
        if has_slash.any() and not re.search(r"/[01]\n", names.text):  # or else it is an index
            is_odd |= has_slash & names.ending_with(DIGITS)
        # Other punctuation is a writer's habit, unless it only decorates or joins columns.
        has_mark |= has_slash | names.ending_with(b'"$%.?`') | names.calling(keywords.FUNCTIONS)
        has_mark |= names.with_comma_outside_subscripts()
        has_mark |= names.holding(b".") & names.ending_with(b"pox")  # `.up`, `.lo`, `.fx`
        if len(marked := np.flatnonzero(has_mark & self._is_there).tolist()):
            known = {"", *np.array(names.names, object)[self._is_there & ~has_mark]}
            for k in marked:
                is_odd[k] |= not known.isdisjoint(_inner_names(names.names[k]))
        places = [first[is_odd & self._is_there & ~is_unmeant]]
        places += [self._in_each_statement(is_unmeant)] if is_unmeant.any() else []
        self._suspects[Suspect.ODD_NAME] = np.sort(np.concatenate(places))

    def _in_each_statement(self, is_wanted: Mask) -> Ints:
        """The offset of the first such name in each statement, since each needs its own fix."""
        s, text, found = self._statements, self._parsed.text, dict[int, int]()
        for table, counts in (
            (s.objective_terms, None),
            (s.objective_products, None),
            (s.terms, s.rows["terms"]),
            (s.products, s.rows["products"]),
        ):
            for field in table.fields - {"value"}:
                at = np.flatnonzero(is_wanted[table[field]])
                starts = np.full(len(at), s.objective_offset)
                starts = starts if counts is None else s.rows["offset"][owners(counts)[at]]
                starts, firsts = np.unique(starts, return_index=True)
                for start, k in zip(starts, table[field][at[firsts]], strict=True):
                    offset = text.find(s.symbols.names[k].encode(), max(start, self._first[k]))
                    found[start] = min(found.get(start, offset), offset)
        listed = [t["offset"][is_wanted[t["symbol"]]] for t in (s.bounds, s.declarations)]
        return np.concatenate([np.fromiter(found.values(), np.int64), *listed])

    def refused_names(self) -> None:
        s, dialect = self._statements, self._statements.dialect
        is_column = self._is_there if dialect.declarations_make_columns else self._is_used
        tables = [(self._names, self._first, is_column)]
        marked = []
        for names, places in (
            (s.row_names, s.rows["offset"]),
            (s.set_names, s.sets["offset"]),
            ([s.objective_name or ""], np.array([s.objective_offset])),
        ):
            if any(names) and not dialect.only_spaces_part_tokens:
                tables.append((labels := NameTable(names), places, np.ones(len(names), bool)))
                like_comments = places[labels.starting_with(b"#%!")]
                if len(like_comments) < max(len(names), 3):  # or else that is the writer's habit
                    marked.append(like_comments)
        tests: dict[Suspect, Callable[[NameTable], Mask]] = {
            Suspect.RESERVED_NAME: lambda names: names.among(dialect.reserved),
            Suspect.REFUSED_START: lambda names: names.starting_with(dialect.refused_first),
        }
        if not dialect.base.only_spaces_part_tokens:
            tests[Suspect.SQUARE_SUBSCRIPT] = lambda names: names.holding(b"[")
        for key, test in tests.items():
            found = [places[test(names) & is_wanted] for names, places, is_wanted in tables]
            self._suspects[key] = np.sort(np.concatenate(found))
        self._suspects[Suspect.MARKED_LABEL] = np.sort(np.concatenate([self._first[:0], *marked]))

    def look_alikes(self) -> None:
        """Fold the names that look the same into one, and see which then coincide."""
        names = self._names.names
        folded = text = self._names.text
        if not text.isascii():
            folded = unicodedata.normalize("NFKC", text)
            if re.search(f"[{''.join(map(chr, _FOREIGN_TWINS))}]", folded):
                folded = folded.translate(_FOREIGN_TWINS)
        if self.is_hand_written and self._is_used.sum() <= limits.MAX_LOOK_ALIKES:
            # `x` and `X` are two columns, but `steel` and `Steel` hardly.
            words = re.compile(r"(?m)^[A-Za-z]{3}.*")
            folded = words.sub(lambda word: word[0].lower().replace("o", "0"), folded)
            folded = re.sub(r"_\{(\w+)\}", r"_\1", folded)  # LaTeX's `x_{1}`
            folded = folded.replace("l", "1").replace("O", "0")
        shapes = folded.split("\n") if folded != text else []
        if len(set(shapes)) >= len(shapes) - 1:  # the empty name stands twice
            return
        symbols = np.flatnonzero(self._is_used)
        symbols = symbols[np.argsort(self._first[symbols], kind="stable")].tolist()
        # Of those that look the same, the first that has neither a foreign letter nor `l` counts.
        ranked = sorted(symbols, key=lambda k: (not names[k].isascii(), _digit_letters(names[k])))
        usual = {shapes[k]: k for k in reversed(ranked)}
        others = [k for k in symbols if usual[shapes[k]] != k]
        self._suspects.twins = {names[k]: names[usual[shapes[k]]] for k in others}
        self._suspects[Suspect.LOOK_ALIKE] = self._first[others]

    def exponents(self) -> None:
        """A column `e`, `E2` or `D` may be mistaken for a number's exponent, or the reverse."""
        names = self._names
        letters = np.flatnonzero(names.among("de") & self._is_there)
        places = self._first[letters]
        self._suspects[Suspect.EXPONENT_LETTER] = np.sort(
            places[among(self._at(places + 1), b"+-")]
        )
        is_alike = names.starting_with(b"eE") & self._is_used & (names.lengths <= 4)
        alike = [names.names[k] for k in np.flatnonzero(is_alike).tolist()]
        numbered, text = {name.encode() for name in alike if name[1:].isdigit()}, self._parsed.text
        found = []
        for offset in self._statements.constants["offset"].tolist() if numbered else ():
            number = self._parsed.patterns.number.match(text, offset)
            if number and bytes(number[0]).lstrip(DIGITS + b".") in numbered:
                found.append(offset)
        for letter in {"e", "E"}.intersection(alike) if self.is_hand_written else ():
            signed = re.compile(rb"%s(?<=[0-9.].)[-+][1-9]" % letter.encode())
            found += [match.start() for match in signed.finditer(text, self._parsed.start)]
        self._suspects[Suspect.EXPONENT] = np.array(sorted(found), np.int64)

    def hyphens(self) -> None:
        """A column whose first use is joined to another word by a `-`."""
        if self._parsed.patterns.spaces_only:
            return
        wordy = np.flatnonzero(self._names.ending_with(LETTERS) & self._is_used)
        starts = self._first[wordy]
        ends = starts + self._names.lengths[wordy]
        dashes = distinct(*(at[self._at(at) == ord("-")] for at in (starts - 1, ends)))
        is_joined = among(self._at(dashes - 1), LETTERS) & among(self._at(dashes + 1), LETTERS)
        self._suspects[Suspect.HYPHEN] = dashes[is_joined]

    def lost_stars(self) -> None:
        """A short name such as `xy` or `x1x2` that stands only once may be a product."""
        names, lengths = self._names.names, self._names.lengths
        short = np.flatnonzero((lengths <= 2 * _SHORT_NAME) & self._is_used)
        factors = {names[k] for k in short[lengths[short] <= _SHORT_NAME].tolist()}
        pairs = set[int]()
        for cut in range(1, _SHORT_NAME + 1) if factors else ():
            goes_on = among(self._at(self._first[short] + cut), LETTERS)
            for k in short[goes_on].tolist():
                if names[k][:cut] in factors and names[k][cut:] in factors:
                    pairs.add(k)
        if pairs:
            symbols = np.array(list(pairs))
            is_lone = self._statements.use_counts()[symbols] == 1
            self._suspects[Suspect.LOST_STAR] = np.sort(self._first[symbols[is_lone]])

    def stray_minuses(self) -> None:
        """Where `--`, `<-` or `>-` begins. Before a number, as in `--3`, the `-` is its sign."""
        start, found = self._parsed.start, [self._first[:0]]
        octets = self._octets[start : self._parsed.end]
        for block in blocks(len(octets) - 1, _BLOCK):
            touches_minus = (octets[1:][block] == ord("-")) & (octets[block] > ord(" "))
            found.append(np.flatnonzero(touches_minus) + start + block.start)
        at = np.concatenate(found)
        at = at[among(self._at(at), b"-<>") & ~among(self._at(at + 2), DIGITS + b".")]
        self._suspects[Suspect.STRAY_MINUS] = at[
            np.diff(at, prepend=-2) > 1
        ]  # the first of each run

    def nameless_rows(self) -> None:
        """They may begin with a list's marker, or be cut at the wrong place."""
        s, rows = self._statements, self._nameless
        if not (len(rows) and len(s.terms)):
            return
        starts = s.rows["offset"][rows]
        in_digits, is_numbered = among(self._at(starts), DIGITS), np.zeros(len(rows), bool)
        for step in range(1, _LONGEST_LIST_NUMBER + 1):
            here, following = self._at(starts + step), self._at(starts + step + 1)
            is_numbered |= in_digits & (here == ord(".")) & (following <= ord(" "))
            in_digits &= among(here, DIGITS)
        self._suspects[Suspect.NUMBERED_ROW] = starts[is_numbered][:1]
        is_dashed = (self._at(starts) == ord("-")) & (self._at(starts + 1) == ord(" "))
        if is_dashed.all() and len(rows) == len(s.rows) and (len(rows) > 2 or len(s.bounds)):
            self._suspects[Suspect.DASHED_ROWS] = starts[:1]
        self._suspects[Suspect.LONE_SIDE] = starts[among(self._at(starts), b"<>=")]
        ranges = rows[np.isin(rows, s.ranged_rows)]
        splits = (TWO_ROWS.match(self._parsed.text, at) for at in s.rows["offset"][ranges].tolist())
        self._suspects[Suspect.SPLIT_RANGE] = np.fromiter(
            (m.start(1) for m in splits if m), np.int64
        )

    def rows_like_bounds(self) -> None:
        """The last rows may be bounds whose heading is lost, or is read as a name: `Limits:`."""
        s, rows = self._statements, self._nameless
        if not len(s.terms) or any(heading.kind == "BOUNDS" for heading in s.headings):
            return
        for last in np.flatnonzero(s.is_named())[-1:]:
            if re.compile(rb"[^\s:]+:[ \t\r]*\n").match(self._parsed.text, s.rows["offset"][last]):
                rows = np.append(last, rows)
        is_like_bound = np.zeros(len(s.rows), bool)
        is_like_bound[rows] = (self._bare_firsts(rows) > 0) & (s.rows["terms"][rows] == 1)
        is_like_bound &= s.rows["products"] == 0
        if is_like_bound[-1] and not is_like_bound.all():
            first = np.flatnonzero(~is_like_bound)[-1] + 1
            self._suspects[Suspect.ROWS_LIKE_BOUNDS] = s.rows["offset"][first : first + 1].copy()

    def lost_colons(self) -> None:
        """A name that has lost its colon is read as a first term, which stands nowhere else."""
        s, found = self._statements, {}
        if len(rows := self._nameless) and len(s.terms) and any(s.row_names):
            symbols = self._bare_firsts(rows)
            found[Suspect.LONE_FIRST_NAME] = symbols[self._first[symbols] == s.rows["offset"][rows]]
        if not (s.objective_name or self._parsed.failures) and len(terms := s.objective_terms) > 1:
            is_usual = s.symbols.names[terms["symbol"][0]].lower() in _OBJECTIVE_NAMES
            if is_usual and terms["value"][0] == 1:
                found[Suspect.LONE_OBJECTIVE_NAME] = terms["symbol"][:1]
        for key, symbols in found.items():
            if len(symbols):
                self._suspects[key] = self._first[symbols[s.use_counts()[symbols] == 1]]

    @cached_property
    def _nameless(self) -> Ints:
        return np.flatnonzero(~self._statements.is_named())

    def _bare_firsts(self, rows: Ints) -> Ints:
        """The symbol of each row's first term if its coefficient is 1, and else 0."""
        terms = self._statements.terms
        firsts = offsets(self._statements.rows["terms"])[rows].clip(max=len(terms) - 1)
        return np.where(terms["value"][firsts] == 1, terms["symbol"][firsts], 0)

    def comments_and_rest(self) -> None:
        parsed, headings = self._parsed, self._statements.headings
        if not headings:
            return
        if not self._statements.dialect.declarations_make_columns:
            strays = self._first[self._is_there & ~self._is_used]
            ends = np.array([heading.end for heading in headings])
            above = ends.take(ends.searchsorted(strays) - 1)
            self._suspects[Suspect.AFTER_KEYWORD] = strays[strays == above + 1]
        if (first := parsed.source.find(b"\\", headings[0].end, parsed.end)) >= 0:
            commands = re.compile(latex.COMMAND).finditer(parsed.source, first, parsed.end)
            self._suspects[Suspect.LATEX] = np.fromiter((m.start() for m in commands), np.int64)
        rest = re.compile(rb"[^\s\0\x1a]").search(parsed.text, headings[-1].end)
        if rest and headings[-1].kind == "END":
            self._suspects[Suspect.AFTER_END] = np.array([rest.start()])


def _inner_names(name: str) -> list[str]:
    """The names that punctuation may decorate or join: `$2x(1)` has `x` and `x(1)`."""
    found = re.findall(rf"(?![0-9])([^{_MARKS}\n]+)(?=({SUBSCRIPT}?))", name) or [("", "")]
    return [name.rstrip("."), *(word for word, _ in found), *map("".join, found)]


def _digit_letters(name: str) -> int:
    return name.count("l") + name.lower().count("o")
