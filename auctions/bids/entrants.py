"""The firms that a batch of bids is for: who may bid for each, and what stands for it."""

from collections.abc import Sequence
from decimal import Decimal
from functools import cached_property

from django.db.models import OuterRef, Subquery

from auctions.bids.slips import Yardsticks
from auctions.bids.tickets import Prices
from auctions.bids.warnings import BidWarning, replacing, warnings_for
from auctions.models import Auction, Bid, Invitation
from closeout_core.proof.signatures import Json
from journal.refusals import NotAllowed, Refusal
from members.models import Member


class Entrants:
    """Some firms' invitations, each with the receipt of its last bid."""

    def __init__(self, auction: Auction, codes: Sequence[str]) -> None:
        newest = Bid.objects.filter(auction=auction.id, member=OuterRef("member"))
        last = Subquery(newest.order_by("-received_at", "-id").values("id")[:1])
        found = auction.invitations.filter(member__code__in=codes, member__defaulted_at=None)
        rows = found.select_related("member").annotate(last=last).order_by()
        self.auction = auction
        self.invitations = {row.member.code: row for row in rows}
        self._last_ids = {row.member.code: row.last for row in rows}
        self._priced: dict[tuple[str, str], Json] = {}  # This batch's, by bidder and firm.

    @cached_property
    def last(self) -> dict[str, Json | None]:
        """The receipt of each firm's last version."""
        wanted = self.auction.bids.filter(id__in=filter(None, self._last_ids.values())).order_by()
        bids = {bid.id: bid for bid in wanted.defer("sealed_content", "plain_content")}
        return {code: bids[key].signed if key else None for code, key in self._last_ids.items()}

    def note(self, receipt: Json) -> None:
        """Take account of a bid of this batch, which is not in the database yet."""
        self.last[receipt["member"]] = receipt
        if not receipt["withdrawn"]:
            self._priced[receipt["bidder"], receipt["member"]] = receipt

    def invitation(self, bidder: Member, code: str) -> Invitation:
        invitation = self.invitations.get(code)
        if invitation is None or bidder.defaulted_at or not self._may_bid(bidder, invitation):
            raise NotAllowed(f"{bidder.code} may not bid for {code} in this auction.")
        if invitation.excused_at:
            raise Refusal(
                "excused", f"{code} was excused, and no longer takes part in this auction."
            )
        return invitation

    def _may_bid(self, bidder: Member, invitation: Invitation) -> bool:
        if invitation.member == bidder:
            return True
        mandates = self.auction.mandates.filter(member=invitation.member, active=True)
        return mandates.filter(bidder=bidder).exists()

    def warnings(self, bidder: Member, code: str, prices: Prices) -> list[BidWarning]:
        invitation, last = self.invitation(bidder, code), self.last[code]
        own = self._yardsticks(bidder, invitation)
        found = warnings_for(self.auction, invitation, prices, own, bidder)
        if last and not last["withdrawn"] and last["bidder"] != bidder.code:
            placed_by = Member.objects.get(house=bidder.house_id, code=last["bidder"])
            role = self.auction.format.appointee_in_words
            found.insert(0, replacing(invitation.member, placed_by, bidder, prices, role))
        return found

    def _yardsticks(self, bidder: Member, invitation: Invitation) -> Yardsticks:
        """The prices against which a bid is checked for slips.

        Only a firm's own figures are held against it: never those of whom it bids for.
        """
        firm = invitation.member
        last = self.last[firm.code]
        stands = bool(last and last["bidder"] == bidder.code and not last["withdrawn"])
        if last and not stands:
            priced = self.auction.bids.filter(member=firm, bidder=bidder, withdrawn=False)
            last = self._priced.get((bidder.code, firm.code))
            if last is None and (earlier := priced.last()):
                last = earlier.signed
        typed = invitation.reference_price if firm == bidder else ""
        return Yardsticks(
            reference=Decimal(typed) if typed else None,
            last=Prices(price=last["price"], lines=last["lines"]) if last else None,
            last_stands=stands,
        )
