"""Each kind of auction has a whole format, and no other code guesses at the kind."""

import ast
import inspect
import re

import pytest

from auctions.formats.base import Format
from auctions.formats.dm import DmFormat
from auctions.formats.registry import format_of
from auctions.models import Auction
from tests.shared import ROOT

FORMATS = ("auctions/formats/", "hedging/format.py")
NAMES, VALUES = "|".join(Auction.Kind.names), "|".join(Auction.Kind.values)
TITLES = "|".join(value.title().replace("_", "") for value in Auction.Kind.values)
KIND = rf"""Kind\.(?:{NAMES})\b|["'](?:{VALUES})["']"""
CLASS = rf"(?:{TITLES})(?:Terms|Format|Auction|Bid|Result)\b"
WORTH_PARSING = re.compile(rf"{KIND}|{CLASS}|\.(record|outcome)(\[|\.get)")


def mentions(pattern, *nodes):
    return any(re.search(pattern, ast.unparse(node)) for node in nodes if node)


def is_a_guess(node):
    """Whether this would go on passing mypy, and be wrong, once there is another format."""
    match node:
        case ast.Compare(left=left, comparators=others):
            return mentions(KIND, left, *others)
        case ast.Dict(keys=keys):
            return mentions(KIND, *keys)
        case ast.Call(func=ast.Name("isinstance"), args=[_, classes]):
            return mentions(CLASS, classes)
        case ast.Call(func=ast.Attribute(attr="filter" | "exclude"), keywords=keywords):
            return mentions(KIND, *keywords)
        case ast.Match(cases=cases) if mentions(f"{KIND}|{CLASS}", *(c.pattern for c in cases)):
            return not mentions(r"^assert_never\(", cases[-1].body[0])
        case ast.Subscript(value=stored) | ast.Attribute(value=stored, attr="get"):
            return isinstance(stored, ast.Attribute) and stored.attr in ("record", "outcome")
    return False


def guesses(source):
    if not WORTH_PARSING.search(source):
        return []
    return [node.lineno for node in ast.walk(ast.parse(source)) if is_a_guess(node)]


def test_outside_the_formats_the_kind_is_tested_only_by_an_exhaustive_match():
    found = [
        f"{name}:{line}"
        for package in ("auctions", "hedging", "closeout")
        for path in (ROOT / package).rglob("*.py")
        if not (name := path.relative_to(ROOT).as_posix()).startswith(FORMATS)
        for line in guesses(path.read_text())
    ]
    assert found == [], "Ask auction.format, or end a match with assert_never."


def test_no_template_tests_the_kind():
    templates = list((ROOT / "templates").rglob("*.html"))
    test = re.compile(rf"{{% (?:el)?if [^%]*(?:{KIND})")
    assert templates
    assert [path.name for path in templates if test.search(path.read_text())] == []


@pytest.mark.parametrize(
    "source",
    [
        "a if auction.kind == Auction.Kind.DM else b",
        "kind in ('hedging',)",
        "{'dm': a, 'hedging': b}",
        "isinstance(terms, HedgingTerms)",
        "auctions.exclude(kind=Auction.Kind.HEDGING)",
        "match terms:\n case DmTerms(): a\n case _: b",
        "auction.outcome['price']",
        "auction.record.get('bids')",
    ],
)
def test_a_guess_is_noticed(source):
    assert guesses(source) == [1]


@pytest.mark.parametrize("kind", Auction.Kind)
def test_each_kind_has_a_format_that_answers_every_question(kind):
    format_ = format_of(kind)
    assert not inspect.isabstract(format_)
    assert [name for name in Format.__annotations__ if not hasattr(format_, name)] == []
    assert format_.terms_model.model_fields["kind"].default == kind


def test_a_format_refuses_an_auction_of_another_kind():
    unit = {"code": "H1", "group": "IRS", "currency": "EUR", "window_seconds": 60}
    hedge = {"units": 3, "minimum_units": 1, "max_spread": "5", "hedge_side": "A", "invited": []}
    auction = Auction(kind="hedging", code="H1", terms_json={"kind": "hedging", **unit, **hedge})
    assert (auction.format.awards(), auction.format.unsold_units()) == ((), 3)
    with pytest.raises(TypeError, match="Hedging Auction H1 is no DM Auction"):
        DmFormat(auction)
