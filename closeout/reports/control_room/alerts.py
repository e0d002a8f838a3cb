"""What has gone wrong in a default, or must be reported."""

from collections.abc import Iterable, Iterator
from datetime import datetime

from django.urls import reverse
from django.utils.timezone import localdate

from auctions.excuses import excusable
from auctions.models import Auction
from closeout.apps.committee import bafin_notices
from closeout.apps.committee.decision_views import overtaken
from closeout.apps.committee.objections import Objection
from closeout.apps.committee.standing_advice import matter_of
from closeout.apps.portfolio.book import batches_in
from closeout.apps.portfolio.models import Batch
from closeout.reports.control_room.next_step import NextStep
from journal.models import Entry
from journal.times import dated
from members.defaults.models import Default
from members.notices.mail_state import refused_mail


def missed_bids(default: Default) -> Iterator[NextStep]:
    """What we failed to store, unless the firm has a later receipt or a hold now deals with it."""
    entries = Entry.objects.filter(default_id=default.id, action="bid.missed")
    missed = {(entry.subject, entry.detail["member"]): entry.detail for entry in entries}
    for (auction_id, code), told in sorted(missed.items()):
        auction = default.auctions.get(id=auction_id)
        if sent_at := told.get("received_at"):  # An answer to an offer has none.
            later = auction.bids.filter(member__code=code, received_at__gte=sent_at)
            if later.exists() or (auction.can_be_held and not auction.is_closed):
                continue
        if excusable(auction).filter(member__code=code).exists():
            yield NextStep(
                text=f"We failed to store something that {code} sent in time for {auction}.",
                action="Consider excusing it",
                url=reverse("excuse", args=[auction.id], query={"member": code}),
                urgent=True,
            )


def stale_figures(default: Default, now: datetime) -> Iterator[NextStep]:
    for entry in Entry.objects.filter(
        default_id=default.id, action__in=("figures.stale", "figures.lacking")
    ):
        running = default.auctions.filter(id=entry.subject, state=Auction.State.ANNOUNCED)
        if auction := running.filter(closes_at__gt=now).exclude(figures__source="official").first():
            yield NextStep(
                text=f"{auction} could not be valued on the latest market data, so its earlier "
                f"figures stand: {entry.detail['fault']}",
                action="Enter official figures",
                url=reverse("override", args=[auction.id]),
                due_at=auction.closes_at,
                urgent=True,
            )


def stale_market(default: Default, now: datetime) -> Iterator[NextStep]:
    """The last close will do. With older data, values and thresholds are of another day."""
    as_of = default.house.markets.order_by("id").values_list("as_of", flat=True).last()
    held = any(
        batches_in(default, g).filter(kind=Batch.Kind.SWAPS) for g in default.opening.relevant
    )
    if held and as_of and default.rules.calendar.add_business_days(as_of, 1) < localdate(now):
        yield NextStep(
            text=f"The market data is of {dated(as_of)}, and so is every value and margin.",
            action="Upload newer data",
            url=reverse("upload-market", args=[default.id]),
        )


def objection_steps(objections: Iterable[Objection | None], now: datetime) -> Iterator[NextStep]:
    """Advice against an auction that has gone ahead: the board departs from it, or cancels."""
    for objection in filter(None, objections):
        auction = objection.auction
        chosen = {"default": auction.default_id, "auction": auction.id}
        running = auction.status(now) in ("scheduled", "open")
        cancel = "Cancel the auction", reverse("cancel", args=[auction.id])
        yield NextStep(
            text=str(objection),
            action="Record the decision",
            url=reverse(
                "admin:committee_decision_add", query=chosen | {"matter": matter_of(auction)}
            ),
            others=[cancel] * (running or auction.is_held),
            due_at=auction.closes_at if running else None,
            urgent=True,
        )


def unreached(default: Default) -> Iterator[NextStep]:
    """Those whose e-mail has been refused during the default, and so may miss an auction."""
    people = [
        f"{each.person} of {each.member}" if each.member else each.person
        for each in refused_mail(default.house)
        if each.refused_at >= default.declared_at
    ]
    if people and not default.finished_at:
        yield NextStep(
            text=f"E-mail does not reach {', '.join(people)}. Tell them by telephone.",
            action="See what was refused",
            url=reverse("notices"),
            reading=True,
        )


def notices_due(default: Default) -> Iterator[NextStep]:
    """Each notice to BaFin that is neither sent nor withdrawn."""
    for decision in bafin_notices.waiting(default):
        whom = default.rules.supervisor.name
        text = f"{decision} departs from the committee's advice, so {whom} must be told."
        if since := overtaken(decision):
            text = f"{decision} has a drafted notice to {whom}. {since} Send it, or withdraw it."
        yield NextStep(
            text=text,
            action="Open the draft",
            url=reverse("admin:committee_decision_change", args=[decision.id]),
            reading=True,
        )
