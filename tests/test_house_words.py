"""No text for users names EUR as the fund's currency, BaFin or a clause, but through a mechanism.

docs/architecture.md, "A house's currency and words", says what to write instead.
"""

import ast
import re

import pytest

from tests.shared import ROOT

PACKAGES = ("closeout", "hedging", "auctions", "members")
# Numbers 3 to 6 of the Default Rules. Those of Chapter II, which start with 1 or 2, stay.
EUREX = re.compile(
    r"BaFin|the Default Rules|(?<![\d.,])[3-6]\.\d(\.\d\b(?!\.\d)| \(\w+\))|\([3-6]\.\d\)"
)
EURO = re.compile(r"(,|\b[Ii]n|per|the) EUR\b(?![-;]| [\d{]| swaps| trades)|>EUR<")
TRANSLATED = re.compile(r'"[^"]*"\|house_words')
# Their texts are translated where they are used, or are about the built-in rules on purpose.
TABLES = ("journal/sentences.py", "statements/timeline.py", "fund/item_form.py", "/demo/")


def untranslated(source):
    """The texts in Python code that cite Eurex or name EUR, with their lines."""
    tree, fine = ast.parse(source), set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Expr):  # A docstring.
            fine.add(node.value)
        elif (isinstance(node, ast.keyword) and node.arg in ("clause", "description")) or (
            isinstance(node, ast.Assign) and "clause" in ast.unparse(node.targets[0]).lower()
        ):
            fine.update(ast.walk(node.value))
        elif isinstance(node, ast.Call) and ast.unparse(node.func).endswith("house_words"):
            fine.update(ast.walk(node))
        elif isinstance(node, ast.Compare) and ast.unparse(node.left).endswith("how.clause"):
            yield node.lineno, "a working's clause is the house's own: find it by its figure"
    for node in ast.walk(tree):
        is_text = isinstance(node, ast.Constant) and isinstance(node.value, str)
        if is_text and node not in fine and (EUREX.search(node.value) or EURO.search(node.value)):
            yield node.lineno, node.value


def test_no_text_in_the_code_holds_only_for_eurex():
    found = [
        f"{path.relative_to(ROOT)}:{line}: {text}"
        for package in PACKAGES
        for path in (ROOT / package).rglob("*.py")
        if not any(part in path.as_posix() for part in ("/migrations/", "/settings/"))
        for line, text in untranslated(path.read_text())
        if not any(part in path.as_posix() for part in TABLES) or EURO.search(text)
    ]
    assert found == []


def test_no_template_holds_only_for_eurex():
    found = [
        f"{path.relative_to(ROOT)}:{number}: {wrong[0]}"
        for path in (ROOT / "templates").rglob("*.html")
        for number, line in enumerate(path.read_text().splitlines(), 1)
        if (wrong := EUREX.search(TRANSLATED.sub("", line)) or re.search(r"\bEUR\b(?!-)", line))
    ]
    assert found == []


@pytest.mark.parametrize(
    ("code", "count"),
    [
        ('x = "Amount, EUR"', 1),
        ('x = f"{firm} must bid, by 4.3.3 (2)"', 1),
        ('x = "BaFin is told"', 1),
        ("x = how.clause == THRESHOLD_CLAUSE", 1),
        ('x = house_words("BaFin is told (4.1.3)")', 0),
        ('x = "Such as EUR USD, or 3.2m on EUR-ESTR"', 0),
    ],
)
def test_the_search_finds_what_it_should(code, count):
    assert len(list(untranslated(code))) == count
