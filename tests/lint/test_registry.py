"""Every rule does what its own example says, however the file around it is spelled."""

import re
import subprocess
import sys

import pytest
from helpers import GOOD_SAMPLES, diagnostics, fix

from qcqpload.lint.reporting import RULES
from qcqpload.parse.lp import keywords
from qcqpload.parse.lp.grammar import spellings

EACH_RULE = pytest.mark.parametrize("rule", RULES, ids=lambda rule: rule.name)


def example_of(rule):
    """The whole file, before and after `--fix`."""
    file, text, fixed = rule.example
    return file.format(text), file.format(fixed or text)


def assert_example_holds(rule, change):
    text, fixed = map(change, example_of(rule))
    found = diagnostics(text)
    assert found, text
    is_own = found[0]._rule == rule.name and found[0].code in (rule.code, "missing-section")
    explains_odd_name = found[0].code == "doubtful-name" and rule.message in (found[0].hint or "")
    assert is_own or explains_odd_name, (text, found)
    assert fix(text) == fixed
    assert fixed == text or diagnostics(fixed) == []


def test_each_rule_has_its_own_name():
    assert len({rule.name for rule in RULES}) == len(RULES) > 100


@EACH_RULE
def test_under_each_synonym_of_its_keywords(rule):
    lines = (set(text.splitlines()) for text in example_of(rule))
    kinds = {word: kind for word, kind in keywords.kinds().items() if kind in keywords.SECTIONS}
    headings = [line for line in set.intersection(*lines) if line.lower() in kinds]
    assert_example_holds(rule, str)
    for heading in headings:
        for synonym in spellings(kinds[heading.lower()]):
            line = re.compile(f"^{re.escape(heading)}$", re.M)
            assert_example_holds(rule, lambda text, new=synonym, old=line: old.sub(new, text))


@EACH_RULE
def test_with_a_name_that_is_not_ascii(rule):
    assert_example_holds(rule, lambda text: re.sub(r"(?<![a-z])x(?![a-km-z])", "größe", text))


@EACH_RULE
def test_inside_a_large_file(rule):
    """With 2,000 more names above the example, and 100 kB of comments below the last row."""
    rows = "".join(f" r{k}: 2 a_{k} + b_{k} >= 1\n" for k in range(1000))
    if rule.name == "list-dashes":  # it is about all the rows
        rows = "".join(f" - a_{k} + b_{k} >= 1\n" for k in range(1000))
    comments = "\\ a long remark on nothing in particular\n" * 2500

    def enlarged(text):
        if "Subject To\n" not in example_of(rule)[0]:
            return re.sub(r"(?m)^End$", lambda _: f"st\n{rows}{comments}End", text)
        text = text.replace("Subject To\n", f"Subject To\n{rows}")
        return re.sub(r"(?m)^End$", lambda _: f"{comments}End", text)

    if rule.name != "rows-without-heading":
        assert_example_holds(rule, enlarged)
    else:
        assert_example_holds(rule, lambda text: text.replace("End", f"{rows}{comments}End"))


def test_a_clean_file_does_not_import_the_rules():
    clean = [str(path) for path in GOOD_SAMPLES if not diagnostics(path.read_text())]
    program = (
        f"import sys, qcqpload\nfor path in {clean}: qcqpload.load(path)\n"
        "print([name for name in sys.modules if '.lint.rules' in name or '.lint.fix' in name])"
    )
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (len(clean), done.stdout) == (3, "[]\n")
