"""Explain faults in the file's outline: headings that are wrong, missing or not supported."""

import difflib
import re

from qcqpload.diagnostics.record import quoted
from qcqpload.parse import foreign, keywords
from qcqpload.parse.scene import Fault, Scene
from qcqpload.parse.token import END_OF_FILE, UNSUPPORTED

_HEADING = re.compile(rb"[A-Za-z][A-Za-z. \t_-]{1,24}:?")
_OTHER_WORDS = {"constraints": "subject to", "objective": "minimize", "s.t": "subject to"}
_FUNCTION = rb"(?i:max|min|abs|and|or|norm|pwl|poly|pow|exp|log|sin|cos|tan|sqrt|nl)\w{0,4}\s+\(\s"
_MODEL_LINE = re.compile(rb"(?i)\n[ \t]*(?:m(?:in|ax)imize\s|subject to\s|m(?:in|ax)[ \t\r]*\n)")
_OBJECTIVE_LINE = re.compile(rb"(?i)[^\n:]*\n\s*(m(?:in|ax)imize)\s")
_TITLE_REACH = 65_536
_ABOVE = "text stands above the model's first section", "start a comment with `\\`"
_NO_CALL = "no Xpress load call can carry"


def nearest_keyword(line: bytes) -> str | None:
    """The keyword that a line was probably meant to be."""
    if not _HEADING.fullmatch(line):
        return None
    words = " ".join(line.decode().rstrip(":").lower().split())
    known = [word for word, kind in keywords.kinds().items() if kind != UNSUPPORTED]
    if " " in words:  # `x integer` is a faulty statement, not a faulty heading
        known = [word for word in known if word[0] == words[0]]
    known = [word for word in known if word not in ("subjectto", "suchthat")]
    close = difflib.get_close_matches(words, known, 1, 0.75)
    return _OTHER_WORDS.get(words) or (close[0] if close else None)


def before_first_section(scene: Scene) -> Fault | None:
    token = scene.token
    if scene.section is not None:
        return None
    if token.type == END_OF_FILE:
        holds = "holds only comments" if scene.source.strip() else "is empty"
        return Fault("not-lp", 0, f"the file {holds}")
    has_model = _MODEL_LINE.search(scene.text, token.start, token.start + _TITLE_REACH)
    if not has_model and (kind := foreign.text_kind(scene.text, token.start)):
        return Fault("not-lp", token.start, *kind, is_fatal=True)
    if token.type not in keywords.SECTIONS and (fault := misspelled_heading(scene)):
        return fault
    if token.type == "LABEL" and token.value.lower() in keywords.kinds():
        kind_meant = keywords.kinds()[token.value.lower()]
        message = f"no colon follows {quoted(token.value)}"
        return Fault("misspelled-section", token.start, message, None, token.end, kind_meant)
    if has_model and scene.sees(rb"[\x00-\x1f]"):
        return None  # the character is the cause
    if has_model:
        return Fault("missing-section", token.start, *_ABOVE)
    message = "this is no LP file: it appears to be other text, with no `Minimize` or `Subject To`"
    return Fault("not-lp", token.start, message, "a model starts with `Minimize` or `Maximize`")


def title_like_heading(scene: Scene) -> Fault | None:
    """A title such as `Minimum cost plan` was taken for the objective."""
    if not scene.in_objective:
        return None
    real = _OBJECTIVE_LINE.match(scene.text, scene.statement, scene.statement + _TITLE_REACH)
    if not real or not scene.sees(rb"[ \t]+\S", scene.statement):
        return None
    start, kind = scene.line(scene.statement)[0], real[1].decode().upper()
    return Fault("missing-section", start, *_ABOVE, real.end(1), kind)


def misspelled_heading(scene: Scene) -> Fault | None:
    """A lone word is often taken for a name, so that the fault shows only in the next line."""
    places = [scene.token.start] if scene.token.type in ("NAME", "LABEL") else []
    if not scene.is_between and scene.previous.type in ("NAME", "LABEL"):
        places.insert(0, scene.previous.start)
    if not scene.is_between and not scene.in_objective:
        places.insert(0, scene.statement)
    for place in places:
        start, line = scene.line(place)
        meant = nearest_keyword(line)
        if meant is None or line.lower() == meant.encode():
            continue
        kind, end = keywords.kinds()[meant], start + len(line)
        if not _could_open(kind, scene.section):
            continue
        hint = f"did you mean `{'SOS' if kind == 'SETS' else meant.title()}`?"
        message = f"{quoted(line)} is no section keyword"
        return Fault("misspelled-section", start, message, hint, end, kind)
    return None


def _could_open(kind: str, section: str | None) -> bool:
    if section is None:
        return kind in (*keywords.OBJECTIVES, "ROWS")
    return kind not in (*keywords.OBJECTIVES, section)


def unsupported_feature(scene: Scene) -> Fault | None:
    token = scene.token
    if token.type == UNSUPPORTED and not scene.token_is_innocent:
        message = f"{_NO_CALL} {keywords.FEATURES[token.value]}"
        # A scenario holds whole sections of its own.
        is_fatal = token.value == "scenario"
        return Fault("unsupported", token.start, message, skips_section=True, is_fatal=is_fatal)
    if scene.in_rows and scene.previous.type == "RELATION" and scene.sees(_FUNCTION):
        message = f"{_NO_CALL} general constraints, such as this {scene.cite(token)}"
        return Fault("unsupported", token.start, message)
    if scene.in_rows and scene.sees(rb"<-[>\s]"):
        message = f"{_NO_CALL} an indicator that works both ways or backwards"
        return Fault("unsupported", token.start, message, "write `switch = 1 -> row`")
    return None


def several_objectives(scene: Scene) -> Fault | None:
    token, offset = scene.token, None
    if token.type in keywords.OBJECTIVES:
        offset = token.start
    elif scene.in_objective and (
        multi := scene.sees(rb"\s*(?i:(multi-objectives))", scene.statement)
    ):
        offset = multi.start(1)
    elif scene.in_objective and token.type == "LABEL" and scene.starts_line:
        offset = token.start
    elif not scene.is_between and not scene.in_objective:
        start, line = scene.line(scene.statement)
        if keywords.kinds().get(line.lower().decode("latin-1")) in keywords.OBJECTIVES:
            offset = start
    if offset is None:
        return None
    message = f"{_NO_CALL} several objectives"
    hint = "a model has one objective, and it stands first"
    return Fault("unsupported", offset, message, hint, token.end, skips_section=True)


def missing_heading(scene: Scene) -> Fault | None:
    """Rows follow the objective, and no `Subject To` stands between."""
    if not scene.in_objective or scene.bracket:
        return None
    following = keywords.pattern(scene.patterns).pattern
    heading = re.compile(rb"\n[ \t]*(%s)" % following).search(scene.text, scene.token.start)
    if heading and keywords.kinds().get(" ".join(heading[1].decode().lower().split())) == "ROWS":
        return None
    end = heading.start() if heading else len(scene.text)
    begins_row = scene.starts_line and scene.token.type in ("LABEL", "NAME", "NUMBER", "OPEN")
    if not (begins_row or scene.token.type == "RELATION"):
        return None
    if not re.compile(rb"[<>=]").search(scene.text, scene.token.start, end):
        return None
    start, _ = scene.line(scene.token.start)
    resume = scene.previous.end if begins_row else scene.text.find(b"\n", scene.token.start, end)
    message = "a row stands in the objective section"
    hint = "add a line `Subject To` above the first row"
    return Fault("missing-section", start, message, hint, end if resume < 0 else resume, "ROWS")
