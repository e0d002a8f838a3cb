"""A DM Auction's reserve price. Until the close, only its two operators can know it.

The terms hold a commitment to it, so proposals and the journal fix the price without stating it.
"""

import secrets
from datetime import datetime
from decimal import Decimal
from fractions import Fraction

from pydantic import Field

from auctions import figures, sealing
from auctions.models import Auction, Reserve
from auctions.terms import DmOffer, DmTerms
from closeout_core.money import require_minor, rounded, written
from closeout_core.proof.digests import reserve_commitment
from closeout_core.values import Amount, Faults, Frozen
from journal.locks import change, locked
from journal.refusals import NotAllowed, Refusal
from members.defaults.models import Default
from members.models import HOUSE, OPERATOR, Role

WHAT, ROOM = "reserve price", 128
NOT_ALLOWED = "the rules of this default allow no reserve price"


class ReserveView(Frozen):
    """An auction's reserve price, as far as the caller may know it."""

    commitment: str = Field(description="What the journal has held of it since the proposal.")
    price: Amount | None = Field(description="For one unit. Null while it is sealed from you.")
    known_to: list[str] = Field(description="The operators who have seen it before the close.")
    warning: str = Field(description="What looks like a slip in it. Told only with the price.")
    can_read: bool = Field(description="Whether you can become the second of them.")


def sealed(by: Role, default: Default, offer: DmOffer) -> DmTerms:
    """The terms of an offer. Its reserve price is stored apart, and they name only a commitment."""
    by.require(OPERATOR)
    given = {name: getattr(offer, name) for name in DmTerms.model_fields}
    if offer.reserve_price is None:
        return DmTerms(**given)
    if not default.opening.rules.reserve_prices:
        raise Faults([("reserve_price", NOT_ALLOWED)])
    try:
        price = f"{require_minor(offer.reserve_price, offer.currency):f}"
    except ValueError as error:
        raise Faults([("reserve_price", str(error))]) from None
    salt = secrets.token_hex(16)
    committed = reserve_commitment(salt, price)
    # Its auction may not exist yet, so it is bound to the commitment that the terms will name.
    secret = sealing.seal_for_ever({"salt": salt, "price": price}, ROOM, WHAT, committed)
    with change():
        Reserve.objects.create(default=default, commitment=committed, sealed=secret, set_by=by)
    return DmTerms(**given | {"reserve_commitment": committed})


def faults_in(terms: DmTerms, default: Default) -> list[tuple[str, str]]:
    if terms.reserve_commitment is None:
        return []
    row = default.reserves.filter(commitment=terms.reserve_commitment).first()
    if row is None or (row.auction and row.auction.code != terms.code):
        return [("reserve_commitment", "Closeout sets this: give the `reserve_price` instead")]
    return []


def attach(auction: Auction, terms: DmTerms, now: datetime) -> dict[str, str]:
    """Give a proposed auction its reserve price, and return what every operator may read of it."""
    if terms.reserve_commitment is None:
        return {}
    row = auction.default.reserves.filter(commitment=terms.reserve_commitment, auction=None).first()
    if row is None:
        raise Faults(
            [("reserve_commitment", "this was used before: give the `reserve_price` anew")]
        )
    row.auction = auction
    row.save(update_fields=["auction"])
    sealing.key_of(auction)  # By this key a change of the secret is noticed, as it is for bids.
    auction.log(now, row.set_by, "reserve.set", commitment=row.commitment)
    return {"Reserve price": "Sealed. Until the close, only two operators can read it."}


def open_at_close(auction: Auction, terms: DmTerms) -> Decimal | None:
    """Open it with the bids. That of an auction which never closes stays sealed for ever."""
    if terms.reserve_commitment is None:
        return None
    row = Reserve.objects.get(auction=auction)
    row.opened = _unsealed(row)
    row.save(update_fields=["opened"])
    return Decimal(row.opened["price"])


def _unsealed(row: Reserve) -> dict[str, str]:
    return dict(row.opened or sealing.unseal_for_ever(row.sealed, WHAT, row.commitment))


def reserve_view(role: Role, auction: Auction) -> ReserveView | None:
    role.require(*HOUSE)
    if (row := Reserve.objects.filter(auction=auction).first()) is None:
        return None
    knowing = [each for each in (row.set_by, row.read_by) if each]
    shown = auction.is_closed or (
        role in knowing and _is_running(auction) and sealing.is_readable(auction)
    )
    price = Decimal(_unsealed(row)["price"]) if shown else None
    return ReserveView(
        commitment=row.commitment,
        price=price,
        warning="" if price is None else _above_value(auction, price),
        known_to=list(map(str, knowing)),
        can_read=not shown and not _obstacle(role, auction, row),
    )


def _above_value(auction: Auction, price: Decimal) -> str:
    """A lost sign, or a price for all units in place of one, would make the auction fail."""
    if (fixed := figures.in_force(auction)) is None:
        return ""
    value = rounded(Fraction(fixed.mid_market_value) / auction.format.units, auction.currency)
    if price <= value:
        return ""
    return (
        f"This is above the Mid-Market Value of one unit, {written(value, auction.currency)}, so "
        "it may be that no bid meets it."
    )


def read(by: Role, auction: Auction, now: datetime) -> ReserveView:
    """Show it to the operator who is about to approve. After that, no other can read or approve."""
    by.require(OPERATOR)
    with change():
        auction = locked(auction)
        if (view := reserve_view(by, auction)) is None:
            raise Refusal("no_reserve", f"{auction} has no reserve price.")
        if view.price is None:
            row = Reserve.objects.get(auction=auction)
            if obstacle := _obstacle(by, auction, row):
                raise NotAllowed(obstacle)
            row.read_by = by
            row.save(update_fields=["read_by"])
            auction.log(now, by, "reserve.seen")
    seen = reserve_view(by, auction)
    assert seen
    return seen


def reader_of(auction: Auction) -> Role | None:
    row = Reserve.objects.filter(auction=auction).first()
    return row.read_by if row else None


def _is_running(auction: Auction) -> bool:
    return auction.state in (Auction.State.PROPOSED, Auction.State.ANNOUNCED)


def _obstacle(role: Role, auction: Auction, row: Reserve) -> str:
    if auction.state != Auction.State.PROPOSED:
        return "A reserve price can be read only before the approval, and after the close."
    if not sealing.is_readable(auction):
        return "This reserve price was sealed under another secret key. Reject the auction."
    if role.kind != OPERATOR or role.sponsor_id:
        return "Only an operator who can approve this auction may read its reserve price."
    return f"{row.read_by} has read this reserve price, so nobody else may." if row.read_by else ""
