"""The rows that hold prices: bids, drafts and phoned bids, and the key of an auction's bids."""

import uuid
from functools import cached_property
from typing import Any

from django.db import models
from django.db.models import Q

from auctions import sealing
from auctions.models.auction import Auction
from members.defaults.models import Proposal
from members.models import Member, Role, Token


class BidKey(models.Model):
    """The key of one auction's bids. It is a row of its own, so that no `save()` can undo it."""

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="bid_keys")
    wrapped = models.BinaryField()
    opened = models.BinaryField(null=True)  # From the decision on.
    lost_at = models.DateTimeField(null=True)  # When the secret that wraps it was given up.

    class Meta:
        constraints = [models.UniqueConstraint(fields=["auction"], name="one_bid_key")]


class Bid(models.Model):
    """One version of a firm's bid, or its withdrawal. Never changed: a later one replaces it.

    Here and in the other rows, only release 1.0.0 has filled the `plain_` columns.
    """

    append_only = True

    receipt = models.UUIDField(default=uuid.uuid4, unique=True)
    auction = models.ForeignKey(Auction, models.PROTECT, related_name="bids")
    member = models.ForeignKey(Member, models.PROTECT, related_name="+")
    bidder = models.ForeignKey(Member, models.PROTECT, related_name="+")
    entered_by = models.ForeignKey(Role, models.PROTECT, related_name="+")
    received_at = models.DateTimeField()
    withdrawn = models.BooleanField()
    commitment = models.CharField(max_length=64)
    sealed_content = models.BinaryField(null=True)
    sealed_receipt = models.BinaryField(null=True)
    plain_content = models.JSONField(default=dict, db_column="content")
    plain_receipt = models.JSONField(default=dict, db_column="signed")
    key = models.CharField(max_length=200, blank=True)

    class Meta:
        ordering = ["received_at", "id"]
        indexes = [models.Index(fields=["auction", "member", "received_at"], name="bid_by_firm")]
        constraints = [
            models.UniqueConstraint(
                fields=["auction", "bidder", "key"], condition=~Q(key=""), name="bid_key_once"
            )
        ]

    @cached_property
    def content(self) -> dict[str, Any]:
        """Its prices, as a case file has them."""
        return self._unsealed("prices", self.sealed_content) or self.plain_content

    @cached_property
    def signed(self) -> dict[str, Any]:
        """Its receipt, exactly as it was signed."""
        return self._unsealed("receipt", self.sealed_receipt) or self.plain_receipt

    def seal(self, content: dict[str, Any], signed: dict[str, Any]) -> None:
        self.content, self.signed = content, signed
        self.sealed_content = self._sealed("prices", content, sealing.PRICES_ROOM)
        self.sealed_receipt = self._sealed("receipt", signed, sealing.RECEIPT_ROOM)

    def _sealed(self, part: str, value: dict[str, Any], sizes: tuple[int, int]) -> bytes:
        room = sealing.room(sizes, self.content)
        return sealing.seal(self.auction.sealer, value, room, *self._owner(part))

    def _unsealed(self, part: str, sealed: bytes | memoryview | None) -> dict[str, Any]:
        return dict(
            sealing.unseal(self.auction.sealer, sealed, *self._owner(part)) if sealed else {}
        )

    def _owner(self, part: str) -> tuple[object, ...]:
        return part, self.auction_id, self.member_id, self.bidder_id, self.receipt


class Inclusion(models.Model):
    """Where a counted bid sits in the digest that was signed at the close."""

    bid = models.OneToOneField(Bid, models.PROTECT, related_name="inclusion")
    place = models.PositiveIntegerField()
    path = models.JSONField()


class UnplacedBid(models.Model):
    """Prices that wait for a second person, with their warnings. They are never opened."""

    member = models.ForeignKey(Member, models.PROTECT, related_name="+")
    sealed = models.BinaryField(null=True)
    plain_content = models.JSONField(default=dict, db_column="content")
    plain_warnings = models.JSONField(default=list, db_column="warnings")

    class Meta:
        abstract = True

    def sealed_in(self) -> uuid.UUID:
        """The id of the auction, to which the seal is bound."""
        raise NotImplementedError

    def seal(self, auction: Auction, content: dict[str, Any], warnings: list[Any]) -> None:
        room = sealing.room(sealing.RECEIPT_ROOM, content)
        self._opened = content, warnings
        self.sealed = sealing.seal_for_ever(self._opened, room, "bid", auction.id, self.member_id)

    @cached_property
    def _opened(self) -> tuple[dict[str, Any], list[Any]]:
        if self.sealed is None:
            return self.plain_content, self.plain_warnings
        content, warnings = sealing.unseal_for_ever(
            self.sealed, "bid", self.sealed_in(), self.member_id
        )
        return content, warnings

    @property
    def content(self) -> dict[str, Any]:
        return self._opened[0]

    @property
    def warnings(self) -> list[Any]:
        return self._opened[1]


class Draft(UnplacedBid):
    """A bid that waits for a second person in the firm. It is as sealed as a bid, for ever."""

    class Ending(models.TextChoices):
        """What became of it."""

        APPROVED = "approved"
        REPLACED = "replaced"
        DISCARDED = "discarded"
        LAPSED = "lapsed"

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    auction = models.ForeignKey(Auction, models.PROTECT, related_name="drafts")
    drafted_by = models.ForeignKey(Role, models.PROTECT, related_name="+")
    token = models.ForeignKey(Token, models.PROTECT, null=True, related_name="+")  # If by the API.
    drafted_at = models.DateTimeField()
    follows = models.UUIDField(null=True)  # The firm's last receipt when it was drafted.
    ended_at = models.DateTimeField(null=True)
    ending = models.CharField(max_length=9, choices=Ending, blank=True, default="")
    ended_by = models.ForeignKey(Role, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["drafted_at"]

    def sealed_in(self) -> uuid.UUID:
        return self.auction_id


class PhonedBid(UnplacedBid):
    """The price of a phoned bid, kept out of its proposal, which every operator can read."""

    proposal = models.OneToOneField(Proposal, models.PROTECT, related_name="+")
    approver = models.ForeignKey(Role, models.PROTECT, related_name="+")
    seen_at = models.DateTimeField(null=True)

    def sealed_in(self) -> uuid.UUID:
        return uuid.UUID(self.proposal.subject)
