"""Random statements, derived from the rules of `lp.lark`."""

from collections import defaultdict

from helpers import ROOT
from lark import Lark

# The rule of each section, and the text above its statements.
SECTIONS = {
    "sum": "min\n x",
    "rows": "min\nst",
    "ranges": "min\nst\n x: y >= 0\nranges",
    "bounds": "min\n x\nbounds",
    "declarations": "min\n x\nsemi",
    "sets": "min\nsos",
}
_SPELLINGS = {
    "NUMBER": ["1", "2.5", "30", ".5e-3"],
    "INFINITY": ["inf", "Infinity"],
    "SIGN": ["+", "-", "+ -", "- - -"],
    "NAME": ["x", "y_1", "z(1,2)"],
    "LABEL": ["c:", "row_2 :"],
    "SWITCH": ["b"],
    "LEFT_SIDE": ["0", "- 2.5", "-inf"],
    "_ARROW": ["->"],
    "OPEN": ["["],
    "_CLOSE": ["]"],
    "_TIMES": ["*"],
    "_COLON": [":"],
    "_SQUARE": ["^2", "^ 2", "^ 2.0"],
    "HALF": ["/ 2", "/2", "/ 2."],
    "_FREE": ["free"],
    "SET_TYPE": ["S1", "s2"],
    "SET_HEAD": ["S1::", "S2 ::"],
}
RULES = defaultdict(list)  # as Lark has expanded them: a name, and its lists of symbols
for _rule in Lark.open(str(ROOT / "grammars" / "lp.lark"), parser="lalr", lexer="basic").rules:
    _symbols = [symbol.name for symbol in _rule.expansion]
    if not any(symbol.endswith("_RUN") for symbol in _symbols):
        RULES[str(_rule.origin.name)].append(_symbols)


def alternatives(section):
    """Each rule and alternative that a statement of the section can use."""
    found, pending = [], [section]
    for name in pending:
        for symbols in _choices(name, section):
            found.append((name, symbols))
            pending += [s for s in dict.fromkeys(symbols) if s in RULES and s not in pending]
    return found


def _choices(name, section):
    """A section's rule repeats itself before each statement; the rest of it is the heading."""
    return [s for s in RULES[name] if name != section or s[:1] == [name]]


def _derive(name, section, chance, used):
    symbols = chance.choice(_choices(name, section))
    used.append((name, symbols))
    if name == "condition":
        return ["SWITCH", "=", chance.choice("01"), "_ARROW"]
    return [
        terminal
        for symbol in symbols[name == section :]
        for terminal in (_derive(symbol, section, chance, used) if symbol in RULES else [symbol])
    ]


def _is_meant(terminals, used):
    """The grammar also allows what the transformer then refuses."""
    if "SET_TYPE" in terminals:
        return "OPEN" not in terminals and ("term", ["NUMBER"]) not in used
    if "SET_HEAD" in terminals:
        return terminals.count("_COLON") in (0, terminals.count("NAME"))
    return True


def statement(section, chance, wanted=None):
    """One that uses the wanted alternative. For `sum`, it is one more term."""
    while True:
        terminals = _derive(section, section, chance, used := [])
        if (wanted is None or wanted in used) and _is_meant(terminals, used):
            break
    spellings = _SPELLINGS | {"RELATION": [chance.choice(["<=", ">=", "=<", ">"])]}
    if "SET_TYPE" in terminals:
        spellings["RELATION"] = ["="]
    if section == "declarations":
        spellings |= {"RELATION": [">=", ">"], "SIGN": ["+", "- -"]}
    text = " ".join(chance.choice(spellings.get(each, [each])) for each in terminals)
    # A name below `2 <= 3` would go on with it.
    is_bare = section == "rows" and not {"NAME", "OPEN", "LEFT_SIDE"} & set(terminals)
    return text + ("\n c: x >= 0" if is_bare else "")


def file_of(section, statements):
    return "\n ".join([SECTIONS[section], *statements]) + "\nend\n"
