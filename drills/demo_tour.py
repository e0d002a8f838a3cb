"""The demo's guide. From the state of the drill, it tells a stranger what to do next, and why."""

from decimal import Decimal
from typing import NamedTuple

from django.urls import reverse

from auctions import figures
from auctions.access import auctions_for
from auctions.models import Auction
from auctions.summaries import AuctionView, auction_views
from auctions.tickets import units
from defaults.models import Default
from drills.demo_pages import cast
from fund.takings import last_realisation
from hedging.results import offer_views
from members.models import DMC, OPERATOR, TRADER, Role
from portal.calls import Call
from rulebook.money import written

STOPS = ("Quote for the hedge", "Bid for a portfolio", "See who pays", "Finish the default")
HEDGE, SALE, WATERFALL, FINISH = STOPS
# The routes on which each role is guided. Elsewhere the visitor is exploring.
GUIDED = {
    TRADER: ("desk", "auction", "receipt", "contribution"),
    OPERATOR: ("control", "default", "waterfall", "proposal"),
    DMC: ("index", "auctions_auction_change", "committee_advice_change"),
}
MILLION = Decimal(1_000_000)
WHY = {
    "hedging": "Until the defaulter's swaps are sold, their value moves with interest rates. "
    "The clearing house offsets that with new swaps, a hedge, and members must quote for it.",
    "dm": "Now the defaulter's swaps are sold, one currency at a time. The highest bid wins.",
}


class Action(NamedTuple):
    label: str
    url: str
    post: bool = False
    username: str = ""  # Whom to become on the way there.


class Hint(NamedTuple):
    stop: str
    text: str
    task: str = ""
    action: Action | None = None
    other: Action | None = None
    stops: tuple[str, ...] = STOPS


def hint_for(call: Call) -> Hint | None:
    match, role = call.request.resolver_match, call.role
    if not match or match.url_name not in GUIDED.get(Role.Kind(role.kind), ()):
        return None
    people, default = cast(), role.house.defaults.order_by("id").first()
    if role not in people or default is None:
        return None
    tour = Tour(call, default, people, match.url_name or "", match.kwargs)
    if role.kind == TRADER:
        return tour.for_trader()
    return tour.for_operator() if role.kind == OPERATOR else tour.for_adviser()


class Tour(NamedTuple):
    call: Call
    default: Default
    people: list[Role]
    route: str
    arguments: dict[str, object]

    def for_trader(self) -> Hint:
        role, now = self.call.role, self.call.now
        for offer in offer_views(role, now):
            if offer.status == "open":
                text = "You quoted too few units, so you are offered some of those that are left."
                answer = self._go("Go to the offer", "auction", offer.auction)
                return Hint(HEDGE, text, "Accept or decline the offer.", answer)
        running = [
            auction
            for auction in auction_views(role, auctions_for(role).order_by("closes_at"), now)
            if auction.status in ("open", "closing")
        ]
        running.sort(
            key=lambda each: (each.id != self.arguments.get("auction_id"), not each.hedging)
        )
        if running:
            return self._bidding(running[0])
        text = "Every bid has moved its firm up or down the queue of those who pay the loss."
        waterfall = reverse("waterfall", args=[self.default.id])
        task = "Only the clearing house sees the whole queue, so become its operator."
        return Hint(WATERFALL, text, task, self._as(OPERATOR, "See who pays", waterfall))

    def _bidding(self, auction: AuctionView) -> Hint:
        stop = HEDGE if auction.hedging else SALE
        close = Action("Close the window now", reverse("demo-close", args=[auction.id]), post=True)
        if auction.status == "closing":
            return Hint(stop, "The sealed bids are being opened. This takes a few seconds.")
        if any(duty.has_bid for duty in auction.duties):
            text = f"Your bid in {auction.code} is sealed, and so are those of your robot rivals."
            return Hint(stop, text, "You need not wait for the deadline.", close)
        if ticket := self._go(f"Go to the {auction.title}", "auction", auction.id):
            return Hint(stop, WHY[auction.kind], action=ticket)
        skip = close._replace(label="Close without a bid")
        return Hint(stop, WHY[auction.kind], _suggestion(auction), other=skip)

    def for_operator(self) -> Hint | None:
        home = reverse("default", args=[self.default.id])
        if self.route == "proposal":
            return self._four_eyes()
        if last_realisation(self.default):
            text = "That is the whole default. The fund has paid, and each member has a statement."
            statement = reverse("contribution", args=[self.default.id])
            return Hint(FINISH, text, action=self._as(TRADER, "Read a member's own", statement))
        if self.route == "waterfall":
            text = (
                "The loss falls through layers of money, and empties each before the next: the "
                "defaulter's, the clearing house's, then the members'. Members who did not bid, "
                "or bid too low, pay first. Those who won hedge units pay last."
            )
            task = "Open any row for its working."
            return Hint(WATERFALL, text, task, other=Action("Go on with the default", home))
        waterfall = self._go("See who pays so far", "waterfall", self.default.id)
        if self.default.auctions.filter(state=Auction.State.PROPOSED, advice=None).exists():
            text = "An auction is proposed. A committee of members advises before it is approved."
            advise = self._as(DMC, "Advise as a DMC member", reverse("admin:index"))
            return Hint(FINISH, text, "Advise on it, or go on without.", advise, waterfall)
        text = "The loss is final once every currency is sold. Robots bid in each auction."
        return Hint(FINISH, text, "Take the steps below in turn.", other=waterfall)

    def _four_eyes(self) -> Hint | None:
        own = self.default.proposals.filter(proposed_by=self.call.role, state="pending")
        if self.arguments["proposal_id"] not in own.values_list("id", flat=True):
            return None
        swap = self._as(OPERATOR, "Become the other operator", self.call.request.path)
        return Hint(FINISH, "No operator can take a main step alone.", action=swap)

    def for_adviser(self) -> Hint:
        proposed = auctions_for(self.call.role).filter(state=Auction.State.PROPOSED)
        if proposed.filter(advice=None).exists():
            text = "You sit on the Default Management Committee, which advises the clearing house."
            return Hint(FINISH, text, "Read the proposed auction's terms, and give your advice.")
        home = reverse("default", args=[self.default.id])
        text = "The committee only advises. The clearing house decides."
        return Hint(FINISH, text, action=self._as(OPERATOR, "Go on as the operator", home))

    def _go(self, label: str, route: str, subject: object) -> Action | None:
        url = reverse(route, args=[subject])
        return None if url == self.call.request.path else Action(label, url)

    def _as(self, kind: str, label: str, url: str) -> Action | None:
        others = (role for role in self.people if role.kind == kind and role != self.call.role)
        return next((Action(label, url, post=True, username=str(role)) for role in others), None)


def _suggestion(auction: AuctionView) -> str:
    """A stranger has no pricing model. Like a robot, the guide starts from the house's figures."""
    if rules := auction.hedging:
        fee = round(rules.max_spread / 5)
        return (
            f"Each side is worth about nothing, so ask for a fee. Try "
            f"{units(max(rules.minimum_units, 1))}, with {-fee} as both prices."
        )
    fixed = figures.in_force(Auction.objects.get(id=auction.id))
    assert fixed
    worth = Decimal(fixed.mid_market_value)
    price = (worth - Decimal(fixed.initial_margin) / 10) / MILLION
    return (
        f"Say that your desk finds them worth {written(Decimal(round(worth)), auction.currency)}. "
        f"Bid a little less, to make a profit: try {price:.1f}m."
    )
