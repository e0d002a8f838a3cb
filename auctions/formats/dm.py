"""The format of a DM Auction, 4.3.3: the defaulter's trades are sold to the highest bidder."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from uuid import UUID

from django.db.models import QuerySet
from pydantic import Field

from auctions import figures
from auctions.access import taking_part
from auctions.bids.tickets import InWords, Prices
from auctions.bids.warnings import BidWarning
from auctions.formats import dm_bidders
from auctions.formats.base import Format
from auctions.models import Auction, Bid, Figures, Invitation
from auctions.ranking import Move
from auctions.terms import DmTerms
from closeout_core.money import house_payment, payment, written
from closeout_core.rulebook import dm, ratios
from closeout_core.rulebook.calculation import decide_dm
from closeout_core.rulebook.case import DmAuction, DmBid
from closeout_core.rulebook.hedging import Award
from closeout_core.rulebook.penalties import PenaltyScale
from closeout_core.rulebook.ratios import BiddingRecord, Records
from closeout_core.rulebook.threshold import THRESHOLD, Classification
from closeout_core.rulebook.working import Working
from closeout_core.values import Amount, Frozen
from members.models import Appointment


class FirmDmResult(Frozen):
    """What a firm's own result rests on. The CCP's valuation and the winner's name are not."""

    won: bool
    price: Amount | None = Field(description="The winning price; null if nobody bid.")
    threshold: Amount | None
    classification: Classification | None = Field(description="Null unless it had to bid.")
    penalty: Amount | None
    working: list[Working]


class DmFormat(Format[DmTerms, DmAuction, dm.DmResult]):
    """A sale of one unit, at one price from each firm, with a threshold and penalties."""

    kind = Auction.Kind.DM
    terms_model = DmTerms
    record_model = DmAuction
    result_model = dm.DmResult

    sells_portfolio = True
    has_figures = True
    has_penalties = True
    has_residual_offers = False
    takes_volunteers = True
    appointee = Appointment.Kind.SELECTED
    appointee_takes_award = True

    @classmethod
    def faults_in(cls, terms: DmTerms, others: QuerySet[Auction]) -> list[tuple[str, str]]:
        faults = []
        if (terms.mid_market_value is None) != (terms.initial_margin is None):
            faults.append(("initial_margin", "give both figures, or neither"))
        for other in others.filter(group__code=terms.group, currency=terms.currency):
            if other.format.is_sold_out():
                faults.append(("currency", f"this unit was sold in {other}"))
            elif other.state in (Auction.State.PROPOSED, Auction.State.ANNOUNCED):
                faults.append(("currency", f"this unit is already on offer in {other}"))
        return faults

    @classmethod
    def faults_without_book(cls, terms: DmTerms) -> list[tuple[str, str]]:
        if terms.mid_market_value is None:
            return [("mid_market_value", "with no trades in the book, this must be given")]
        return []

    def prepare(self, now: datetime) -> dict[str, str]:
        terms = self.terms
        if terms.mid_market_value is None or terms.initial_margin is None:
            return {}
        official, reason = (terms.mid_market_value, terms.initial_margin), terms.figures_reason
        figures.fix(self.auction, Figures.Source.OFFICIAL, *official, now, reason)
        why = {"Why official figures": reason} if reason else {}
        return figures.summary(*official, terms.currency) | why

    def invite(self) -> dict[str, str]:
        return dm_bidders.invite(self.auction, self.terms)

    def confirm_invitations(self, now: datetime) -> None:
        dm_bidders.confirm(self.auction, self.terms)

    @property
    def has_lines(self) -> bool:
        return False

    @property
    def max_spread(self) -> None:
        return None

    def minimum(self, member: str) -> int:
        return 1

    def in_words(self, prices: Prices, member: str) -> InWords:
        assert prices.price is not None
        return InWords(text=f"{payment(prices.price, self.terms.currency)} if you win.")

    def warnings(self, prices: Prices, member: str) -> list[BidWarning]:
        return []

    def valid_units(self, prices: Prices) -> int:
        return 1

    def falling_short(self, record: BiddingRecord, member: str, valid: int) -> BiddingRecord:
        return ratios.after_dm(record, Fraction(1), self.minimum(member), won=0)

    def if_missed(self, invitation: Invitation, move: Move) -> str:
        penalty = (
            f"a penalty of {written(invitation.penalty)}" if invitation.penalty else "no penalty"
        )
        further = " Any Further Contribution of yours would be among the first used."
        return (
            f"With no bid you pay {penalty}. Going by the auctions closed so far, with none or "
            f"with one below the Juniorization Threshold, {move.would}."
            f"{further if move.makes_non_bidder else ''}"
        )

    def _record_of(self, bids: Sequence[Bid]) -> DmAuction:
        fixed = figures.in_force(self.auction)
        assert fixed
        firms = taking_part(self.auction).values_list("member__code", "mandatory")
        return DmAuction(
            id=self.auction.code,
            group=self.terms.group,
            currency=self.terms.currency,
            mid_market_value=Decimal(fixed.mid_market_value),
            initial_margin=Decimal(fixed.initial_margin),
            mandatory=tuple(code for code, mandatory in firms if mandatory),
            voluntary=tuple(code for code, mandatory in firms if not mandatory),
            bids=tuple(
                DmBid(
                    member=bid.member.code,
                    by=None if bid.bidder == bid.member else bid.bidder.code,
                    **bid.content,
                )
                for bid in bids
            ),
        )

    def _decide(self) -> dm.DmResult:
        return decide_dm(self.record(), self.auction.default.opening)

    def count(self, records: Records) -> None:
        ratios.count_dm(
            records, self._facts(), self.result(working=False), self.auction.default.opening.rules
        )

    def participants(self) -> tuple[str, ...]:
        facts = self._facts()
        return (*facts.mandatory, *facts.voluntary)

    @classmethod
    def in_brief(cls, closed: QuerySet[Auction], names: Mapping[str, str]) -> dict[UUID, str]:
        brief = {}
        for sale in closed.defer("record", "obligations"):
            won = (
                f"Won by {names[award.member]}, which {house_payment(award.price, sale.currency)}"
                for award in cls(sale).awards()
            )
            brief[sale.id] = "; ".join(won) or "Nobody bid"
        return brief

    @property
    def units(self) -> int:
        return 1

    def awards(self) -> tuple[Award, ...]:
        if not self.auction.is_closed:
            return ()
        result = self.result(working=False)
        if result.winner is None or result.price is None:
            return ()
        return (Award(member=result.winner, units=self.units, price=result.price),)

    def penalties(self) -> dict[str, Decimal]:
        owed = self.result(working=False).penalties if self.auction.is_closed else {}
        return {code: amount for code, amount in owed.items() if amount}

    def firm_result(self, code: str) -> FirmDmResult:
        result, terms, working = self.result(), self.terms, []
        for how in result.working:
            if how.figure == THRESHOLD:
                told = {"winning price": how.inputs["winning price"]}
                working.append(how.model_copy(update={"inputs": told}))
        if code in result.penalties:
            scale = PenaltyScale(self.auction.default.opening, terms.group, terms.currency)
            working.append(scale.working(code))
        return FirmDmResult(
            won=any(award.member == code for award in self.awards()),
            price=result.price,
            threshold=result.threshold,
            classification=result.classes.get(code),
            penalty=result.penalties.get(code),
            working=working,
        )
