"""A default at a glance, with the next step."""

from collections.abc import Iterator
from datetime import datetime

from django.urls import reverse

from auctions.access import auctions_for
from auctions.models import Auction
from auctions.summaries import AuctionView, auction_views
from defaults.access import DefaultView, default_view
from defaults.facts import Facts
from defaults.models import Default
from defaults.proposals import ProposalView, proposal_view, proposals_for
from fund.amendment import facts_of
from fund.cases import digest, reckon
from fund.publishing import is_published
from hedging.models import Round
from hedging.residual import second_offer_is_possible
from journal.models import Entry
from members.models import HOUSE, Role
from portal.steps import Step
from portfolio.book import lot_ids
from rulebook.case import Case
from rulebook.money import ZERO
from rulebook.values import Amount, Frozen
from treasury.steps import finishing_steps


class Overview(Frozen):
    default: DefaultView
    steps: list[Step]
    loss: Amount
    uncovered: Amount
    provisional: bool
    published: bool
    facts: Facts
    auctions: list[AuctionView]
    pending: list[ProposalView]


def overview(role: Role, default: Default, now: datetime) -> Overview:
    role.require(*HOUSE)
    case, result = reckon(default)
    auctions = auctions_for(role).filter(default=default).exclude(state=Auction.State.REJECTED)
    pending = [
        proposal_view(p) for p in proposals_for(role).filter(default=default, state="pending")
    ]
    uncovered, published = sum(result.uncovered.values(), ZERO), is_published(default, digest(case))
    steps = [
        *_alerts(default),
        *_stale_figures(default),
        *_approvals(role, pending),
        *_running(default, now),
        *_no_book(default),
        *_unsold(default, case),
    ]
    if not steps:
        steps = list(finishing_steps(default, uncovered, published))
    steps += _notices_due(default)
    return Overview(
        default=default_view(default),
        steps=steps,
        loss=sum(result.losses.values(), ZERO),
        uncovered=uncovered,
        provisional=result.provisional,
        published=published,
        facts=facts_of(default),
        auctions=auction_views(role, auctions, now),
        pending=pending,
    )


def _alerts(default: Default) -> Iterator[Step]:
    missed = Entry.objects.filter(default_id=default.id, action="bid.missed")
    for auction_id, code in sorted({(entry.subject, entry.detail["member"]) for entry in missed}):
        auction = default.auctions.get(id=auction_id)
        if auction.invitations.filter(member__code=code, excused_at=None).exists():
            yield Step(
                text=f"We failed to store something that {code} sent in time for {auction}.",
                action="Consider excusing it",
                url=reverse("control-auction", args=[auction.id]),
                urgent=True,
            )


def _stale_figures(default: Default) -> Iterator[Step]:
    for entry in Entry.objects.filter(default_id=default.id, action="figures.stale"):
        running = default.auctions.filter(id=entry.subject, state=Auction.State.ANNOUNCED)
        if auction := running.exclude(figures__source="official").first():
            yield Step(
                text=f"{auction} could not be valued on the latest market data, so its earlier "
                f"figures stand: {entry.detail['fault']}",
                action="Enter official figures",
                url=reverse("override", args=[auction.id]),
                urgent=True,
            )


def _notices_due(default: Default) -> Iterator[Step]:
    for decision in default.decisions.filter(follows_advice=False, bafin_told_at=None):
        yield Step(
            text=f"{decision} departs from the committee's advice, so BaFin must be told.",
            action="Open the draft",
            url=reverse("admin:committee_decision_change", args=[decision.id]),
        )


def _approvals(role: Role, pending: list[ProposalView]) -> Iterator[Step]:
    for proposal in pending:
        own = proposal.proposed_by == str(role)
        yield Step(
            text=f"{proposal.title}: waiting for {'another' if own else 'a second'} operator.",
            action="See it" if own else "Review it",
            url=reverse("proposal", args=[proposal.id]),
        )


def _running(default: Default, now: datetime) -> Iterator[Step]:
    for auction in default.auctions.filter(state=Auction.State.ANNOUNCED).order_by("closes_at"):
        yield Step(
            text=f"{auction} is {auction.status(now)}. It is decided by itself at its deadline.",
            action="See who has bid",
            url=reverse("control-auction", args=[auction.id]),
        )
    for round_ in Round.objects.filter(auction__default=default, ended_at=None):
        yield Step(
            text=f"Residual units of {round_.auction} are on offer.",
            action="See the answers",
            url=reverse("control-auction", args=[round_.auction_id]),
        )


def _no_book(default: Default) -> Iterator[Step]:
    if (
        not default.lots.filter(accepted_at__isnull=False).exists()
        and not default.auctions.exists()
    ):
        text = "Upload the defaulter's trades, so that Closeout can value them and make the units."
        yield Step(
            text=text, action="Open the portfolio", url=reverse("portfolio", args=[default.id])
        )


def _unsold(default: Default, case: Case) -> Iterator[Step]:
    unsold = {(g, currency) for g in case.relevant for currency in case.groups[g].awaiting_auction}
    unsold |= {(sale.group, sale.currency) for sale in case.dm_auctions}
    unsold -= {(trade.group, trade.currency) for trade in case.independent_trades}
    live = default.auctions.exclude(state__in=[Auction.State.REJECTED, Auction.State.CANCELLED])
    for group, currency in sorted(unsold):
        auctions = list(live.filter(group__code=group, currency=currency))
        if Round.objects.filter(auction__in=auctions, ended_at=None).exists():
            continue
        sales = [auction for auction in auctions if auction.kind == Auction.Kind.DM]
        if any(not a.is_closed for a in auctions) or any(
            s.outcome and s.outcome["winner"] for s in sales
        ):
            continue
        unit, query = f"the {currency} trades in {group}", {"unit": f"{group}/{currency}"}
        if not auctions:
            url = reverse("new-hedging-auction", args=[default.id], query=query)
            if lot_ids(default, group, currency):
                url = reverse("portfolio", args=[default.id])
            yield Step(text=f"Hedge {unit}, if needed.", action="Propose a hedge", url=url)
        for auction in auctions:
            if not sales and second_offer_is_possible(auction):
                text = f"{auction} has units left, which you may offer at a new price."
                url = reverse("second-offer", args=[auction.id])
                yield Step(text=text, action="Make a second offer", url=url)
        yield Step(
            text=f"Nobody bid for {unit}: offer them again." if sales else f"Sell {unit}.",
            action="Propose a DM Auction",
            url=reverse("new-dm-auction", args=[default.id], query=query),
        )
