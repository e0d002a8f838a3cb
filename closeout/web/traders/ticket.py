"""One auction as a firm sees it: the ticket while it is open, the result afterwards."""

from collections import Counter
from decimal import Decimal
from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from auctions.access import auction_for
from auctions.bids import drafts, placement, receipts
from auctions.bids.draft_endings import ended_drafts
from auctions.models import Auction
from auctions.ranking import rankings
from auctions.views import Duty, auction_view
from closeout.apps.fund.waterfall.firm_standing import standing
from closeout.apps.portfolio.confirmations import confirmations_for
from closeout.callers.calls import Call, attachment
from closeout.reports.outcomes import outcome
from closeout.web.common import forms
from closeout.web.common.edit_forms import EditForm
from closeout.web.common.pages import FORM, POST, done, form_page, page, show
from closeout.web.traders.ticket_form import TicketForm, sentences
from closeout.web.traders.ticket_submission import (
    Sent,
    firm_names,
    send_ticket,
    shortfall,
    ticket_context,
)
from closeout_core.rulebook.proceeds import paid_for
from closeout_core.values import Faults
from members.models import COORDINATORS, FIRM, TRADER


class ReferenceForm(EditForm[Auction]):
    """The form for the price against which a firm's bids are checked for slips."""

    model = placement.Reference
    title = "Your reference price"
    intro = (
        "We warn you if a bid has the other sign, or is five times larger or smaller. "
        "With 0, we warn of any other price or, in a two-sided auction, of one beyond the spread. "
        "Nobody outside your firm ever sees this price."
    )
    price = forms.amount(
        "Reference price",
        "What you would pay; negative if you would be paid. Where you bid in lines, for one unit, "
        "and of portfolio A if there are two. Leave it empty to compare with your last bid.",
        required=False,
    )

    def stored(self, row: Auction) -> dict[str, object]:
        return dict(placement.reference_of(self.role, row))

    def payload(self, given: dict[str, object]) -> dict[str, object]:
        return {"price": None} | given


@page(*FIRM, methods=FORM)
def auction_page(call: Call, auction_id: UUID) -> HttpResponse:
    auction = auction_for(call.role, auction_id)
    sent = send_ticket(call, auction) if call.request.method == "POST" else Sent()
    if sent.bid:
        return redirect("receipt", auction.id, sent.bid.receipt)
    if sent.drafted:
        wanted = {"for": code} if (code := call.request.POST.get("member")) else {}
        return redirect(reverse("auction", args=[auction.id], query=wanted))
    code = call.request.POST.get("member", call.text("for"))
    if auction.is_closed and auction.format.appointee_takes_award:
        code = call.role.firm.code  # The verdict is the firm's own, so its own bid goes with it.
    context = ticket_context(call, auction, sent, code)
    if sent.check:
        return show(call, "traders/confirm", **context)
    if auction.is_closed:
        context |= _result(call, auction, context["duty"])
        context["confirmations"] = confirmations_for(call.role, auction)
    return show(call, "traders/auction", sent.status, **context)


def _result(call: Call, auction: Auction, duty: Duty | None) -> dict[str, object]:
    """A firm's result in a closed auction.

    A firm's ranking stands only under its own result, never under that of its client.
    """
    result = outcome(call.role, auction, call.now, duty.member if duty else None).result
    if duty and not duty.own and not auction.format.appointee_takes_award:
        return {"result": result}
    ranks, code = rankings(auction, call.role.firm), call.role.firm.code
    by_price: Counter[Decimal] = Counter()
    for award in result.awards:
        by_price[award.price] += award.units
    return {
        "result": result,
        "by_price": list(by_price.items()),
        "units_won": by_price.total(),
        "to_pay": paid_for(result.awards),
        "standing": standing(call.role, auction.default),
        "move": ranks.by_result(auction, code),
        "cure": ranks.if_cured(auction, code, getattr(result, "failed_units", 0)),
    }


@page(TRADER, *COORDINATORS, methods=POST)
def draft(call: Call, auction_id: UUID, draft_id: UUID) -> HttpResponse:
    auction = auction_for(call.role, auction_id)
    if "approve" not in call.request.POST:
        if placed := drafts.bid_from(call.role, auction, draft_id):
            told = (
                f"Not discarded: {placed.entered_by} has approved this draft. Here is its receipt."
            )
            messages.warning(call.request, told)
            return redirect("receipt", auction.id, placed.receipt)
        if draft_id in (each.id for each in ended_drafts(call.role, auction)):
            return done(call, "That draft had ended already, and is no bid.", "auction", auction.id)
        drafts.discard_draft(call.role, auction, draft_id, call.now)
        return done(call, "The draft is discarded.", "auction", auction.id)
    bid = drafts.approve_draft(call.role, auction, draft_id, call.arrived)
    return redirect("receipt", auction.id, bid.receipt)


@page(TRADER, methods=POST)
def check(call: Call, auction_id: UUID) -> HttpResponse:
    """The words under the ticket. They come from the code that will read the bid itself."""
    auction = auction_for(call.role, auction_id)
    form = TicketForm.posted(call.request.POST, auction)
    try:
        checked = None if form.is_blank else placement.check_bid(call.role, auction, form.ticket())
    except Faults as faults:
        return show(call, "traders/check", problems=sentences(faults))
    return show(call, "traders/check", check=checked)


@page(*FIRM)
def receipt(call: Call, auction_id: UUID, receipt_id: UUID) -> HttpResponse:
    auction = auction_for(call.role, auction_id)
    bid = receipts.receipt_for(call.role, auction, receipt_id)
    view = auction_view(call.role, auction, call.now)
    names, short = firm_names(call, view), shortfall(call, auction, bid)
    return show(call, "traders/receipt", bid=bid, auction=view, names=names, shortfall=short)


@page(*FIRM)
def receipt_file(call: Call, auction_id: UUID, receipt_id: UUID) -> HttpResponse:
    bid = receipts.receipt_for(call.role, auction_for(call.role, auction_id), receipt_id)
    return attachment(
        call, f"receipt-{bid.id}.json", bid.model_dump_json(indent=1), "application/json"
    )


@page(TRADER, methods=FORM)
def reference(call: Call, auction_id: UUID) -> HttpResponse:
    auction = auction_for(call.role, auction_id)

    def save(price: placement.Reference) -> HttpResponse:
        placement.set_reference(call.role, auction, price, call.now)
        return done(call, "Your reference price is saved.", "auction", auction.id)

    return form_page(call, ReferenceForm(call, auction), save, f"/auctions/{auction.id}/")
