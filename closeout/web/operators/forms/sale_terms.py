"""The fields for lots, units and minimums. A plain auction's form has none of them."""

import re
from collections.abc import Mapping
from typing import Any

from django.forms import CharField, Field, Textarea, ValidationError
from django.utils.html import format_html
from django.utils.safestring import SafeString

from auctions.lots import Lots, Sale
from auctions.terms import PRICINGS, TIE_BREAKS
from closeout.web.common import forms

LINE = re.compile(r"(.+?)[\s:;,=]+(-?[0-9]+)")
USUAL = {"units": 1, "pricing": "pay_as_bid", "tie_break": "time"}
USUAL_MULTIPLE = "1.5"
SUGGESTED_FROM = "[name=units], [name=multiple], [name=mandatory], [name=invited]"


class MinimumsBox(Textarea):
    """The text of the minimums, under the controls that fill it with a suggestion."""

    def __init__(self, url: str) -> None:
        super().__init__({"rows": 5, "class": "figures", "spellcheck": "false"})
        self.url = url

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        return format_html(
            '<p class="suggesting"><button type="button" hx-get="{}" hx-include="{}" '
            'hx-target="#suggestion">Suggest by size</button> <label>adding up to '
            '<input name="multiple" value="{}" class="amount" size="4"> times the units</label></p>'
            '<div id="suggestion" role="status"></div>{}',
            self.url,
            SUGGESTED_FROM,
            USUAL_MULTIPLE,
            super().render(name, value, attrs, renderer),
        )


class Minimums(CharField):
    """A field with one line for each firm: its code, then its minimum."""

    def __init__(self, url: str, help_text: str) -> None:
        help_text = f"One a line: a firm's code, then its units. {help_text}"
        widget = MinimumsBox(url)
        super().__init__(
            label="Minimums by firm", help_text=help_text, required=False, widget=widget
        )

    def prepare_value(self, value: Any) -> Any:
        return as_lines(value) if isinstance(value, dict) else value

    def clean(self, value: Any) -> dict[str, str]:
        minimums: dict[str, str] = {}
        for line in filter(None, map(str.strip, super().clean(value).splitlines())):
            found = LINE.fullmatch(line)
            if not found:
                raise ValidationError(f'"{line}" should be a firm\'s code and then its units.')
            if found[1] in minimums:
                raise ValidationError(f"{found[1]} is given twice.")
            minimums[found[1]] = found[2]
        return minimums


def as_lines(minimums: Mapping[str, int]) -> str:
    return "\n".join(f"{code} {least}" for code, least in minimums.items())


def lot_fields(currency: str) -> dict[str, Field]:
    """For a lot whose files the operator brings."""
    fields: dict[str, Field] = {
        "lot": forms.text("Lot", f"Its name. Empty to sell all {currency} trades.", required=False),
        "rest_value": forms.amount(
            f"Value of the lots still to come, {currency}",
            "The trades that are in neither this lot nor one proposed before it. The loss counts "
            "them at this value until they are auctioned. Empty if there are none.",
            required=False,
        ),
    }
    fields["lot"].heading = "What is sold"  # type: ignore[attr-defined]
    return fields


def unit_fields(currency: str) -> dict[str, Field]:
    """How a currency or a lot is cut into units, and how these are bid for."""
    sides = [("A", "Portfolio A"), ("B", "Portfolio B")]
    fields: dict[str, Field] = {
        "units": forms.amount("Units for sale", "Identical slices. Prices are for one of them."),
        "disclose_units": forms.tick("Tell bidders how many units are for sale"),
        "pricing": forms.choice("Winners pay", PRICINGS.items()),
        "tie_break": forms.choice("At equal prices", TIE_BREAKS.items()),
        "sold_side": forms.choice(
            "The winners take over",
            sides,
            "To hide the side, have bidders price the trades and their opposite.",
            required=False,
            otherwise="The trades as shown: one-sided",
        ),
        "max_spread": forms.amount(
            f"Maximum spread, {currency}", "For one unit, if it is two-sided.", required=False
        ),
    }
    fields["units"].heading = "How it is bid for"  # type: ignore[attr-defined]
    return fields


def reserve_field(currency: str) -> Field:
    help_text = (
        "The least that a bidder must pay for one unit; negative for the most that it is paid. "
        "Until the close only you and one approver can read it. It is never told to bidders."
    )
    return forms.amount(f"Reserve price, {currency}", help_text, required=False)


def repeated(lots: Lots, lot: str | None) -> Sale | None:
    """The auction whose unsold units another auction of this lot would offer."""
    return next((sale for sale in lots.left_over() if sale.terms.lot == lot), None)


def as_repeat(sale: Sale) -> dict[str, Any]:
    """The terms from which the repeat of an auction starts."""
    kept = {"lot", "disclose_units", "pricing", "tie_break", "sold_side", "max_spread"}
    return sale.terms.model_dump(mode="json", include=kept) | {"units": sale.unsold}
