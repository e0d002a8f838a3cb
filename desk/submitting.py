"""Sending a ticket, from an auction's own page or from the desk that shows several."""

from dataclasses import dataclass, field
from typing import Any

from auctions import bidding, drafts, receipts
from auctions.cautions import NeedsConfirmation
from auctions.models import Auction, Bid
from auctions.summaries import auction_view
from desk.ticket_form import TicketForm, sentences
from journal.refusals import Refusal
from members.models import TRADER
from portal.calls import Call
from rulebook.values import Faults


@dataclass
class Sent:
    form: TicketForm | None = None  # What to show again, if the bid was not taken.
    bid: Bid | None = None
    drafted: bool = False
    check: bidding.Check | None = None  # What must be confirmed first.
    errors: list[str] = field(default_factory=list)
    status: int = 200


def send_ticket(call: Call, auction: Auction) -> Sent:
    call.role.require(TRADER)
    form = TicketForm.posted(call.request.POST)
    if "change" in call.request.POST:
        form.withdrawn = False
        return Sent(None if form.is_blank else form)
    try:
        if call.role.firm.bids_need_approval:
            drafts.draft_bid(call.role, auction, form.ticket(), call.arrived)
            return Sent(drafted=True)
        return Sent(
            bid=bidding.place_bid(call.role, auction.id, form.ticket(), call.arrived, form.key)
        )
    except Faults as faults:
        return Sent(form, errors=sentences(faults), status=400)
    except NeedsConfirmation:
        return Sent(form, check=bidding.check_bid(call.role, auction, form.ticket()))
    except Refusal as refusal:
        message = refusal.message
        if refusal.code == "key_reused":
            form.key = TicketForm().key
            message = "This page was out of date, so nothing was changed. Check it and send again."
        return Sent(form, errors=[message], status=refusal.status)


def ticket_context(call: Call, auction: Auction, sent: Sent, wanted: str | None) -> dict[str, Any]:
    """`wanted` is the firm to bid for. The ticket starts from its standing bid."""
    view, bids = (
        auction_view(call.role, auction, call.now),
        receipts.listed_bids(call.role, auction),
    )
    duties = [duty for duty in view.duties if duty.duty != "excused"]
    duty = next((duty for duty in duties if duty.member == wanted), next(iter(duties), None))
    current = next((b for b in bids if b.standing and duty and b.member == duty.member), None)
    usual = TicketForm.of(current, "", auction.currency) if current else TicketForm()
    return {
        "auction": view,
        "bids": bids[::-1],
        "current": current,
        "drafts": drafts.draft_views(call.role, auction) if view.status == "open" else [],
        "duty": duty,
        "duties": duties,
        "can_bid": duty and view.status == "open" and call.role.kind == TRADER,
        "needs_approval": call.role.firm.bids_need_approval,
        "form": sent.form or usual,
        "sent": sent,
        "uid": f"{auction.id.hex[:8]}-{duties.index(duty) if duty else 0}",
    }
