"""The format of a Hedging Auction, 4.2 (2): units of a hedge, quoted on both sides."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from uuid import UUID

from django.db.models import QuerySet

from auctions import invitees, minimums
from auctions.access import taking_part
from auctions.bids import two_way
from auctions.bids.tickets import InWords, Prices, units
from auctions.bids.warnings import BidWarning
from auctions.formats.base import Format
from auctions.lots import TRADED, Lots
from auctions.models import Auction, Bid, Invitation
from auctions.ranking import Move
from auctions.terms import HedgingTerms
from closeout_core.rulebook import allocation, hedging, invariants, ratios
from closeout_core.rulebook.allocation import Step
from closeout_core.rulebook.calculation import decide_hedging
from closeout_core.rulebook.case import HedgingAuction, HedgingBid, SecondOffer
from closeout_core.rulebook.hedging import Award, HedgingResult
from closeout_core.rulebook.ratios import BiddingRecord, Records
from hedging.participants import require_participants
from members.defaults.models import Default
from members.models import Appointment


class HedgingFormat(Format[HedgingTerms, HedgingAuction, HedgingResult]):
    """A sale of units to two-way ladders, with a hidden side, minimums and residual offers."""

    kind = Auction.Kind.HEDGING
    terms_model = HedgingTerms
    record_model = HedgingAuction
    result_model = HedgingResult

    sells_portfolio = False
    has_figures = False
    has_penalties = False
    has_residual_offers = True
    takes_volunteers = False
    appointee = Appointment.Kind.AGENT
    appointee_takes_award = False

    @classmethod
    def faults_in(cls, terms: HedgingTerms, default: Default, lots: Lots) -> list[tuple[str, str]]:
        faults = minimums.faults_in(terms.minimums, terms.units, terms.invited, "is not invited")
        if terms.minimum_units > terms.units:
            faults.append(("minimum_units", f"this is above the {terms.units} units for sale"))
        return faults + [("currency", TRADED)] * lots.is_traded(None)

    def prepare(self, now: datetime) -> dict[str, str]:
        return {"The winners take over": f"portfolio {self.terms.hedge_side}"}

    def invite(self) -> dict[str, str]:
        auction, terms = self.auction, self.terms
        firms = invitees.survivors(auction, terms.invited, "invited")
        require_participants(auction.default.house, terms, firms, auction.proposed_at)
        Invitation.objects.bulk_create(
            Invitation(auction=auction, member=firm, mandatory=True) for firm in firms
        )
        summary = {"Invited": invitees.named(auction, terms.invited)}
        own = {code: self.minimum(code) for code in terms.invited}
        if terms.minimums:
            summary["Minimum of each firm"] = minimums.by_firm(own)
        if warning := minimums.shortfall(own, terms.units):
            summary["Warning"] = warning
        return summary

    def confirm_invitations(self, now: datetime) -> None:
        firms = [each.member for each in self.auction.invitations.select_related("member")]
        require_participants(self.auction.default.house, self.terms, firms, now)

    @property
    def has_lines(self) -> bool:
        return True

    @property
    def max_spread(self) -> Decimal:
        return self.terms.max_spread

    def minimum(self, member: str) -> int:
        return self.terms.minimums.get(member, self.terms.minimum_units)

    def in_words(self, prices: Prices, member: str) -> InWords:
        lines, least = prices.lines or (), self.minimum(member)
        return two_way.in_words(lines, self.max_spread, least, self.terms.currency)

    def warnings(self, prices: Prices) -> list[BidWarning]:
        lines, limit = prices.lines or (), "Maximum Hedging Spread"
        return two_way.line_warnings(lines, self.max_spread, self.terms.currency, limit)

    def valid_units(self, prices: Prices) -> int:
        return allocation.valid_units(prices.lines or (), self.max_spread)

    def falling_short(self, record: BiddingRecord, member: str, valid: int) -> BiddingRecord:
        least = self.minimum(member)
        return ratios.after_hedging(record, least, failed=least - valid, won=0)

    def if_missed(self, invitation: Invitation, move: Move) -> str:
        return (
            f"Quote at least {units(self.minimum(invitation.member.code))} within the spread. "
            f"Going by the auctions closed so far, with no valid line {move.would}."
        )

    def if_short(self, invitation: Invitation, valid: int, move: Move) -> str:
        return f"If you win nothing and accept no offer, {move.would}."

    def _record_of(self, bids: Sequence[Bid]) -> HedgingAuction:
        terms = self.terms
        invited = tuple(taking_part(self.auction).values_list("member__code", flat=True))
        return HedgingAuction(
            id=self.auction.code,
            group=terms.group,
            currency=terms.currency,
            units=terms.units,
            minimum_units=terms.minimum_units,
            max_spread=terms.max_spread,
            hedge_side=terms.hedge_side,
            tie_break=terms.tie_break,
            minimums={code: terms.minimums[code] for code in invited if code in terms.minimums},
            invited=invited,
            bids=tuple(HedgingBid(member=bid.member.code, **bid.content) for bid in bids),
        )

    def _decide(self, record: HedgingAuction) -> HedgingResult:
        result = decide_hedging(record, self.auction.default.opening)
        invariants.check_hedging(record, result)
        return result

    def record_second_offer(self, price: Decimal) -> None:
        """Decide again, with what is left on offer at this price for one unit."""
        self._amend(second_offer=SecondOffer(price=price))

    def record_acceptance(self, round_number: int, member: str) -> None:
        """Decide again, now that this firm has accepted the first or the second offer."""
        facts = self._facts()
        if round_number == 1:
            self._amend(first_offer_accepted=(*facts.first_offer_accepted, member))
        else:
            assert facts.second_offer
            price, accepted = facts.second_offer.price, facts.second_offer.accepted
            self._amend(second_offer=SecondOffer(price=price, accepted=(*accepted, member)))

    def steps(self) -> list[Step]:
        lines = (line for bid in hedging.standing_bids(self.record()).values() for line in bid)
        return allocation.valid_steps(lines, self.max_spread, self.terms.hedge_side)

    def count(self, records: Records, withheld: bool) -> None:
        ratios.count_hedging(records, self._facts(), self.result(working=False))

    def participants(self) -> tuple[str, ...]:
        return self._facts().invited

    @classmethod
    def in_brief(cls, closed: QuerySet[Auction], names: Mapping[str, str]) -> dict[UUID, str]:
        """A few words on each result. The database picks them out of outcomes that can be large."""
        rows = closed.values_list("id", "terms_json__units", "outcome__unsold_units")
        return {key: f"{offered - left:,} of {units(offered)} sold" for key, offered, left in rows}

    @property
    def units(self) -> int:
        return self.terms.units

    def awards(self) -> tuple[Award, ...]:
        if not self.auction.is_closed:
            return ()
        result = self.result(working=False)
        return (*result.awards, *result.residual_awards)

    def penalties(self) -> dict[str, Decimal]:
        return {}
