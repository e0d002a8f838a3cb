"""A ticket's submission and its template's data, for an auction's page and for the desk."""

from dataclasses import dataclass, field
from typing import Any

from django.utils.crypto import salted_hmac

from auctions.bids import drafts, placement, receipts
from auctions.bids.draft_endings import ended_drafts
from auctions.bids.tickets import Prices
from auctions.bids.warnings import NeedsConfirmation, warnings_for
from auctions.models import Auction, Bid
from auctions.views import AuctionView, Duty, auction_view
from closeout.callers.calls import Call
from closeout.web.traders.ticket_form import TicketForm, first_field, sentences
from closeout_core.values import Faults
from journal.refusals import Refusal
from members.models import TRADER


@dataclass
class Sent:
    """What came of sending a ticket: a bid, a draft, warnings or errors."""

    form: TicketForm | None = None  # What to show again, if the bid was not taken.
    bid: Bid | None = None
    drafted: bool = False
    changing: bool = False  # Back from a warning.
    check: placement.Check | None = None  # What must be confirmed first.
    errors: list[str] = field(default_factory=list)
    status: int = 200


def send_ticket(call: Call, auction: Auction) -> Sent:
    call.role.require(TRADER)
    form = TicketForm.posted(call.request.POST, auction)
    if "change" in call.request.POST:
        form.withdrawn = False
        return Sent(None if form.is_blank else form, changing=True)
    try:
        if form.is_blank:
            raise Faults([(first_field(auction), "nothing is typed here")])
        if call.role.firm.bids_need_approval:
            drafts.draft_bid(call.role, auction, form.ticket(), call.arrived)
            return Sent(drafted=True)
        return Sent(
            bid=placement.place_bid(call.role, auction.id, form.ticket(), call.arrived, form.key)
        )
    except Faults as faults:
        form.mark(faults)
        return Sent(form, errors=sentences(faults), status=400)
    except NeedsConfirmation:
        return Sent(form, check=placement.check_bid(call.role, auction, form.ticket()))
    except Refusal as refusal:
        message = refusal.message
        if refusal.code == "key_reused":
            form.key = TicketForm().key
            message = "This page was out of date, so nothing was changed. Check it and send again."
        return Sent(form, errors=[message], status=refusal.status)


def ticket_context(call: Call, auction: Auction, sent: Sent, wanted: str | None) -> dict[str, Any]:
    """The data for a ticket's template.

    `wanted` is the firm to bid for. The ticket starts from its standing bid.
    """
    view, bids = (
        auction_view(call.role, auction, call.now),
        receipts.listed_bids(call.role, auction),
    )
    duties = [duty for duty in view.duties if duty.duty != "excused"]
    duty = next((duty for duty in duties if duty.member == wanted), next(iter(duties), None))
    current = next((b for b in bids if b.standing and duty and b.member == duty.member), None)
    form = sent.form or TicketForm.of(current or Prices(), auction)
    if sent.changing:
        form.focus = first_field(auction)
    return {
        "auction": view,
        "bids": bids[::-1],
        "current": current,
        "shortfall": shortfall(call, auction, current) if current else "",
        "appointee": _appointee(call, auction, duty),
        "drafts": drafts.draft_views(call.role, auction) if view.status == "open" else [],
        "ended_drafts": ended_drafts(call.role, auction)[::-1],
        "duty": duty,
        "duties": duties,
        "can_bid": duty and view.status == "open" and call.role.kind == TRADER,
        "needs_approval": call.role.firm.bids_need_approval,
        "form": form,
        "sent": sent,
        "names": firm_names(call, view),
        # By firm, not by its place in the list, which changes when one is excused.
        "uid": f"{auction.id.hex[:8]}-{duty.member.encode().hex() if duty else ''}",
        "typed_key": _typed_key(call),
        "version": _times_sent(call, auction, bids, duty.member if duty else ""),
    }


def shortfall(call: Call, auction: Auction, bid: receipts.ListedBid) -> str:
    """The warning for a standing bid that is below the firm's minimum.

    A ladder below the minimum is stored like any other, and must not look like a duty done.

    Its cost is worked out anew, as another auction may have closed since the receipt was signed.
    """
    if not bid.standing or all(each.code != "below_minimum" for each in bid.warnings):
        return ""
    invitation = auction.invitations.get(member__code=bid.member)
    found = warnings_for(auction, invitation, bid, bidder=call.role.firm)
    return next(each.message for each in found if each.code == "below_minimum")


def _appointee(call: Call, auction: Auction, duty: Duty | None) -> str:
    """The role and name of the firm that placed the standing bid of the caller's own."""
    if not (duty and duty.placed_by):
        return ""
    firm = call.role.house.members.get(code=duty.placed_by)
    return f"{auction.format.appointee_in_words}, {firm}"


def firm_names(call: Call, auction: AuctionView) -> dict[str, str]:
    """The names, by code, of the caller's own firm and of those that it bids for."""
    own = call.role.firm
    return {own.code: own.name or own.code} | {duty.member: duty.name for duty in auction.duties}


def _typed_key(call: Call) -> str:
    """The key with which the browser encrypts what is typed and not sent.

    It ends with the sign-in.
    """
    session = call.request.session.session_key or ""
    return salted_hmac("desk.typed", session, algorithm="sha256").hexdigest()


def _times_sent(call: Call, auction: Auction, bids: list[receipts.ListedBid], code: str) -> int:
    """How often this person has sent the ticket.

    What the browser kept is offered back only until this person next sends a ticket.
    """
    placed = sum((bid.entered_by, bid.member) == (str(call.role), code) for bid in bids)
    return placed + auction.drafts.filter(drafted_by=call.role, member__code=code).count()
