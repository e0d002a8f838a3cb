"""What a firm's coordinators arrange: who may bid for it, and whether its bids need approval."""

from datetime import datetime

from auctions import bidder_notices, invitations
from journal.locks import change
from members import appointments
from members.models import Appointment, Role
from members.policy import Policy, store_policy


def appoint(by: Role, new: appointments.NewAppointment, now: datetime) -> Appointment:
    with change():
        appointment = appointments.store_new(by, new, now)
        invitations.on_appointment(by, appointment, "made", now)
    return appointment


def accept(by: Role, appointment_id: int, now: datetime) -> None:
    with change():
        appointment = appointments.mark_accepted(by, appointment_id, now)
        invitations.on_appointment(by, appointment, "accepted", now)


def end(by: Role, appointment_id: int, now: datetime) -> None:
    with change():
        appointment = appointments.mark_ended(by, appointment_id, now)
        invitations.on_appointment(by, appointment, "ended", now)


def set_policy(by: Role, policy: Policy, now: datetime) -> None:
    with change():
        if store_policy(by, policy, now):
            bidder_notices.policy_changed(by, policy, now)
