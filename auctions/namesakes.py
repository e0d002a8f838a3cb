"""Auctions of one kind and code in different defaults, which are told apart by their defaults.

The qualifier is stored, so that every page, list, notice and entry has it with the name.
"""

from auctions.models import Auction, Auctions
from members.defaults.models import Default


def qualifier(default: Default, kind: str, code: str) -> str:
    """What a new auction needs after its code, if anything."""
    return _name(default) if _namesakes(default, kind, code).exists() else ""


def qualify_earlier(announced: Auction) -> None:
    """Add their defaults to the names of an announced auction's earlier namesakes.

    This waits for the announcement, so that no bidder learns of a proposal from a changed name.
    """
    earlier = _namesakes(announced.default, announced.kind, announced.code)
    for each in earlier.filter(qualifier="").exclude(state=Auction.State.PROPOSED):
        earlier.filter(id=each.id).update(qualifier=_name(each.default))


def _namesakes(default: Default, kind: str, code: str) -> Auctions:
    alike = Auction.objects.filter(default__house=default.house_id, kind=kind, code=code)
    return alike.exclude(default=default)


def _name(default: Default) -> str:
    shared = default.house.defaults.filter(name=default.name).count() > 1
    return f"{default.name}, {default.member.code}" if shared else default.name
