"""Template filters for money, ratios and times."""

import re
from collections.abc import Iterable, Mapping
from datetime import date, datetime
from decimal import Decimal
from difflib import SequenceMatcher
from fractions import Fraction
from html import escape

from django import template
from django.urls import reverse
from django.utils.html import format_html
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.safestring import SafeString

from auctions import terms
from auctions.bids import tickets
from closeout_core import money
from closeout_core.fault_wording import in_words
from closeout_core.rulebook.house.words import house_words
from closeout_core.rulebook.paragraphs import PARAGRAPHS
from closeout_core.rulebook.working import Working
from closeout_core.swaps.settlement.steps import SettlementStep
from journal.times import dated, in_house_time, timed

# Where a sentence has a date: not in quoted input, or in a name such as 2026-12-14.csv.
ISO_DAY = re.compile(
    r"(^|[,;] |\b(?:on|of|to|by|for|from|after|before|date|period) )"
    r"(\d{4}-\d\d-\d\d)(?=[ ,;]|\.?$|\. )"
)
register = template.Library()
register.filter("units", tickets.units)
register.filter("duration", terms.duration)
register.filter("in_words", in_words)
register.filter("house_words", house_words)
register.simple_tag(money.fund_currency, name="fund_currency")
register.filter("in_house_time", in_house_time)


@register.filter
def figure(amount: Decimal | str | None, currency: str = "") -> str:
    return "–" if amount in (None, "") else money.figure(Decimal(amount or 0), currency)


@register.filter
def written(amount: Decimal | str | None, currency: str = "") -> str:
    return "–" if amount in (None, "") else money.written(Decimal(amount or 0), currency)


@register.filter
def payment(price: Decimal, currency: str) -> str:
    return money.payment(price, currency)


@register.filter
def house_payment(price: Decimal | None, currency: str) -> str:
    return money.house_payment(price, currency)


@register.filter
def times(price: Decimal, units: int) -> Decimal:
    return price * units


@register.filter
def share(ratio: Fraction) -> str:
    """A ratio, exactly, with a rounded percentage beside it where that helps."""
    percent = f"{float(ratio):.1%}".replace(".0%", "%")
    return percent if ratio.denominator == 1 else f"{ratio} ({percent})"


@register.filter
def multiple(factor: Decimal) -> str:
    return f"{factor.normalize():f}"


@register.filter
def paragraph(number: int) -> str:
    return PARAGRAPHS[number]


@register.filter
def day(stored: date | str) -> str:
    """A day as people read it, also one that was stored in JSON."""
    return dated(date.fromisoformat(str(stored))) if stored else "–"


@register.filter
def worded(step: SettlementStep) -> str:
    return step.worded(dated)


@register.filter
def with_days(sentence: str) -> str:
    """A fault or a note with its dates as people read them. These are stored as text alone."""

    def shown(found: re.Match[str]) -> str:
        try:
            return found[1] + day(found[2])
        except ValueError:
            return found[0]

    return ISO_DAY.sub(shown, str(sentence))


@register.filter
def when(moment: datetime | None) -> str:
    return timed(moment)


@register.filter
def stopwatch(seconds: int | None) -> str:
    if seconds is None or seconds < 0:
        return "–" if seconds is None else "before the start"
    return f"{seconds // 60}:{seconds % 60:02}"


@register.filter
def countdown(moment: datetime) -> str:
    return format_html(
        '<time class="countdown" role="timer" datetime="{}"></time>', moment.isoformat()
    )


@register.filter
def words(code: object) -> str:
    return str(code).replace("_", " ").replace(".", " ")


@register.filter
def count(number: int) -> str:
    return f"{number:,}"


@register.filter
def size(amount: Decimal) -> Decimal:
    return abs(amount)


@register.filter
def pairs(mapping: Mapping[str, object]) -> list[tuple[str, object]]:
    """A mapping's items.

    In a template, `.items` would find a member or group that is called "items".
    """
    return list(mapping.items())


@register.filter
def worked(working: Iterable[Working] | None) -> SafeString:
    """Workings as HTML.

    This is no template: a page can hold over a thousand, and this is several times as quick.
    """
    return SafeString("".join(map(_worked, working or ())))


def _worked(how: Working) -> str:
    inputs = "".join(
        f'<dt>{_opening(name)}</dt><dd class="n">{escape(value)}</dd>'
        for name, value in how.inputs.items()
    )
    facts = f'<dl class="facts">{inputs}</dl>' if inputs else ""
    return (
        f'<div class="working"><p><strong>{escape(how.figure)}: {escape(how.value)}</strong> '
        f'<span class="muted">Clause {escape(how.clause)}</span></p>'
        f'<p class="formula">{_opening(how.formula)}</p>{facts}</div>'
    )


def _opening(text: str) -> str:
    return escape(text[:1].upper() + text[1:])


@register.filter
def marked_against(text: str, other: str) -> SafeString:
    """A text with those words marked that the other does not have in their place."""
    words, parts = text.split(), []
    for tag, start, end, *_ in SequenceMatcher(None, words, other.split(), False).get_opcodes():
        if run := escape(" ".join(words[start:end])):
            parts.append(run if tag == "equal" else f"<strong>{run}</strong>")
    return SafeString(" ".join(parts))


@register.filter
def entry(mapping: Mapping[str, object], key: str) -> object:
    return mapping.get(key)


@register.filter
def described(detail: object) -> str:
    """A journal entry's detail, on one line."""
    if isinstance(detail, dict):
        given = {name: value for name, value in detail.items() if value not in (None, "", [], {})}
        return "; ".join(f"{name.replace('_', ' ')}: {described(v)}" for name, v in given.items())
    if isinstance(detail, list):
        return ", ".join(map(described, detail))
    return {True: "yes", False: "no"}[detail] if isinstance(detail, bool) else str(detail)


@register.simple_tag(takes_context=True)
def firm_name(context: template.Context, code: str | None, otherwise: str = "") -> str:
    """A firm's name, with its code beside it. A page's names are fetched together, and once."""
    if name := context["me"]["firm_names"]().get(code):
        return format_html('{} <span class="muted">{}</span>', name, code)
    return code or otherwise


@register.simple_tag(takes_context=True)
def nav_link(context: template.Context, name: str, label: str, *arguments: object) -> str:
    url = reverse(name, args=arguments)
    if context["request"].path == url:
        return format_html('<a href="{}" aria-current="page">{}</a>', url, label)
    return format_html('<a href="{}">{}</a>', url, label)


@register.simple_tag(takes_context=True)
def came_from(context: template.Context) -> str:
    """The page of ours from which this request was made, if the browser names one."""
    if (request := context.get("request")) is None:  # A body was refused before it was read.
        return ""
    referer: str = request.headers.get("Referer", "")
    ours = "://" in referer and url_has_allowed_host_and_scheme(referer, request.get_host())
    return referer if ours else ""
