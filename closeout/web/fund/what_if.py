"""Both what-ifs. The operator's is posted, so that no supposed price ends up in an access log."""

from collections.abc import Mapping
from typing import Any
from uuid import UUID

from django.http import HttpResponse

from auctions.access import auction_for
from auctions.views import auction_view
from closeout.apps.fund.waterfall.live_case import case_and_result
from closeout.apps.fund.what_if.for_operators import Supposition, suppose, units_of
from closeout.apps.fund.what_if.for_traders import firm_what_if
from closeout.apps.fund.what_if.outcomes import Attempt
from closeout.apps.portfolio.unit_figures import disclosed_margin
from closeout.callers.calls import Call
from closeout.web.common import forms
from closeout.web.common.pages import FORM, page, show
from closeout.web.fund.charts import reach_chart
from closeout_core.fault_wording import sentences
from closeout_core.money import written
from closeout_core.rulebook.case import Case
from closeout_core.rulebook.dm import DmResult
from closeout_core.rulebook.proceeds import paid_for, rests
from closeout_core.rulebook.result import Result
from closeout_core.values import Faults
from members.defaults.access import default_for, default_view
from members.models import FIRM, HOUSE


class WhatIfForm(forms.ActionForm):
    """The form for the prices and losses that an operator wants to try."""

    model = Supposition

    def __init__(self, call: Call, case: Case, result: Result) -> None:
        super().__init__(call)
        self.units = {f"prices.{g}.{currency}": (g, currency) for g, currency in units_of(case)}
        self.groups = {f"losses.{group}": group for group in case.relevant}
        for name, (group, currency) in self.units.items():
            self.fields[name] = forms.amount(
                f"{currency} price in {group}",
                _price_now(case, result.dm_auctions, group, currency),
                required=False,
            )
        for name, group in self.groups.items():
            hint = "After collateral. It overrides the prices."
            self.fields[name] = forms.fund_amount(f"Loss in {group}", hint, required=False)
        self.fields["full_assessments"] = forms.tick("All Further Contributions are delivered")

    def payload(self, given: dict[str, Any]) -> dict[str, Any]:
        prices: dict[str, dict[str, str]] = {}
        for name, (group, currency) in self.units.items():
            if name in given:
                prices.setdefault(group, {})[currency] = given[name]
        losses = {group: given[name] for name, group in self.groups.items() if name in given}
        return {"prices": prices, "losses": losses, "full_assessments": given["full_assessments"]}


def _price_now(case: Case, results: Mapping[str, DmResult], group: str, currency: str) -> str:
    unit = (group, currency)
    sales = [sale for sale in case.dm_auctions if (sale.group, sale.currency) == unit]
    awards = [award for sale in sales for award in results[sale.id].awards]
    traded = [t for t in case.independent_trades if (t.group, t.currency) == unit and not t.partial]
    if not awards and not traded:
        return "Not sold yet."
    received = written(paid_for(awards) + sum(trade.price for trade in traded), currency)
    if any(lot[:2] == unit for lot in rests(case, results)):
        return f"For all lots and units together. Those sold so far went for {received}."
    return f"Sold at {received}."


@page(*HOUSE, methods=FORM)
def what_if(call: Call, default_id: int) -> HttpResponse:
    default, status = default_for(call.role, default_id), 200
    form = WhatIfForm(call, *case_and_result(default))
    try:
        supposed = suppose(call.role, default, form.value() if form.is_bound else Supposition())
    except Faults as faults:
        form.add_faults(faults)
        supposed, status = suppose(call.role, default, Supposition()), 400
    return show(
        call,
        "fund/what_if",
        status,
        default=default_view(default),
        form=form,
        supposed=supposed,
        charts=[reach_chart(reach) for reach in supposed.reaches],
    )


@page(*FIRM)
def firm_what_if_page(call: Call, auction_id: UUID) -> HttpResponse:
    auction, problems = auction_for(call.role, auction_id), []
    margin = disclosed_margin(auction)
    try:
        found = firm_what_if(call.role, auction, call.query(Attempt), margin)
    except Faults as faults:
        found = firm_what_if(call.role, auction, Attempt(), margin)
        problems = sentences(faults)
    return show(
        call,
        "fund/firm_what_if",
        400 if problems else 200,
        auction=auction_view(call.role, auction, call.now),
        found=found,
        rows=[found.today, *found.prospects],
        problems=problems,
    )
