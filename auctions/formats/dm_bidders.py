"""The mandatory and voluntary bidders of a DM Auction, 4.3.3 (2)."""

from collections.abc import Sequence

from auctions import minimums
from auctions.invitees import listed, named, survivors, volunteers
from auctions.models import Auction, Invitation
from auctions.obligations import Obligation, obligations
from auctions.terms import DmTerms
from closeout_core.rulebook.house.words import house_words
from closeout_core.rulebook.penalties import PenaltyScale
from closeout_core.values import Faults
from journal.refusals import Refusal


def invite(auction: Auction, terms: DmTerms) -> dict[str, str]:
    """Store both lists, and return them in words for the approver."""
    worked_out = obligations(auction.default, terms.group, terms.currency)
    by_rule = [each.member for each in worked_out if each.mandatory]
    mandatory = by_rule if terms.mandatory is None else terms.mandatory
    if both := set(mandatory) & set(terms.voluntary):
        raise Faults([("voluntary", f"{code} is mandatory") for code in sorted(both)])
    if faults := minimums.faults_in(terms.minimums, terms.units, mandatory, "need not bid"):
        raise Faults(faults)
    scale = PenaltyScale(auction.default.opening, terms.group, terms.currency)
    Invitation.objects.bulk_create(
        [
            Invitation(auction=auction, member=m, mandatory=True, penalty=scale.penalty(m.code))
            for m in survivors(auction, mandatory, "mandatory")
        ]
        + [
            Invitation(auction=auction, member=firm, mandatory=False)
            for firm in volunteers(auction, terms.voluntary, "voluntary")
        ]
    )
    _note_reasons(auction, worked_out, mandatory)
    summary = {"Mandatory": named(auction, mandatory), "Voluntary": named(auction, terms.voluntary)}
    if differing := sorted(set(mandatory) ^ set(by_rule)):
        departs = house_words("This list departs from 4.3.3 (2)")
        summary["Warning"] = f"{departs} for {named(auction, differing)}."
    elif not mandatory:
        summary["Warning"] = "Nobody must bid. Are licences, accounts and volumes up to date?"
    if terms.units > 1:
        own = {code: terms.minimums.get(code, 1) for code in mandatory}
        summary["Minimum of each firm"] = minimums.by_firm(own)
        if short := minimums.shortfall(own, terms.units):
            summary["Warning"] = f"{summary.get('Warning', '')} {short}".strip()
    return summary


def confirm(auction: Auction, terms: DmTerms) -> None:
    """Refuse if a volunteer is no longer able, or the rule now gives another mandatory list."""
    codes = auction.invitations.values_list("member__code", flat=True)
    volunteers(auction, list(codes.filter(mandatory=False)), "voluntary")
    if terms.mandatory is not None:
        return
    worked_out = obligations(auction.default, terms.group, terms.currency)
    by_rule = [each.member for each in worked_out if each.mandatory]
    if changed := sorted(set(by_rule) ^ set(codes.filter(mandatory=True))):
        message = f"Who must bid has changed for {listed(changed)}. Reject it and propose anew."
        raise Refusal("out_of_date", message)
    _note_reasons(auction, worked_out, by_rule)


def _note_reasons(auction: Auction, worked_out: list[Obligation], mandatory: Sequence[str]) -> None:
    auction.obligations = [
        each.model_dump()
        if each.mandatory == (each.member in mandatory)
        else each.model_dump()
        | {"mandatory": not each.mandatory, "reason": f"Set by two operators. {each.reason}"}
        for each in worked_out
    ]
    auction.save(update_fields=["obligations"])
