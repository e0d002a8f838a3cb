"""Selected Auction Participants, bidding agents, and consent for a client to bid."""

from datetime import datetime

from django.db.models import Q, QuerySet

from closeout_core.values import Code, Faults, Frozen
from journal.locks import change, locked
from journal.refusals import NotFound, Refusal
from members.firms import members_named
from members.house import group_named
from members.models import COORDINATORS, FIRM, HOUSE, Appointment, Role


class NewAppointment(Frozen):
    """A firm to appoint for a group's auctions, and as what."""

    kind: Appointment.Kind
    appointee: Code
    group: Code


class AppointmentView(NewAppointment):
    """An appointment, with who made it and whether it has been accepted."""

    id: int
    member: str
    made_at: datetime
    accepted_at: datetime | None


def in_force() -> QuerySet[Appointment]:
    sound = Appointment.objects.filter(member__defaulted_at=None, appointee__defaulted_at=None)
    return sound.filter(accepted_at__isnull=False, ended_at=None)


def store_new(by: Role, new: NewAppointment, now: datetime) -> Appointment:
    by.require(*COORDINATORS)
    with change():
        house = locked(by.house)
        [appointee] = members_named(house, [new.appointee], "appointee")
        group = group_named(house, new.group, "group")
        if appointee == by.firm or appointee.defaulted_at:
            raise Faults([("appointee", f"{appointee.code} cannot be appointed")])
        if not by.firm.licences.filter(group=group).exists():
            raise Faults([("group", f"your firm has no licence in {group}")])
        # It takes over the trades if it wins, so it must be able to clear them.
        if new.kind == Appointment.Kind.SELECTED and not appointee.licences.filter(group=group):
            raise Faults([("appointee", f"{appointee.code} is not a clearing member in {group}")])
        consent = new.kind == Appointment.Kind.CLIENT  # A client has nothing to accept.
        appointment, created = by.firm.appointments_made.get_or_create(
            appointee=appointee,
            kind=new.kind,
            group=group,
            ended_at=None,
            defaults={"made_at": now, "accepted_at": now if consent else None},
        )
        if not created:
            raise Refusal("already_appointed", f"{appointee.code} has this appointment already.")
        return _journalled(by, appointment, "made", now)


def mark_accepted(by: Role, appointment_id: int, now: datetime) -> Appointment:
    by.require(*COORDINATORS)
    with change():
        locked(by.house)
        waiting = _visible(by).filter(id=appointment_id, appointee=by.firm, accepted_at=None)
        if not waiting.update(accepted_at=now):
            raise NotFound("appointment waiting for you")
        return _journalled(by, Appointment.objects.get(id=appointment_id), "accepted", now)


def mark_ended(by: Role, appointment_id: int, now: datetime) -> Appointment:
    """End an appointment, as either firm may. Bids already placed under it stand."""
    by.require(*COORDINATORS)
    with change():
        locked(by.house)
        if not _visible(by).filter(id=appointment_id).update(ended_at=now):
            raise NotFound("appointment")
        return _journalled(by, Appointment.objects.get(id=appointment_id), "ended", now)


def _journalled(by: Role, appointment: Appointment, verb: str, now: datetime) -> Appointment:
    firms = {"member": appointment.member.code, "appointee": appointment.appointee.code}
    by.log(now, f"appointment.{verb}", appointment.id, kind=appointment.kind, **firms)
    return appointment


def _visible(role: Role) -> QuerySet[Appointment]:
    role.require(*HOUSE, *FIRM)
    found = Appointment.objects.filter(member__house=role.house, ended_at=None)
    return found.filter(Q(member=role.firm) | Q(appointee=role.firm)) if role.for_firm else found


def appointment_view(appointment: Appointment) -> AppointmentView:
    return AppointmentView(
        id=appointment.id,
        kind=Appointment.Kind(appointment.kind),
        member=appointment.member.code,
        appointee=appointment.appointee.code,
        group=appointment.group.code,
        made_at=appointment.made_at,
        accepted_at=appointment.accepted_at,
    )


def appointment_views(role: Role) -> list[AppointmentView]:
    return list(
        map(appointment_view, _visible(role).select_related("member", "appointee", "group"))
    )
