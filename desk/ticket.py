"""One auction as a firm sees it: the ticket while it is open, the result afterwards."""

from uuid import UUID

from django.http import HttpResponse
from django.shortcuts import redirect

from auctions import bidding, receipts
from auctions.access import auction_for
from auctions.cautions import NeedsConfirmation
from auctions.models import Auction
from auctions.summaries import auction_view
from control.outcomes import outcome
from desk.ticket_form import TicketForm, sentences
from fund.standing import standing
from journal.refusals import Refusal
from members.models import FIRM, TRADER
from portal import forms
from portal.calls import Call
from portal.pages import FORM, POST, done, form_page, page, show
from rulebook.values import Faults


class ReferenceForm(forms.ActionForm):
    model = bidding.Reference
    title = "Your reference price"
    intro = (
        "We warn you if a bid has the other sign, or is five times larger or smaller. "
        "Nobody outside your firm ever sees this price."
    )
    price = forms.amount(
        "Reference price",
        "What you would pay; negative if you would be paid. In a Hedging Auction, for one unit "
        "of portfolio A. Leave it empty to compare with your last bid.",
        required=False,
    )

    def payload(self, given: dict[str, object]) -> dict[str, object]:
        return {"price": None} | given


@page(*FIRM, methods=FORM)
def auction_page(call: Call, auction_id: UUID) -> HttpResponse:
    auction = auction_for(call.role, auction_id)
    if call.request.method != "POST":
        return _show(call, auction)
    call.role.require(TRADER)
    form = TicketForm.posted(call.request.POST)
    if "change" in call.request.POST:
        form.withdrawn = False
        return _show(call, auction, None if form.is_blank else form)
    try:
        bid = bidding.place_bid(call.role, auction, form.ticket(), call.arrived, form.key)
    except Faults as faults:
        return _show(call, auction, form, sentences(faults), 400)
    except NeedsConfirmation:
        check = bidding.check_bid(call.role, auction, form.ticket())
        view = auction_view(call.role, auction, call.now)
        return show(call, "desk/confirm", auction=view, form=form, check=check)
    except Refusal as refusal:
        message = refusal.message
        if refusal.code == "key_reused":
            form.key = TicketForm().key
            message = "This page was out of date, so nothing was changed. Check it and send again."
        return _show(call, auction, form, [message], refusal.status)
    return redirect("receipt", auction.id, bid.receipt)


def _show(
    call: Call,
    auction: Auction,
    form: TicketForm | None = None,
    errors: list[str] | None = None,
    status: int = 200,
) -> HttpResponse:
    view, bids = (
        auction_view(call.role, auction, call.now),
        receipts.listed_bids(call.role, auction),
    )
    duties = [duty for duty in view.duties if duty.duty != "excused"]
    wanted = form.member if form else call.request.GET.get("for")
    duty = next((duty for duty in duties if duty.member == wanted), next(iter(duties), None))
    current = next((b for b in bids if b.standing and duty and b.member == duty.member), None)
    if form is None:
        form = TicketForm.of(current, "", auction.currency) if current else TicketForm()
    closed = auction.is_closed
    return show(
        call,
        "desk/auction",
        status,
        auction=view,
        bids=bids[::-1],
        duty=duty,
        duties=duties,
        can_bid=duty and view.status == "open" and call.role.kind == TRADER,
        form=form,
        errors=errors,
        result=outcome(call.role, auction, call.now).result if closed else None,
        standing=standing(call.role, auction.default) if closed else None,
    )


@page(TRADER, methods=POST)
def check(call: Call, auction_id: UUID) -> HttpResponse:
    """The words under the ticket. They come from the code that will read the bid itself."""
    auction, form = auction_for(call.role, auction_id), TicketForm.posted(call.request.POST)
    try:
        checked = None if form.is_blank else bidding.check_bid(call.role, auction, form.ticket())
    except Faults as faults:
        return show(call, "desk/check", problems=sentences(faults))
    return show(call, "desk/check", check=checked)


@page(*FIRM)
def receipt(call: Call, auction_id: UUID, receipt_id: UUID) -> HttpResponse:
    auction = auction_for(call.role, auction_id)
    bid = receipts.receipt_for(call.role, auction, receipt_id)
    return show(call, "desk/receipt", bid=bid, auction=auction_view(call.role, auction, call.now))


@page(TRADER, methods=FORM)
def reference(call: Call, auction_id: UUID) -> HttpResponse:
    auction = auction_for(call.role, auction_id)

    def save(price: bidding.Reference) -> HttpResponse:
        bidding.set_reference(call.role, auction, price, call.now)
        return done(call, "Your reference price is saved.", "auction", auction.id)

    known = bidding.invitation_for(auction, call.role.firm, None).reference_price
    return form_page(call, ReferenceForm(call, {"price": known}), save, f"/auctions/{auction.id}/")
