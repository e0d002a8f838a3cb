"""The demo's guide. From the state of the drill, it tells a stranger what to do next, and why."""

from decimal import Decimal
from typing import Any, NamedTuple

from django.urls import reverse

from auctions import figures
from auctions.access import auctions_for
from auctions.bids.tickets import units
from auctions.models import Auction
from auctions.views import AuctionView, auction_views
from closeout.apps.fund.waterfall.amounts_taken import last_realisation
from closeout.callers.calls import Call
from closeout.web.demo.pages import demo_people
from hedging.results import offer_views
from members.defaults.models import Default
from members.models import DMC, OPERATOR, TRADER, Role

STOPS = ("Quote for the hedge", "Bid for a portfolio", "See who pays", "Finish the default")
HEDGE, SALE, WATERFALL, FINISH = STOPS
# The routes on which each role is guided. Elsewhere the visitor is exploring.
GUIDED = {
    TRADER: ("my-auctions", "auction", "receipt", "contribution"),
    OPERATOR: ("control", "default", "waterfall", "proposal", "control-auction"),
    DMC: ("index", "auctions_auction_change", "committee_advice_change"),
}
MILLION = Decimal(1_000_000)
OPENING = "The sealed bids are being opened. This takes a few seconds."
HELD = "This auction is held, so two operators must reopen it, decide it or cancel it."
EARLY = "Close it now? A firm that has not bid by then moves up the queue of those who pay."
WHY = {
    HEDGE: "Until the defaulter's swaps are sold, their value moves with interest rates. "
    "The clearing house offsets that with new swaps, a hedge, and members must quote for it.",
    SALE: "Now the defaulter's swaps are sold, one currency at a time. The highest bid wins.",
}


class TourButton(NamedTuple):
    """A button or a link that the guide offers."""

    label: str
    url: str
    post: bool = False
    username: str = ""  # Whom to become on the way there.
    question: str = ""  # What is asked first.


class Hint(NamedTuple):
    """What the guide says on one page, at one stop of the tour."""

    stop: str
    text: str
    task: str = ""
    action: TourButton | None = None
    other: TourButton | None = None
    stops: tuple[str, ...] = STOPS


def hint_for(call: Call) -> Hint | None:
    match, role = call.request.resolver_match, call.role
    if not match or match.url_name not in GUIDED.get(Role.Kind(role.kind), ()):
        return None
    people, default = demo_people(), role.house.defaults.order_by("id").first()
    if role not in people or default is None:
        return None
    tour = Tour(call, default, people, match.url_name or "", match.kwargs)
    if role.kind == TRADER:
        return tour.for_trader()
    return tour.for_operator() if role.kind == OPERATOR else tour.for_adviser()


class Tour(NamedTuple):
    """Where one visitor is in the demo, from which the next hint follows."""

    call: Call
    default: Default
    people: list[Role]
    route: str
    arguments: dict[str, Any]

    def for_trader(self) -> Hint:
        role, now = self.call.role, self.call.now
        for offer in offer_views(role, now):
            if offer.status == "open":
                text = "Your firm quoted too few units, so it is offered some of those left over."
                answer = self._go("Go to the offer", "auction", offer.auction)
                return Hint(HEDGE, text, "Accept or decline the offer.", answer)
        if auction := self._first_running():
            return self._bidding(auction)
        if last_realisation(self.default):
            text = "That is the end of the tour. Every other page is open to you, in any role."
            return Hint(FINISH, text, other=TourButton("Choose a role", reverse("demo")))
        text = "Every bid has moved its firm up or down the queue of those who pay the loss."
        waterfall = reverse("waterfall", args=[self.default.id])
        task = "Only the clearing house sees the whole queue, so become its operator."
        return Hint(WATERFALL, text, task, self._as(OPERATOR, "See who pays", waterfall))

    def _first_running(self) -> AuctionView | None:
        """The running auction on this page, or else the hedge before the sales."""
        role, here = self.call.role, self.arguments.get("auction_id")
        announced = auctions_for(role).filter(state=Auction.State.ANNOUNCED).order_by("closes_at")
        views = auction_views(role, announced, self.call.now)
        running = (auction for auction in views if auction.status in ("open", "closing", "held"))
        return min(running, key=lambda each: (each.id != here, _stop(each) == SALE), default=None)

    def _bidding(self, auction: AuctionView) -> Hint:
        stop = _stop(auction)
        if auction.status == "closing":
            return Hint(stop, OPENING)
        if auction.status == "held":
            page = reverse("control-auction", args=[auction.id])
            return Hint(stop, HELD, action=self._as(OPERATOR, "Become an operator", page))
        if any(duty.has_bid for duty in auction.duties):
            text = f"Your bid in {auction.code} is sealed, and so are those of your robot rivals."
            close = _close("Close the window now", auction)
            return Hint(stop, text, "You need not wait for the deadline.", close)
        if ticket := self._go(f"Go to {auction.title}", "auction", auction.id):
            return Hint(stop, WHY[stop], action=ticket)
        skip = _close("Close without a bid", auction, EARLY)
        return Hint(stop, WHY[stop], _suggestion(auction), other=skip)

    def for_operator(self) -> Hint:
        if self.route == "proposal" and (hint := self._four_eyes(id=self.arguments["proposal_id"])):
            return hint
        if last_realisation(self.default):
            text = "That is the whole default. The fund has paid, and each member has a statement."
            statement = reverse("contribution", args=[self.default.id])
            return Hint(FINISH, text, action=self._as(TRADER, "Read a member's own", statement))
        if self.route == "waterfall":
            text = "Read the chart from the top: each layer is used up before the next is touched."
            task = "Then find your firm below it, and open its row to see why it pays what it does."
            return Hint(WATERFALL, text, task, other=self._home("Go on with the default"))
        return self._running() or self._offered() or self._next_step()

    def _four_eyes(self, **which: object) -> Hint | None:
        if (proposal := self.default.proposals.filter(state="pending", **which).first()) is None:
            return None
        text = "No operator can take a main step alone."
        if proposal.proposed_by != self.call.role:
            return Hint(FINISH, text, "Check this one, and approve it.")
        review = reverse("proposal", args=[proposal.id])
        return Hint(FINISH, text, action=self._as(OPERATOR, "Become the other operator", review))

    def _running(self) -> Hint | None:
        if (auction := self._first_running()) is None:
            return None
        if auction.status == "closing":
            return Hint(_stop(auction), OPENING)
        if auction.status == "held":
            page = self._go("See why", "control-auction", auction.id)
            return self._four_eyes(subject=auction.id) or Hint(_stop(auction), HELD, action=page)
        text = f"{auction.title} is open. Four robots bid in it, and two firms are left to you."
        bid = self._as(TRADER, "Bid as a trader", reverse("auction", args=[auction.id]))
        return Hint(_stop(auction), text, action=bid, other=_close("Close it now", auction, EARLY))

    def _offered(self) -> Hint | None:
        """The hint for an open residual offer.

        No robot answers for the visitor's firms, and an open offer holds up the result.
        """
        traders = {role.firm.code: role for role in self.people if role.kind == TRADER}
        for offer in offer_views(self.call.role, self.call.now):
            if offer.status == "open" and (trader := traders.get(offer.member)):
                text = f"{trader.firm.name} did not quote enough, and is offered a way to make up."
                url = reverse("auction", args=[offer.auction])
                answer = TourButton("Answer as its trader", url, post=True, username=str(trader))
                return Hint(FINISH, text, action=answer, other=self._waterfall())
        return None

    def _next_step(self) -> Hint:
        if hint := self._four_eyes(proposed_by=self.call.role):
            return hint
        if self.default.auctions.filter(state=Auction.State.PROPOSED, advice=None).exists():
            text = "An auction is proposed. A committee of members advises before it is approved."
            advise = self._as(DMC, "Advise as a DMC member", reverse("admin:index"))
            return Hint(FINISH, text, "Advise on it, or go on without.", advise, self._waterfall())
        text = "The loss is final once every currency is sold, and paid once it is published."
        home = self._home("Go to the next step")
        return Hint(FINISH, text, "" if home else "Take the step below.", home, self._waterfall())

    def for_adviser(self) -> Hint:
        proposed = auctions_for(self.call.role).filter(state=Auction.State.PROPOSED)
        if auction := proposed.filter(advice=None).first():
            text = "You sit on the Default Management Committee, which advises the clearing house."
            terms = self._go(f"Go to {auction}", "admin:auctions_auction_change", auction.id)
            return Hint(FINISH, text, "Read the proposed terms, and give your advice.", other=terms)
        home = reverse("default", args=[self.default.id])
        text = "The committee only advises. The clearing house decides."
        return Hint(FINISH, text, action=self._as(OPERATOR, "Go on as the operator", home))

    def _home(self, label: str) -> TourButton | None:
        return self._go(label, "default", self.default.id)

    def _waterfall(self) -> TourButton | None:
        return self._go("See who pays so far", "waterfall", self.default.id)

    def _go(self, label: str, route: str, subject: object) -> TourButton | None:
        url = reverse(route, args=[subject])
        return None if url == self.call.request.path else TourButton(label, url)

    def _as(self, kind: str, label: str, url: str) -> TourButton | None:
        others = (role for role in self.people if role.kind == kind and role != self.call.role)
        return next(
            (TourButton(label, url, post=True, username=str(role)) for role in others), None
        )


def _stop(auction: AuctionView) -> str:
    return SALE if auction.format.sells_portfolio else HEDGE


def _close(label: str, auction: AuctionView, question: str = "") -> TourButton:
    return TourButton(label, reverse("demo-close", args=[auction.id]), post=True, question=question)


def _suggestion(auction: AuctionView) -> str:
    """A price for the visitor to try.

    A stranger has no pricing model. Like a robot, the guide starts from the house's value.
    """
    if rules := auction.hedging:
        fee = round(rules.max_spread / 5)
        return (
            f"Each side is worth about nothing, so ask for a fee. Try "
            f"{units(max(rules.minimum_units, 1))}, with {-fee} as both prices."
        )
    fixed = figures.in_force(Auction.objects.get(id=auction.id))
    assert fixed
    worth = round(Decimal(fixed.mid_market_value) / MILLION)
    how = "They lose money, so ask to be paid a little more" if worth < 0 else "Bid a little less"
    return (
        f"Say that your desk values them at {auction.currency} {worth} million. "
        f"{how} than that, to make a profit: try {worth - 1}m."
    )
