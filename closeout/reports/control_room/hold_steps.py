"""What operators must do about an auction that is held, will be, or has not been followed up."""

from collections.abc import Iterator
from datetime import datetime

from django.urls import reverse

from auctions import holds
from auctions.models import Auction
from closeout.reports.control_room.next_step import NextStep
from journal.times import timed


def hold_steps(auction: Auction, now: datetime) -> Iterator[NextStep]:
    def way(label: str, name: str) -> tuple[str, str]:
        return label, reverse(name, args=[auction.id])

    if auction.follow_up and auction.status(now) == "closed":
        if auction.follow_up == Auction.FollowUp.FAILED or not auction.held_at:
            yield NextStep(
                text=f"The result of {auction} stands, but its offers, invoices or bookings are "
                "not done. They are tried again, and until then nothing can be published. If this "
                "stays, have the server's log read.",
                urgent=True,
            )
        return
    causes = holds.causes(auction, now)
    why = "".join(f" {cause.words(timed)}." for cause in causes)
    reopen, cancel = way("Reopen", "extend"), way("Cancel", "cancel")
    due_at = None
    if any(cause.kind == "unreadable" for cause in causes):
        text, ways = f"{auction} can only be cancelled, and announced anew.{why}", [cancel]
    elif auction.is_held and now < (stale_at := holds.stale_at(auction)):
        text = (
            f"{auction} is held, and waits for two operators.{why} "
            "Once its prices are stale, it can only be reopened or cancelled."
        )
        ways, due_at = [reopen, way("Decide as it stands", "decide"), cancel], stale_at
    elif auction.is_held:
        text = f"{auction} is held, and its prices are too stale to be decided on.{why}"
        ways = [reopen, cancel]
    elif causes:
        text = f"As things stand, {auction} will be held at its closing time.{why}"
        ways = [way("Extend", "extend")] if auction.status(now) != "closing" else []
    else:
        return
    action, url = ways[0] if ways else ("", "")
    yield NextStep(text=text, action=action, url=url, others=ways[1:], due_at=due_at, urgent=True)
