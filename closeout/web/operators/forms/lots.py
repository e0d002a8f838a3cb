"""Cutting the book, deciding on a client's account, hedging positions, and selling a lot."""

import re
from collections.abc import Sequence
from typing import Any

from django.forms import ValidationError

from closeout.apps.portfolio import book, lots
from closeout.apps.portfolio.accounts import AccountDecision
from closeout.apps.portfolio.ported_accounts import PortedAccount
from closeout.apps.portfolio.position_hedges import HedgePosition, PositionHedge
from closeout.apps.portfolio.split_terms import DETAIL, BookSplit
from closeout.apps.portfolio.units import DISCLOSURES, UnitOffer, positions_for_sale
from closeout.callers.calls import Call
from closeout.web.common import forms
from closeout.web.operators.forms.auctions import OpenHedgingForm, UnitForm
from closeout_core.positions.bidder_files import further_columns
from closeout_core.tables import FileFaults, Table, read_table
from members.defaults.models import Default

METHODS = {
    "whole": "One lot",
    "margin": "Lots of about equal margin, with hedges kept beside what they hedge",
    "maturity": "Lots by maturity",
    "index": "Lots by index",
    "product": "Lots by product",
    "account": "Lots by account",
    "list": "Lots from a list of trades",
}


def _pasted(text: str, columns: Sequence[str]) -> Table:
    """Lines that were typed or pasted from a spreadsheet, with or without a header."""
    try:
        table = read_table("The lines", text.encode(), columns[:2], headerless=columns)
    except FileFaults as error:
        raise ValidationError(list(map(str, error.faults))) from None
    if table.faults:
        raise ValidationError(list(map(str, table.faults[:10])))
    return table


class SplitForm(forms.ActionForm):
    """The form for cutting a currency into lots and units."""

    model = BookSplit
    intro = "You will see each lot's value, DV01 and margin before the book is cut."
    button = "Work out the lots"
    by = forms.choice("Cut into", METHODS.items())
    count = forms.amount("Number of lots", required=False)
    maturities = forms.text("Bands end at", "Tenors or dates, such as 2Y, 10Y.", required=False)
    lists = forms.long_text(
        "Trades by lot",
        "One a line: the lot's name, then a comma or a tab, then the trade's id. Bidders see the "
        "names. The trades that are not listed form one more lot.",
        required=False,
    )
    units = forms.amount(
        "Identical units in each lot", "Contracts that do not divide form a remainder lot."
    )

    def __init__(
        self, call: Call, default: Default, group: str, currency: str, earlier: dict[str, Any]
    ) -> None:
        self.unit = {"group": group, "currency": currency}
        self.title = f"Cut the {currency} trades in {group} into lots"
        lines = [f"{lot}\t{name}" for lot, ids in earlier.get("lists", {}).items() for name in ids]
        typed = {"maturities": ", ".join(earlier.get("maturities", ())), "lists": "\n".join(lines)}
        known = {name: value for name, value in earlier.items() if value}
        super().__init__(call, {"by": "whole", "count": 2, "units": 1} | known | typed)
        free = lots.lots_of(default, group, currency)
        if free := free.exclude(name__in=lots.fixed_lots(default, group, currency)):
            named = [(lot.name, f"{lot.name}: {lot.about}") for lot in free]
            self.fields["lots"] = forms.several("Lots to cut anew", named, "With none ticked, all.")

    def clean_maturities(self) -> list[str]:
        return re.findall(r"[^\s,;]+", self.cleaned_data["maturities"])

    def clean_lists(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        if (text := self.cleaned_data["lists"]) and self.data.get("by") == "list":
            for number, row in _pasted(text, ("lot", "id")).records("lot", "id"):
                if not all(row.values()):
                    raise ValidationError(f"Line {number} needs a lot's name and a trade's id.")
                found.setdefault(row["lot"], []).append(row["id"])
        return found

    def payload(self, given: dict[str, Any]) -> dict[str, Any]:
        unused = {field for method, field in DETAIL.items() if method != given["by"]}
        return self.unit | {name: value for name, value in given.items() if name not in unused}


class AccountForm(forms.ActionForm):
    """What the forms about one of the defaulter's accounts share. Its address names the account."""

    def __init__(self, call: Call) -> None:
        self.which = {"group": call.text("group"), "account": call.text("account")}
        self.title = self.title.format(**self.which)
        super().__init__(call)

    def payload(self, given: dict[str, Any]) -> dict[str, Any]:
        return self.which | given


class ReleaseForm(AccountForm):
    """The form for releasing a client's positions for sale."""

    model = AccountDecision
    title = "Release account {account} in {group}"
    intro = (
        "Its positions can then be sold. In a currency that is cut, they form a lot of their own."
    )
    button = "Release it"
    reason = forms.long_text("Reason", "Such as that no member has taken it in the porting period.")


class HoldBackForm(AccountForm):
    """The form for holding a released account back again."""

    model = AccountDecision
    title = "Hold back account {account} in {group}"
    intro = "Its positions leave their lots, and cannot be sold until they are released again."
    button = "Hold it back"
    reason = forms.long_text("Reason")


class PortedForm(AccountForm):
    """The form for recording that an account has been ported."""

    model = PortedAccount
    title = "Record account {account} in {group} as ported"
    intro = (
        "Once this is approved, its positions, their value and its collateral leave the default."
    )
    button = "Propose"
    to = forms.text("Ported to", "The clearing member that took it.")
    settled_value = forms.ByCurrency(
        "Its value at the last variation settlement",
        "One a line for each of its currencies: the code, then the amount. The default's own "
        "figure is lowered by this. Give 0 if that figure left the account out.",
    )


class PositionHedgeForm(OpenHedgingForm):
    """The form for a Hedging Auction of positions."""

    model = PositionHedge
    lines = forms.long_text(
        "One unit of the hedge",
        "One a line: the instrument, then a comma or a tab, then the quantity that the book buys, "
        "or with a minus sells. Its value and margin may follow. Bidders see it from both sides.",
    )
    field_order = ("lines",)

    def __init__(self, call: Call, default: Default, group: str, currency: str) -> None:
        super().__init__(call, default, group, currency)
        del self.fields["products"]

    def clean_lines(self) -> list[dict[str, Any]]:
        names = list(HedgePosition.model_fields)
        table, lines = _pasted(self.cleaned_data["lines"], names), []
        numbers = table.numbers(names[1:])
        for number, row in table.records(*names):
            try:
                figures = {name: numbers.amount(row[name]) for name in names[1:] if row[name]}
            except ValueError as error:
                raise ValidationError(f"Line {number}: {error}.") from None
            lines.append({"instrument": row["instrument"], **figures})
        return lines


class BookUnitForm(UnitForm):
    """The form for a DM Auction of a currency or a lot of the book. Its address names the lot."""

    model = UnitOffer

    def ask_for_terms(self, call: Call, default: Default, group: str, currency: str) -> None:
        name = call.text("lot")
        if lot := lots.lots_of(default, group, currency).filter(name=name).first():
            self.title = f"{self.title}, lot {lot.name}"
            self.is_full |= lot.units > 1
        self.unit_of = {"lot": name} if name else {}
        super().ask_for_terms(call, default, group, currency)
        if lot:
            self.initial = {**self.initial, "units": lot.units}
        if book.batches_in(default, group, currency, name).filter(kind="positions").exists():
            positions = positions_for_sale(default, group, currency, name)
            columns = [(each, each) for each in further_columns(positions)]
            always = (
                "They always get instrument, quantity and currency, and never an account or id."
            )
            if columns:
                self.fields["columns"] = forms.several(
                    "Further columns that bidders get", columns, always
                )
            self.fields["disclosure"] = forms.choice(
                "Figures that bidders get", DISCLOSURES.items()
            )
            self.initial = {**self.initial, "disclosure": "trades"}
            self.fields["mid_market_value"].help_text = "Only to replace the sum of the positions'."

    def payload(self, given: dict[str, Any]) -> dict[str, Any]:
        return super().payload(given) | self.unit_of
