"""Who is asked to bid, and who may bid for whom."""

from collections.abc import Sequence

from auctions.models import Auction, Invitation, Mandate
from auctions.terms import DmTerms
from members.firms import members_named
from members.models import Member
from rulebook.dm import PenaltyScale
from rulebook.values import Faults


def invite(auction: Auction) -> dict[str, str]:
    """Store the lists of the auction's terms, and return them in words for its approver."""
    terms = auction.terms
    if not isinstance(terms, DmTerms):
        Invitation.objects.bulk_create(
            Invitation(auction=auction, member=firm, mandatory=True)
            for firm in _survivors(auction, terms.invited, "invited")
        )
        return {"Invited": _listed(terms.invited)}

    if both := set(terms.mandatory) & set(terms.voluntary):
        raise Faults([("voluntary", f"{code} is mandatory too") for code in sorted(both)])
    scale = PenaltyScale(auction.default.opening, terms.group, terms.currency)
    Invitation.objects.bulk_create(
        [
            Invitation(auction=auction, member=m, mandatory=True, penalty=scale.penalty(m.code))
            for m in _survivors(auction, terms.mandatory, "mandatory")
        ]
        + [
            Invitation(auction=auction, member=firm, mandatory=False)
            for firm in _survivors(auction, terms.voluntary, "voluntary")
        ]
    )
    summary = {"Mandatory": _listed(terms.mandatory), "Voluntary": _listed(terms.voluntary)}
    for code, bidders in terms.selected_participants.items():
        place = f"selected_participants.{code}"
        if code not in (*terms.mandatory, *terms.voluntary):
            raise Faults([(place, f"{code} is not invited")])
        member, *others = _survivors(auction, [code, *(b for b in bidders if b != code)], place)
        Mandate.objects.bulk_create(
            Mandate(auction=auction, member=member, bidder=bidder) for bidder in others
        )
        summary[f"Selected Auction Participant of {code}"] = _listed(bidders)
    return summary


def _survivors(auction: Auction, codes: Sequence[str], place: str) -> list[Member]:
    firms = members_named(auction.default.house, codes, place)
    if failed := [firm for firm in firms if firm.defaulted_at]:
        raise Faults([(place, f"{firm.code} is in default") for firm in failed])
    return firms


def _listed(codes: Sequence[str]) -> str:
    return ", ".join(codes) or "nobody"
