"""The invitations of an announced auction, and the mandates to bid for an invited firm."""

from datetime import datetime

from auctions import audiences, bidder_notices, invitees
from auctions.changes import require_running
from auctions.models import Auction, Mandate
from closeout_core.values import Code, Faults, Frozen
from journal.locks import change, locked
from journal.refusals import Refusal
from members import appointments
from members.models import OPERATOR, Appointment, Role


class Admission(Frozen):
    """The firm to admit as a voluntary bidder."""

    member: Code


def freeze(auction: Auction, now: datetime) -> None:
    """Fix the invitations at the announcement.

    Only a firm's default may have changed the list that was approved.
    """
    auction.invitations.filter(member__defaulted_at__isnull=False).delete()
    try:
        auction.format.confirm_invitations(now)
    except Faults as error:
        causes = "; ".join(cause for _, cause in error.faults)
        raise Refusal("out_of_date", f"By now {causes}. Reject it and propose anew.") from None
    _follow_appointments(auction)


def admit(by: Role, auction: Auction, admission: Admission, now: datetime) -> None:
    """Admit a voluntary bidder after the announcement."""
    by.require(OPERATOR)
    with change():
        auction = locked(auction)
        require_running(auction, now)
        if not auction.format.takes_volunteers:
            message = f"A {auction.get_kind_display()} has no voluntary bidders."
            raise Refusal("no_volunteers", message)
        [firm] = invitees.volunteers(auction, [admission.member], "member")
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
    """Bring the auction's mandates into line with today's appointments.

    A mandate that ends is kept, so that its holder can still see the bids that it placed.
    """
    valid = appointments.in_force().filter(
        kind=auction.format.appointee,
        group=auction.group_id,
        member__in=auction.invitations.values("member"),
    )
    if auction.format.appointee_takes_award:  # It would take the trades, so it must clear them.
        valid = valid.filter(appointee__in=invitees.licensed(auction))
    auction.mandates.update(active=False)
    Mandate.objects.bulk_create(
        (Mandate(auction=auction, member_id=a.member_id, bidder_id=a.appointee_id) for a in valid),
        update_conflicts=True,
        unique_fields=["auction", "member", "bidder"],
        update_fields=["active"],
    )
