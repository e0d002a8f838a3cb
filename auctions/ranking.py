"""How bidding ranks a firm's contribution, in sentences that are made from its ratios.

Only closed auctions are read, so no sentence here can depend on a sealed bid. Nor does one
depend on a threshold that is still withheld from bidders.
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache
from uuid import UUID

from auctions import lots
from auctions.models import Auction
from closeout_core.rulebook.ratios import BiddingRecord, Ratios, Records, ratios_of
from journal.entries import last_of_consequence
from members.defaults.models import Default
from members.models import Member


def rank_in_words(ratios: Ratios) -> str:
    """Such as "wholly senior", or "1/4 junior and 3/4 standard"."""
    standard = 1 - ratios.junior - ratios.senior
    shares = {"junior": ratios.junior, "standard": standard, "senior": ratios.senior}
    *first, last = (f"{'wholly' if s == 1 else s} {rank}" for rank, s in shares.items() if s)
    return f"{', '.join(first)} and {last}" if first else last


@dataclass(frozen=True)
class Move:
    """What one outcome does to one firm's contribution."""

    group: str
    before: Ratios
    after: Ratios
    unmoved: str = ""  # Why this firm's own bidding ranks nothing.

    @property
    def juniorizes(self) -> bool:
        return not self.unmoved and self.after.junior > self.before.junior

    @property
    def would(self) -> str:
        """A clause about an outcome that has not happened."""
        return self._clause("would be juniorized,", "would go", "would stay")

    @property
    def did(self) -> str:
        """A clause about one that has."""
        return self._clause("is juniorized,", "goes", "stays")

    def _clause(self, juniorized: str, goes: str, stays: str) -> str:
        yours = f"your {self.group} contribution"
        before, after = rank_in_words(self.before), rank_in_words(self.after)
        if self.unmoved:
            return self.unmoved
        if before == after:
            return f"{yours} {stays} {after}"
        return f"{yours} {juniorized if self.juniorizes else goes} from {before} to {after}"

    @property
    def can_be_remedied(self) -> bool:
        return not self.unmoved and self.after.non_bidding > self.after.remedied

    @property
    def makes_non_bidder(self) -> bool:
        """Whether the outcome makes the firm a DM non-bidder.

        Its Further Contributions then come first, 3.2.1 (14), even if nothing is juniorized.
        """
        return not self.unmoved and self.after.dm_non_bidder and not self.before.dm_non_bidder


class Rankings:
    """Every firm's record in the closed auctions of one default."""

    def __init__(self, default: Default) -> None:
        self._members = default.opening.members
        self._closed = {a.id: a for a in default.auctions.filter(state=Auction.State.CLOSED)}
        self._withheld = lots.withheld(default) if self._closed else {}
        self._counted: dict[UUID | None, Records] = {}

    def _record(self, auction: Auction, code: str, without: UUID | None) -> BiddingRecord:
        without = without if without in self._closed else None
        if without not in self._counted:
            records: Records = defaultdict(BiddingRecord)
            for closed in self._closed.values():
                if closed.id != without:
                    closed.format.count(records, closed.id in self._withheld)
            self._counted[without] = records
        return self._counted[without].get((auction.terms.group, code), BiddingRecord())

    def if_short(self, auction: Auction, code: str, valid_units: int = 0) -> Move:
        """The move if the firm bids validly for less than it must, and wins nothing."""
        before = self._record(auction, code, without=auction.id)
        after = auction.format.falling_short(before, code, valid_units)
        return self._move(auction, code, before, after)

    def by_result(self, auction: Auction, code: str) -> Move:
        """The move that this auction's result made, given the other closed auctions."""
        before, after = (self._record(auction, code, without) for without in (auction.id, None))
        return self._move(auction, code, before, after)

    def if_cured(self, auction: Auction, code: str, failed_units: int) -> Move:
        """The move if the firm accepts a residual offer."""
        before = self._record(auction, code, without=None)
        after = before._replace(failed=max(before.failed - failed_units, 0))
        return self._move(auction, code, before, after)

    def _move(
        self, auction: Auction, code: str, before: BiddingRecord, after: BiddingRecord
    ) -> Move:
        group, member, unmoved = auction.terms.group, self._members.get(code), ""
        if not (member and member.held and member.requirements.get(group)):
            unmoved = f"your firm has no {group} contribution to rank"
        elif member.agent:
            unmoved = f"your {group} contribution still ranks by your clearing agent alone"
        return Move(group, ratios_of(before), ratios_of(after), unmoved)


def rankings(auction: Auction, firm: Member) -> Rankings:
    """The rankings in a default.

    Every ticket asks for this, so it is kept until the journal shows that something happened.

    A change that closes an auction must not ask: its entries are written only as it ends.
    """
    return _kept(auction.default_id, last_of_consequence(firm.house_id))


@lru_cache(maxsize=8)
def _kept(default_id: int, latest_entry: object) -> Rankings:
    return Rankings(Default.objects.get(id=default_id))
