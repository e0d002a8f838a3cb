"""Which auctions a caller may see. Everything that shows or changes one starts here."""

from uuid import UUID

from django.db.models import Exists, OuterRef, Q, QuerySet

from auctions.models import Auction, Bid, Invitation, Mandate
from journal.refusals import NotFound, Refusal
from members.defaults.access import defaults_for
from members.models import DMC, SOURCE, Role


def auctions_for(role: Role) -> QuerySet[Auction]:
    auctions = Auction.objects.filter(default__in=defaults_for(role)).select_related("group")
    if role.for_house or role.kind == SOURCE:  # A trade source sees no default, and so none.
        return auctions
    if role.kind == DMC:
        return auctions.filter(group__committee=role)
    invited = Invitation.objects.filter(auction=OuterRef("id"), member=role.firm)
    mandated = Mandate.objects.filter(auction=OuterRef("id"), bidder=role.firm)
    return auctions.filter(Exists(invited) | Exists(mandated), closes_at__isnull=False)


def auction_for(role: Role, auction_id: UUID) -> Auction:
    auction = auctions_for(role).filter(id=auction_id).first()
    if auction is None:
        raise NotFound("auction")
    return auction


def taking_part(auction: Auction) -> QuerySet[Invitation]:
    """The invitations that still count: those of firms neither excused nor in default."""
    return auction.invitations.filter(excused_at=None, member__defaulted_at=None)


def guard_sealed_bids(by: Role, invited: Role) -> None:
    """Refuse an operator who would give access to a firm that has sealed bids.

    Whoever gives access to a firm could use it, so operators cannot while bids are sealed.
    """
    if by.for_house and invited.for_firm:
        own = Q(bidder=invited.firm) | Q(member=invited.firm)
        if Bid.objects.filter(own, auction__state=Auction.State.ANNOUNCED).exists():
            message = (
                "This firm has sealed bids. Until the close, only its coordinators give access."
            )
            raise Refusal("sealed_bids", message)
