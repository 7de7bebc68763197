"""Explain faults in the file's outline: headings that are wrong, missing or not supported."""

import difflib
import re

from qcqpload.diagnostics.record import quoted
from qcqpload.diagnostics.report import Replacement
from qcqpload.parse.lp import keywords
from qcqpload.parse.lp.faults.site import Fault, Site
from qcqpload.parse.lp.token import END_OF_FILE, UNSUPPORTED
from qcqpload.text import foreign

_HEADING = re.compile(rb"[A-Za-z][A-Za-z./ \t_-]{1,24}:?")
_OTHER_WORDS = {
    **dict.fromkeys(["constraints", "constraint", "s.t", "s. t.", "s/t", "subj to"], "subject to"),
    **dict.fromkeys(["objective", "objective function", "optimize", "optimise"], "minimize"),
}
_FUNCTION = rb"(?i:max|min|abs|and|or|norm|pwl|poly|pow|exp|log|sin|cos|tan|sqrt|nl)\w{0,4}\s+\(\s"
_MODEL_LINE = re.compile(rb"(?i)\n[ \t]*(?:m(?:in|ax)imize\s|subject to\s|m(?:in|ax)[ \t\r]*\n)")
_OBJECTIVE_LINE = re.compile(rb"(?i)[^\n:]*\n\s*(m(?:in|ax)imize)\s")
_SURE_SENSE = rb"(?i)(?!maximin|minimax|minmax|maxmin)m(?:in|ax|[nx]im|iim|aim)"
_TITLE_REACH = 65_536
_ABOVE = "text stands above the model's first section", "start a comment with `\\`"
_NO_CALL = "no Xpress load call can carry"


def nearest_keyword(line: bytes) -> str | None:
    """The keyword that a line was probably meant to be."""
    if not _HEADING.fullmatch(line):
        return None
    words = " ".join(line.decode().rstrip(":").lower().split())
    known = [word for word, kind in keywords.kinds().items() if kind not in (UNSUPPORTED, "RANGES")]
    if " " in words:  # `x integer` is a faulty statement, not a faulty heading
        first = words.split()[0]
        known = [word for word in known if _begin_alike(word, first)]
    known = [word for word in known if word not in ("subjectto", "suchthat")]
    close = difflib.get_close_matches(words, known, 1, 0.75)
    return _OTHER_WORDS.get(words) or (close[0] if close else None)


def _begin_alike(keyword: str, word: str) -> bool:
    head = re.split("[ -]", keyword)[0]
    return head.startswith(word) or difflib.SequenceMatcher(None, head, word).ratio() > 0.7


def before_first_section(site: Site) -> Fault | None:
    token = site.token
    if site.section is not None:
        return None
    if token.type == END_OF_FILE:
        holds = "holds only comments" if site.source.strip() else "is empty"
        return Fault("not-lp", 0, f"the file {holds}")
    has_model = _MODEL_LINE.search(site.text, token.start, token.start + _TITLE_REACH)
    if not has_model and (kind := foreign.text_kind(site.text, token.start)):
        return Fault("not-lp", token.start, *kind, is_fatal=True)
    if token.type not in keywords.SECTIONS and (fault := misspelled_heading(site)):
        return fault
    if token.type == "LABEL" and token.value.lower() in keywords.kinds():
        kind_meant = keywords.kinds()[token.value.lower()]
        message = f"no colon follows {quoted(token.value)}"
        edits = [
            Replacement(token.end - 1, token.end, b"" if site.sees(rb"\s", token.end) else b" ")
        ]
        return Fault(
            "misspelled-section", token.start, message, "remove it", edits, token.end, kind_meant
        )
    if has_model and site.sees(rb"[\x00-\x1f]"):
        return None  # the character is the cause
    if has_model:
        return Fault("missing-section", token.start, *_ABOVE)
    message = "this is no LP file: it appears to be other text, with no `Minimize` or `Subject To`"
    return Fault("not-lp", token.start, message, "a model starts with `Minimize` or `Maximize`")


def title_like_heading(site: Site) -> Fault | None:
    """A title such as `Minimum cost plan` was taken for the objective."""
    if not site.in_objective:
        return None
    real = _OBJECTIVE_LINE.match(site.text, site.statement, site.statement + _TITLE_REACH)
    if not real or not site.sees(rb"[ \t]+\S", site.statement):
        return None
    start, kind = site.line(site.statement)[0], real[1].decode().upper()
    return Fault("missing-section", start, *_ABOVE, resume_from=real.end(1), meant_section=kind)


def misspelled_heading(site: Site) -> Fault | None:
    """A lone word is often taken for a name, so that the fault shows only in the next line."""
    places = [site.token.start] if site.token.type in ("NAME", "LABEL") else []
    if not site.is_between and site.previous.type in ("NAME", "LABEL"):
        places.insert(0, site.previous.start)
    if not site.is_between and not site.in_objective:
        places.insert(0, site.statement)
    for place in places:
        start, line = site.line(place)
        meant = nearest_keyword(line)
        if meant is None or line.lower() == meant.encode():
            continue
        kind, end = keywords.kinds()[meant], start + len(line)
        if not _could_open(kind, site.section):
            continue
        message = f"{quoted(line)} is no section keyword"
        fault = Fault("misspelled-section", start, message, resume_from=end, meant_section=kind)
        if kind in keywords.OBJECTIVES and not re.match(_SURE_SENSE, line):
            return fault._replace(hint="write `Minimize` or `Maximize`")
        spelling = "SOS" if kind == "SETS" else meant.title()
        edits = [Replacement(start, end, spelling.encode())]
        is_sure = not site.is_column(line.decode().split()[0])
        return fault._replace(hint=f"did you mean `{spelling}`?", edits=edits if is_sure else ())
    return None


def _could_open(kind: str, section: str | None) -> bool:
    if section is None:
        return kind in (*keywords.OBJECTIVES, "ROWS")
    return kind not in (*keywords.OBJECTIVES, section)


def unsupported_feature(site: Site) -> Fault | None:
    token = site.token
    if token.type == UNSUPPORTED and not site.token_is_innocent:
        message = f"{_NO_CALL} {keywords.FEATURES[token.value]}"
        # A scenario holds whole sections of its own.
        is_fatal = token.value == "scenario"
        return Fault("unsupported", token.start, message, skips_section=True, is_fatal=is_fatal)
    if site.in_rows and site.previous.type == "RELATION" and site.sees(_FUNCTION):
        message = f"{_NO_CALL} general constraints, such as this {site.cite(token)}"
        return Fault("unsupported", token.start, message)
    if site.in_rows and site.sees(rb"<-[>\s]"):
        message = f"{_NO_CALL} an indicator that works both ways or backwards"
        return Fault("unsupported", token.start, message)
    return None


def several_objectives(site: Site) -> Fault | None:
    token, offset = site.token, None
    if token.type in keywords.OBJECTIVES or (
        site.in_objective and token.type == "LABEL" and site.starts_line
    ):
        offset = token.start
    elif not site.is_between and not site.in_objective:
        start, line = site.line(site.statement)
        if keywords.kinds().get(line.lower().decode("latin-1")) in keywords.OBJECTIVES:
            offset = start
    if offset is None:
        return None
    message = f"{_NO_CALL} several objectives"
    hint = "a model has one objective, and it stands first"
    _, above = site.line(site.previous.start)
    if token.type == "LABEL" and re.fullmatch(rb"(?i:m(?:in|ax)[a-z]* +[a-z]+)", above):
        word = site.cite(site.previous)
        message = f"{word} is read as an objective, and {message}"
        hint = f"if {word} is a remark, put `\\` before it"
    return Fault("unsupported", offset, message, hint, resume_from=token.end, skips_section=True)


def missing_heading(site: Site) -> Fault | None:
    """Rows follow the objective, and no `Subject To` stands between."""
    if not site.in_objective or site.bracket:
        return None
    following = keywords.pattern(site.patterns).pattern
    heading = re.compile(rb"\n[ \t]*(%s)" % following).search(site.text, site.token.start)
    if heading and keywords.kinds().get(" ".join(heading[1].decode().lower().split())) == "ROWS":
        return None
    end = heading.start() if heading else len(site.text)
    begins_row = site.starts_line and site.token.type in ("LABEL", "NAME", "NUMBER", "OPEN")
    if not (begins_row or site.token.type == "RELATION"):
        return None
    if site.sees(rb"\s*(?:[^\s:]+:\s*)?[^\s=]+\s*=[^<>=:\n]*[A-Za-z]", site.statement):
        return None  # `z = ...` is the objective itself
    if not re.compile(rb"[<>=]").search(site.text, site.token.start, end):
        return None
    start, _ = site.line(site.token.start)
    resume = site.previous.end if begins_row else site.text.find(b"\n", site.token.start, end)
    message = "a row stands in the objective section"
    hint = "add a line `Subject To` above the first row"
    line_start = site.text.rfind(b"\n", 0, start) + 1
    is_sure = begins_row and site.previous.type != "SIGN" and site.token.type == "LABEL"
    edits = [Replacement(line_start, line_start, b"Subject To\n")] if is_sure else []
    return Fault(
        "missing-section", start, message, hint, edits, end if resume < 0 else resume, "ROWS"
    )
