"""The format of a DM Auction, 4.3.3: the defaulter's trades are sold to the highest bidders."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from uuid import UUID

from django.db.models import QuerySet

from auctions import figures, minimums, reserves
from auctions.access import taking_part
from auctions.bids import one_way, two_way
from auctions.bids.tickets import InWords, Prices, units
from auctions.bids.warnings import BidWarning
from auctions.formats import dm_bidders
from auctions.formats.base import Format
from auctions.formats.dm_results import FirmDmResult, told_to
from auctions.formats.dm_warnings import warnings_on
from auctions.lots import Lots, lots_in, lots_of
from auctions.models import Auction, Bid, Figures, Invitation
from auctions.ranking import Move
from auctions.terms import DmTerms
from closeout_core.money import house_payment, payment, written
from closeout_core.rulebook import dm, invariants, ratios
from closeout_core.rulebook.allocation import Step, valid_steps
from closeout_core.rulebook.calculation import decide_dm
from closeout_core.rulebook.case import DmAuction, DmBid
from closeout_core.rulebook.hedging import Award
from closeout_core.rulebook.penalties import part_of_penalty
from closeout_core.rulebook.ratios import BiddingRecord, Records
from members.defaults.models import Default
from members.models import Appointment

AS_IN_THE_TERMS = (
    *("group", "currency", "lot", "units", "pricing", "tie_break", "max_spread", "sold_side"),
)
POOR = "below the Juniorization Threshold"
IN_THE_BAND = " A bid within the band is juniorized in part."
FURTHER = " Any Further Contribution of yours would be among the first used."


class DmFormat(Format[DmTerms, DmAuction, dm.DmResult]):
    """A sale of a currency or a lot, whole or in units, with a threshold and penalties."""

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
    def faults_in(cls, terms: DmTerms, default: Default, lots: Lots) -> list[tuple[str, str]]:
        faults = minimums.faults_in(terms.minimums, terms.units, None, "")
        if (terms.mid_market_value is None) != (terms.initial_margin is None):
            faults.append(("initial_margin", "give both figures, or neither"))
        if (terms.max_spread is None) != (terms.sold_side is None):
            lacking = "sold_side" if terms.sold_side is None else "max_spread"
            faults.append(
                (lacking, "a two-sided auction has both a maximum spread and a sold side")
            )
        if terms.rest_value is not None and not terms.lot:
            faults.append(("rest_value", "only a named lot leaves other trades beside it"))
        return [*faults, *reserves.faults_in(terms, default), *lots.faults_in(terms)]

    @classmethod
    def faults_without_book(cls, terms: DmTerms) -> list[tuple[str, str]]:
        if terms.mid_market_value is None:
            return [("mid_market_value", "with no trades in the book, this must be given")]
        return []

    def prepare(self, now: datetime) -> dict[str, str]:
        terms, told = self.terms, dict[str, str]()
        if terms.mid_market_value is not None and terms.initial_margin is not None:
            official, reason = (terms.mid_market_value, terms.initial_margin), terms.figures_reason
            figures.fix(self.auction, Figures.Source.OFFICIAL, *official, now, reason)
            told = figures.summary(*official, terms.currency)
            told |= {"Why official figures": reason} if reason else {}
        if terms.rest_value is not None:
            told["Value of the lots still to come"] = written(terms.rest_value, terms.currency)
        if terms.sold_side:
            told["The winners take over"] = f"portfolio {terms.sold_side}"
        return told | reserves.attach(self.auction, terms, now)

    def invite(self) -> dict[str, str]:
        terms, default = self.terms, self.auction.default
        summary = dm_bidders.invite(self.auction, terms)
        others = lots_in(default, but=self.auction)[terms.group, terms.currency]
        warnings = [summary.pop("Warning", ""), *warnings_on(terms, others, default.opening)]
        return summary | ({"Warning": "\n".join(filter(None, warnings))} if any(warnings) else {})

    def confirm_invitations(self, now: datetime) -> None:
        dm_bidders.confirm(self.auction, self.terms)

    @property
    def has_lines(self) -> bool:
        return self.terms.units > 1 or self.is_two_sided

    @property
    def max_spread(self) -> Decimal | None:
        return self.terms.max_spread

    def minimum(self, member: str) -> int:
        return self.terms.minimums.get(member, 1)

    def in_words(self, prices: Prices, member: str) -> InWords:
        currency, lines = self.terms.currency, prices.lines or ()
        if prices.price is not None:
            return InWords(text=f"{payment(prices.price, currency)} if you win.")
        if self.max_spread is None:
            return one_way.in_words(lines, self.terms.pricing == "uniform", currency)
        return two_way.in_words(lines, self.max_spread, None, currency)

    def warnings(self, prices: Prices) -> list[BidWarning]:
        if self.max_spread is None:
            return []
        lines, currency = prices.lines or (), self.terms.currency
        return two_way.line_warnings(lines, self.max_spread, currency, "maximum spread")

    def valid_units(self, prices: Prices) -> int:
        steps = valid_steps(prices.lines or (), self.max_spread, "A")  # Either side gives as many.
        return 1 if prices.price is not None else sum(step.units for step in steps)

    def falling_short(self, record: BiddingRecord, member: str, valid: int) -> BiddingRecord:
        return ratios.after_dm(record, Fraction(1), self.minimum(member), won=0)

    def if_missed(self, invitation: Invitation, move: Move) -> str:
        least = self.minimum(invitation.member.code)
        within = " within the spread" if self.is_two_sided else ""
        duty = f"Bid for at least {units(least)}{within}. " if self.has_lines else ""
        banded = self.auction.default.opening.rules.has_band
        poor = "at or below the lower end of the band" if banded else POOR
        return (
            f"{duty}With no bid you pay {self._penalty(invitation, 0)}. Going by the auctions "
            f"closed so far, with none or with one {poor}, {move.would}."
            f"{FURTHER if move.makes_non_bidder else ''}{IN_THE_BAND if banded else ''}"
        )

    def if_short(self, invitation: Invitation, valid: int, move: Move) -> str:
        return (
            f"That counts as a missing bid: you pay {self._penalty(invitation, valid)}, and "
            f"{move.would}.{FURTHER if move.makes_non_bidder else ''}"
        )

    def penalty_for(self, invitation: Invitation, valid: int) -> Decimal:
        """What a mandatory firm pays if it bids for `valid` units."""
        least, fund = self.minimum(invitation.member.code), self.auction.default.opening.currency
        return part_of_penalty(invitation.penalty, valid, least, fund)

    def _penalty(self, invitation: Invitation, valid: int) -> str:
        owed, fund = self.penalty_for(invitation, valid), self.auction.default.opening.currency
        return f"a penalty of {written(owed, fund)}" if owed else "no penalty"

    def _record_of(self, bids: Sequence[Bid]) -> DmAuction:
        fixed, terms = figures.in_force(self.auction), self.terms
        assert fixed
        firms = dict(taking_part(self.auction).values_list("member__code", "mandatory"))
        return DmAuction(
            id=self.auction.code,
            **{name: getattr(terms, name) for name in AS_IN_THE_TERMS},
            minimums={code: least for code, least in terms.minimums.items() if firms.get(code)},
            reserve_price=reserves.open_at_close(self.auction, terms),
            mid_market_value=Decimal(fixed.mid_market_value),
            initial_margin=Decimal(fixed.initial_margin),
            mandatory=tuple(code for code, mandatory in firms.items() if mandatory),
            voluntary=tuple(code for code, mandatory in firms.items() if not mandatory),
            bids=tuple(
                DmBid(
                    member=bid.member.code,
                    by=None if bid.bidder == bid.member else bid.bidder.code,
                    **bid.content,
                )
                for bid in bids
            ),
        )

    def _decide(self, record: DmAuction) -> dm.DmResult:
        result = decide_dm(record, self.auction.default.opening)
        invariants.check_dm(record, result)
        return result

    def steps(self) -> list[Step]:
        return [step for bid in dm.standing_bids(self.record()).values() for step in bid.steps]

    def count(self, records: Records, withheld: bool) -> None:
        result, rules = self.result(working=False), self.auction.default.opening.rules
        ratios.count_dm(
            records, self._facts(), result.unclassified() if withheld else result, rules
        )

    def participants(self) -> tuple[str, ...]:
        facts = self._facts()
        return (*facts.mandatory, *facts.voluntary)

    @classmethod
    def in_brief(cls, closed: QuerySet[Auction], names: Mapping[str, str]) -> dict[UUID, str]:
        sales = closed.defer("record", "obligations")
        return {sale.id: cls(sale)._in_brief(names) for sale in sales}

    def _in_brief(self, names: Mapping[str, str]) -> str:
        result = self.result(working=False)
        if result.threshold is None:
            return "No valid line" if self.is_two_sided else "Nobody bid"
        if result.price is None:
            return "No bid met the reserve price"
        if result.winner:
            paid = house_payment(result.price, self.terms.currency)
            return f"Won by {names[result.winner]}, which {paid}"
        return f"{self.units - result.unsold_units:,} of {units(self.units)} sold"

    @property
    def units(self) -> int:
        return self.terms.units

    def awards(self) -> tuple[Award, ...]:
        return self.result(working=False).awards if self.auction.is_closed else ()

    def penalties(self) -> dict[str, Decimal]:
        owed = self.result(working=False).penalties if self.auction.is_closed else {}
        return {code: amount for code, amount in owed.items() if amount}

    def firm_result(self, code: str) -> FirmDmResult:
        terms, stored = self.terms, self._stored()
        own = self._read(stored | {"bids": [b for b in stored["bids"] if b["member"] == code]})
        sold = lots_of(self.auction.default, terms.group, terms.currency).is_sold(terms.lot)
        return told_to(code, own, self.result(), withheld=not sold, units_told=terms.disclose_units)
