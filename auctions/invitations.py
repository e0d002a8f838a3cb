"""Who is asked to bid, and who may bid for whom."""

from collections.abc import Iterable, Sequence
from datetime import datetime

from auctions import audiences, bidder_notices
from auctions.changes import require_running
from auctions.models import Auction, Invitation, Mandate
from auctions.obligations import Obligation, obligations
from auctions.terms import DmTerms
from closeout_core.rulebook.dm import PenaltyScale
from closeout_core.values import Code, Faults, Frozen
from journal import handlers
from journal.locks import change, locked
from journal.refusals import Refusal
from members import appointments
from members.firms import full_names, members_named
from members.models import OPERATOR, Appointment, Licence, Member, Role

APPOINTEES = {"dm": Appointment.Kind.SELECTED, "hedging": Appointment.Kind.AGENT}
MOST_NAMED = 20  # A longer list is easier to read in codes.


class Admission(Frozen):
    member: Code


def invite(auction: Auction) -> dict[str, str]:
    """Store the lists of a proposed auction, and return them in words for its approver."""
    terms, names = auction.terms, full_names(auction.default.house)

    def named(codes: Sequence[str]) -> str:
        return _listed(codes if len(codes) > MOST_NAMED else (names[code] for code in codes))

    if not isinstance(terms, DmTerms):
        invited = _survivors(auction, terms.invited, "invited")
        summary: dict[str, str] = handlers.find("hedging.check_invited")(
            auction, invited, auction.proposed_at
        )
        Invitation.objects.bulk_create(
            Invitation(auction=auction, member=firm, mandatory=True) for firm in invited
        )
        return {"Invited": named(terms.invited)} | summary

    worked_out = obligations(auction.default, terms.group, terms.currency)
    by_rule = [each.member for each in worked_out if each.mandatory]
    mandatory = by_rule if terms.mandatory is None else terms.mandatory
    if both := set(mandatory) & set(terms.voluntary):
        raise Faults([("voluntary", f"{code} is mandatory") for code in sorted(both)])
    scale = PenaltyScale(auction.default.opening, terms.group, terms.currency)
    Invitation.objects.bulk_create(
        [
            Invitation(auction=auction, member=m, mandatory=True, penalty=scale.penalty(m.code))
            for m in _survivors(auction, mandatory, "mandatory")
        ]
        + [
            Invitation(auction=auction, member=firm, mandatory=False)
            for firm in _volunteers(auction, terms.voluntary, "voluntary")
        ]
    )
    _note_reasons(auction, worked_out, mandatory)
    summary = {"Mandatory": named(mandatory), "Voluntary": named(terms.voluntary)}
    if differing := sorted(set(mandatory) ^ set(by_rule)):
        summary["Warning"] = f"This list departs from 4.3.3 (2) for {named(differing)}."
    elif not mandatory:
        summary["Warning"] = "Nobody must bid. Are licences, accounts and volumes up to date?"
    return summary


def _note_reasons(auction: Auction, worked_out: list[Obligation], mandatory: Sequence[str]) -> None:
    auction.obligations = [
        each.model_dump()
        if each.mandatory == (each.member in mandatory)
        else each.model_dump()
        | {"mandatory": not each.mandatory, "reason": f"Set by two operators. {each.reason}"}
        for each in worked_out
    ]
    auction.save(update_fields=["obligations"])


def freeze(auction: Auction, now: datetime) -> None:
    """At the announcement. Only a firm's default may have changed the list that was approved."""
    auction.invitations.filter(member__defaulted_at__isnull=False).delete()
    _require_still_able(auction, now)
    terms = auction.terms
    if isinstance(terms, DmTerms) and terms.mandatory is None:
        worked_out = obligations(auction.default, terms.group, terms.currency)
        by_rule = [each.member for each in worked_out if each.mandatory]
        approved = auction.invitations.filter(mandatory=True).values_list("member__code", flat=True)
        if changed := sorted(set(by_rule) ^ set(approved)):
            message = (
                f"Who must bid has changed for {_listed(changed)}. Reject it and propose anew."
            )
            raise Refusal("out_of_date", message)
        _note_reasons(auction, worked_out, by_rule)
    _follow_appointments(auction)


def _require_still_able(auction: Auction, now: datetime) -> None:
    invited = auction.invitations.select_related("member")
    try:
        if auction.kind == Auction.Kind.DM:
            codes = [each.member.code for each in invited if not each.mandatory]
            _volunteers(auction, codes, "voluntary")
        else:
            handlers.find("hedging.check_invited")(auction, [each.member for each in invited], now)
    except Faults as error:
        causes = "; ".join(cause for _, cause in error.faults)
        raise Refusal("out_of_date", f"By now {causes}. Reject it and propose anew.") from None


def admit(by: Role, auction: Auction, admission: Admission, now: datetime) -> None:
    """A voluntary bidder may also join after the announcement."""
    by.require(OPERATOR)
    with change():
        auction = locked(auction)
        require_running(auction, now)
        if auction.kind != Auction.Kind.DM:
            raise Refusal("no_volunteers", "A Hedging Auction has no voluntary bidders.")
        [firm] = _volunteers(auction, [admission.member], "member")
        if not auction.invitations.get_or_create(member=firm, defaults={"mandatory": False})[1]:
            raise Faults([("member", f"{firm.code} is invited already")])
        _follow_appointments(auction)
        auction.log(now, by, "firm.admitted", member=firm.code)
        audiences.tell_firms(auction, [firm.id], "admitted", now, member=firm.code)
        bidder_notices.invite(auction, now, only=firm)


def on_appointment(by: Role, appointment: Appointment, verb: str, now: datetime) -> None:
    running = Auction.objects.filter(group=appointment.group, state=Auction.State.ANNOUNCED)
    for auction in running.order_by("id"):
        _follow_appointments(locked(auction))
    bidder_notices.appointment(by, appointment, verb, now)


def _follow_appointments(auction: Auction) -> None:
    """A mandate that ends is kept, so that its holder can still see the bids that it placed."""
    valid = appointments.in_force().filter(
        kind=APPOINTEES[auction.kind],
        group=auction.group_id,
        member__in=auction.invitations.values("member"),
    )
    if auction.kind == Auction.Kind.DM:  # The winner takes the trades, so it must clear them.
        valid = valid.filter(appointee__in=_licensed(auction))
    auction.mandates.update(active=False)
    Mandate.objects.bulk_create(
        (Mandate(auction=auction, member_id=a.member_id, bidder_id=a.appointee_id) for a in valid),
        update_conflicts=True,
        unique_fields=["auction", "member", "bidder"],
        update_fields=["active"],
    )


def _licensed(auction: Auction) -> set[int]:
    licences = Licence.objects.filter(group=auction.group_id, currency=auction.currency)
    day = auction.default.house.day_at(auction.proposed_at)
    return set(licences.exclude(member__left_on__lte=day).values_list("member", flat=True))


def _volunteers(auction: Auction, codes: Sequence[str], place: str) -> list[Member]:
    """A firm that cannot clear the unit itself is a client, and needs its member's consent."""
    licensed = _licensed(auction)
    consents = appointments.in_force().filter(
        kind=Appointment.Kind.CLIENT, group=auction.group_id, member__in=licensed
    )
    able = licensed | set(consents.values_list("appointee", flat=True))
    firms = _survivors(auction, codes, place)
    if unable := [firm for firm in firms if firm.id not in able]:
        cause = f"has no {auction.currency} licence, nor the consent of a member that has one"
        raise Faults([(place, f"{firm.code} {cause}") for firm in unable])
    return firms


def _survivors(auction: Auction, codes: Sequence[str], place: str) -> list[Member]:
    firms = members_named(auction.default.house, codes, place)
    if failed := [firm for firm in firms if firm.defaulted_at]:
        raise Faults([(place, f"{firm.code} is in default") for firm in failed])
    return firms


def _listed(codes: Iterable[str]) -> str:
    return ", ".join(codes) or "nobody"
