"""What every auction format answers. Other code asks `auction.format`, and never tests the kind."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from typing import Any, ClassVar, Generic, TypeVar, cast
from uuid import UUID

from django.db.models import QuerySet

from auctions.bids.tickets import InWords, Prices
from auctions.bids.warnings import BidWarning
from auctions.lots import Lots
from auctions.models import Auction, Bid, Invitation
from auctions.ranking import Move
from auctions.terms import Terms
from closeout_core.bulk import quiet_gc
from closeout_core.rulebook.allocation import Step
from closeout_core.rulebook.case import DmAuction, HedgingAuction
from closeout_core.rulebook.dm import DmResult
from closeout_core.rulebook.hedging import Award, HedgingResult
from closeout_core.rulebook.ratios import BiddingRecord, Records
from members.defaults.models import Default
from members.models import Appointment

AnyRecord = HedgingAuction | DmAuction
AnyResult = HedgingResult | DmResult
TermsT = TypeVar("TermsT", bound=Terms)
RecordT = TypeVar("RecordT", bound=AnyRecord, covariant=True)
ResultT = TypeVar("ResultT", bound=AnyResult, covariant=True)


class Format(ABC, Generic[TermsT, RecordT, ResultT]):
    """One auction under the rules of its kind: its terms, bid, warnings, decision and awards.

    It keeps no state but the auction's row. It alone reads and writes the row's `record` and
    `outcome`, and whoever has it change them saves the row.
    """

    kind: ClassVar[Auction.Kind]
    terms_model: type[TermsT]
    record_model: type[RecordT]
    result_model: type[ResultT]

    sells_portfolio: ClassVar[bool]  # It sells the defaulter's trades, and adds none to them.
    has_figures: ClassVar[bool]  # It rests on a Mid-Market Value and an Initial Margin.
    has_penalties: ClassVar[bool]  # A firm that must bid, and does not, is fined.
    has_residual_offers: ClassVar[bool]  # Unsold units are offered to firms below their minimum.
    takes_volunteers: ClassVar[bool]  # A firm that need not bid can be admitted.
    appointee: ClassVar[Appointment.Kind]  # Who may bid for an invited firm.
    appointee_takes_award: ClassVar[bool]  # It bids on its own account, not in the firm's name.

    def __init__(self, auction: Auction) -> None:
        terms = auction.terms
        if not isinstance(terms, self.terms_model):
            raise TypeError(f"{auction} is no {self.kind.label}")
        self.auction = auction
        self.terms: TermsT = terms

    # The terms, and who is invited.

    @classmethod
    @abstractmethod
    def faults_in(cls, terms: TermsT, default: Default, lots: Lots) -> list[tuple[str, str]]:
        """What is wrong with proposed terms. `lots` are the other sales of their currency."""

    @classmethod
    def faults_without_book(cls, terms: TermsT) -> list[tuple[str, str]]:
        """What the terms lack if Closeout holds no trades from which to work it out."""
        return []

    @abstractmethod
    def prepare(self, now: datetime) -> dict[str, str]:
        """Store what a proposed auction rests on, and return what only its approver is told."""

    @abstractmethod
    def invite(self) -> dict[str, str]:
        """Store a proposed auction's invitations, and return them in words for its approver."""

    @abstractmethod
    def confirm_invitations(self, now: datetime) -> None:
        """Check the invitations at the announcement. Raises `Faults` or a `Refusal` if outdated."""

    # The bid.

    @property
    def appointee_in_words(self) -> str:
        """What an appointee is called in a sentence. Only a rulebook term keeps its capitals."""
        label = str(self.appointee.label)
        return label if label.istitle() else label.lower()

    @property
    @abstractmethod
    def has_lines(self) -> bool:
        """Whether a bid is a ladder of lines, each with its units, and not a single price."""

    @property
    @abstractmethod
    def max_spread(self) -> Decimal | None:
        """How wide a valid line may be, if it prices two sides of which a hidden one is sold."""

    @property
    def is_two_sided(self) -> bool:
        return self.max_spread is not None

    @abstractmethod
    def minimum(self, member: str) -> int:
        """The valid units that this firm must bid for, if it must bid at all."""

    @abstractmethod
    def in_words(self, prices: Prices, member: str) -> InWords:
        """What a checked bid for this firm means. It is no withdrawal."""

    @abstractmethod
    def warnings(self, prices: Prices) -> list[BidWarning]:
        """What the terms say against its lines. They never rest on another firm's bid."""

    @abstractmethod
    def valid_units(self, prices: Prices) -> int:
        """How many of such a bid's units count towards the minimum."""

    @abstractmethod
    def falling_short(self, record: BiddingRecord, member: str, valid: int) -> BiddingRecord:
        """A record after the firm bids for too few `valid` units, and wins nothing."""

    @abstractmethod
    def if_missed(self, invitation: Invitation, move: Move) -> str:
        """What a firm that must bid is told of the cost of not doing so, which is `move`."""

    @abstractmethod
    def if_short(self, invitation: Invitation, valid: int, move: Move) -> str:
        """The same for a bid of too few `valid` units."""

    # The decision.

    @quiet_gc()
    def close(self, bids: Sequence[Bid]) -> None:
        """Record the auction with the bids that count, in order of arrival, and decide it."""
        record = self._record_of(bids)
        stored = record.model_dump(mode="json", exclude={"bids": {"__all__": {"lines"}}})
        for entry, bid in zip(stored["bids"], bids, strict=True):
            entry["lines"] = bid.content.get("lines")  # They are JSON already, and there are many.
        self.auction.record = stored
        self._store_outcome(record)

    def excuse(self, members: Sequence[str]) -> None:
        """Decide again after the close, without these firms' duty to bid."""
        self._amend(excused_after_close=(*self._facts().excused_after_close, *members))

    @abstractmethod
    def _record_of(self, bids: Sequence[Bid]) -> RecordT:
        """The auction as a case file has it."""

    @abstractmethod
    def _decide(self, record: Any) -> ResultT:
        """What the rulebook makes of a record of this format."""

    def _amend(self, **fields: object) -> None:
        """Replace some fields of the record, leave the rest as stored, and decide again."""
        changed = self._facts().model_copy(update=fields)
        self.auction.record = self._stored() | changed.model_dump(mode="json", include=set(fields))
        self._store_outcome(self.record())

    def _store_outcome(self, record: AnyRecord) -> None:
        self.auction.outcome = self._decide(record).model_dump(mode="json")

    # What was recorded and decided. Each call reads the JSON anew, so keep it out of loops.

    @quiet_gc()
    def record(self) -> RecordT:
        """The closed auction as a case file has it, with every bid."""
        return self._read(self._stored())

    def result(self, *, working: bool = True) -> ResultT:
        """What the rules made of the record. Its working is most of its size."""
        assert self.auction.outcome, f"{self.auction} is not closed"
        stored = self.auction.outcome if working else self.auction.outcome | {"working": ()}
        return cast("ResultT", self.result_model.model_validate(stored))

    def bidders(self) -> dict[str, bool]:
        """Each firm with a bid in the record, and whether one stood at the close."""
        return {bid["member"]: not bid["withdrawn"] for bid in self._stored()["bids"]}

    def standing_bids(self) -> list[Prices]:
        """The prices that stood at the close, without their firms."""
        last = {bid["member"]: bid for bid in self._stored()["bids"]}.values()
        standing = (bid for bid in last if not bid["withdrawn"])
        return [Prices(price=bid.get("price"), lines=bid.get("lines")) for bid in standing]

    @abstractmethod
    def steps(self) -> list[Step]:
        """Every valid line that stood at the close, at its price for the side that was sold."""

    @abstractmethod
    def count(self, records: Records, withheld: bool) -> None:
        """Add the closed auction to the firms' records, from which their ratios come.

        What follows from a threshold that is `withheld` from bidders is left out.
        """

    @abstractmethod
    def participants(self) -> tuple[str, ...]:
        """The firms that still took part at the close."""

    @classmethod
    @abstractmethod
    def in_brief(cls, closed: QuerySet[Auction], names: Mapping[str, str]) -> dict[UUID, str]:
        """A few words on the result of each of these auctions. `names` are by member's code."""

    def _facts(self) -> RecordT:
        """The record without its bids, of which there can be thousands of lines."""
        return self._read(self._stored() | {"bids": ()})

    def _read(self, stored: dict[str, Any]) -> RecordT:
        return cast("RecordT", self.record_model.model_validate(stored))

    def _stored(self) -> dict[str, Any]:
        assert self.auction.record, f"{self.auction} is not closed"
        return cast("dict[str, Any]", self.auction.record)

    # The awards. These can be asked at any time: before the close nothing is won or owed.

    @property
    @abstractmethod
    def units(self) -> int:
        """How many identical units are on sale."""

    @abstractmethod
    def awards(self) -> tuple[Award, ...]:
        """Who takes how many units, and what it pays for one. Later awards join at the end."""

    @abstractmethod
    def penalties(self) -> dict[str, Decimal]:
        """What each firm owes for not bidding, in the fund's currency. Zeros are left out."""

    def unsold_units(self) -> int:
        return self.units - sum(award.units for award in self.awards())

    def is_sold_out(self) -> bool:
        return not self.unsold_units()


AnyFormat = Format[Any, AnyRecord, AnyResult]
