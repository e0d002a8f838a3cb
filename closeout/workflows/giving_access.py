"""Inviting a person, who then chooses a password that nobody else has seen."""

from datetime import datetime

from django.contrib.auth.hashers import make_password
from pydantic import Field

from auctions.access import guard_sealed_bids
from journal.locks import change
from journal.refusals import NotAllowed
from members import people
from members.models import TRADER, Role
from members.notices import mail, sending
from members.notices.welcome import welcome_path


class Welcome(people.PersonView):
    """An invited person, with the link that sets their password."""

    link: str = Field(description="Sets the password, once, within three days. Shown this once.")


def invite(by: Role, person: people.NewPerson, now: datetime) -> Welcome:
    with change():
        return _welcome(by, people.add_role(by, person, make_password(None), now), now)


def invite_again(by: Role, role_id: int, now: datetime) -> Welcome:
    """Give a new link for a lost link, password or authenticator. All old ways in stop working."""
    with change():
        role = people.managed_role(by, role_id)
        if role.house.is_drill and role.user.roles.exclude(house=role.house).exists():
            raise NotAllowed("This person has the same password outside the drill. Reset it there.")
        role.user.void_sign_in()
        by.log(now, "password.reset", role.id, username=str(role))
        return _welcome(by, role, now)


def _welcome(by: Role, role: Role, now: datetime) -> Welcome:
    guard_sealed_bids(by, role)
    people.hold_operator(by, role)
    path = welcome_path(role.user)
    if role.user.email:
        body = (
            f"You have the role {role.get_kind_display()} in Closeout, as {role}.\n\n"
            f"Choose your password within three days at {mail.address_of(path)}"
        )
        mail.post([mail.letter(role.house, role.user.email, "Your access to Closeout", body, now)])
    if role.for_firm and not by.for_firm:
        # Whoever holds this link can read the firm's bids, so the firm must know of it.
        text = f"{by} gave {role} access as {role.get_kind_display()}. If you did not ask, call us."
        sending.send(
            [role.firm], "access", "The clearing house gave access to your firm", text, "", now
        )
    elif role.kind == TRADER and role.firm.bids_need_approval:
        # With this link a coordinator could draft a bid, and then approve it.
        text = f"{by} made a sign-in link for {role}. Whoever uses it can draft and approve bids."
        sending.send([role.firm], "access", f"A new link for the trader {role}", text, "", now)
    return Welcome(**dict(people.person_view(role)), link=path)
