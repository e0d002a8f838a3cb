"""The pages that propose an auction."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from pydantic import ValidationError

from auctions.minimums import MinimumsWanted, suggest
from auctions.proposed_auctions import NewDmAuction, NewHedgingAuction
from closeout.apps.portfolio import lots, units
from closeout.apps.portfolio.book import batch_ids
from closeout.callers.calls import Call
from closeout.web.common import choices
from closeout.web.common.pages import FORM, form_page, page, proposed, show
from closeout.web.operators.forms import auctions as forms
from closeout.web.operators.forms.lots import BookUnitForm
from closeout.web.operators.forms.sale_terms import as_lines
from closeout.workflows import announce
from closeout.workflows.unit_trial import try_terms
from closeout_core.fault_wording import sentences
from closeout_core.values import Faults
from members.defaults.access import default_for, default_view
from members.defaults.models import Default
from members.models import OPERATOR

TEMPLATE = "operators/auction_form"


def choose_unit(call: Call, default: Default, title: str) -> HttpResponse:
    """The page that asks for the unit. It comes first, as who may be invited depends on it."""
    known = choices.units(default)
    return show(call, "operators/units", default=default_view(default), units=known, title=title)


def _with_own_files(
    call: Call, default: Default, form: forms.AuctionForm, *, in_book: bool = False
) -> HttpResponse:
    def act(new: NewHedgingAuction | NewDmAuction) -> HttpResponse:
        return proposed(call, announce.propose_auction(call.role, default, new, call.now))

    portfolio = reverse("portfolio", args=[default.id]) if in_book else None
    back = reverse("default", args=[default.id])
    return form_page(call, form, act, back, TEMPLATE, portfolio=portfolio)


@page(OPERATOR, methods=FORM)
def new_hedging_auction(call: Call, default_id: int) -> HttpResponse:
    default = default_for(call.role, default_id)
    if (unit := chosen_unit(call, default)) is None:
        return choose_unit(call, default, forms.HedgingForm.title)
    form, in_book = forms.HedgingForm(call, default, *unit), bool(batch_ids(default, *unit))
    return _with_own_files(call, default, form, in_book=in_book)


@page(OPERATOR, methods=FORM)
def new_dm_auction(call: Call, default_id: int) -> HttpResponse:
    """Propose a DM Auction: from the book if it holds the trades, or else from uploaded files."""
    default = default_for(call.role, default_id)
    if (unit := chosen_unit(call, default)) is None:
        return choose_unit(call, default, forms.DmForm.title)
    if not batch_ids(default, *unit):
        return _with_own_files(call, default, forms.DmForm(call, default, *unit))

    if not call.text("lot") and lots.lots_of(default, *unit).exists():
        return _choose_lot(call, default, *unit)

    def act(offer: units.UnitOffer) -> HttpResponse:
        terms = units.sealed(call.role, default, offer)
        try_terms(call.role, default, terms.terms, call.now)
        return redirect("task", units.start_unit(call.role, default, terms, call.now).id)

    form, back = BookUnitForm(call, default, *unit), reverse("default", args=[default.id])
    return form_page(call, form, act, back, TEMPLATE)


def _choose_lot(call: Call, default: Default, group: str, currency: str) -> HttpResponse:
    """A currency that is cut is sold lot by lot, from the page that shows their figures."""
    if call.request.method == "POST":
        lots.require_sellable(
            default, group, currency, None
        )  # It was cut since the form was shown.
    messages.info(
        call.request, f"The {currency} trades in {group} are cut. Choose the lot to sell."
    )
    return redirect("portfolio", default.id)


@page(OPERATOR)
def suggest_minimums(call: Call, default_id: int) -> HttpResponse:
    """The answer to the form's button. It stores nothing."""
    default, asked = default_for(call.role, default_id), call.request.GET
    given = {name: call.text(name) for name in ("group", "currency", "units", "multiple")}
    firms = [*asked.getlist("mandatory"), *asked.getlist("invited")]
    try:
        wanted = MinimumsWanted.model_validate(given | {"members": firms})
        found = suggest(call.role, default, wanted).minimums
    except ValidationError as error:
        return show(call, "operators/suggestion", problems=sentences(Faults.of(error)))
    except Faults as faults:
        return show(call, "operators/suggestion", problems=sentences(faults))
    shown = {"lines": as_lines(found), "total": sum(found.values()), "group": wanted.group}
    return show(call, "operators/suggestion", 200, **shown)


def chosen_unit(call: Call, default: Default) -> tuple[str, str] | None:
    """The chosen unit's group and currency. With only one unit, there is nothing to choose."""
    known = list(dict(choices.units(default)))
    unit = known[0] if len(known) == 1 else call.text("unit")
    group, _, currency = unit.rpartition("/")
    return (group, currency) if unit in known else None
