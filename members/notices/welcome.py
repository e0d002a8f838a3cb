"""The one-time link with which a person chooses a password that nobody else has seen."""

import secrets
from datetime import datetime

from django.contrib.auth.tokens import default_token_generator

from journal import entries
from journal.locks import change
from journal.refusals import Refusal
from members import people
from members.models import OPERATOR, User


def let_operator_back_in(username: str, now: datetime) -> str:
    """Give an operator a new link, and return its path.

    This is for whoever runs the server, when no two colleagues can help.
    """
    operators = people.active_roles().filter(kind=OPERATOR, house__is_drill=False)
    with change():
        if (role := operators.filter(user__username=username).first()) is None:
            raise Refusal("no_operator", f"{username} is not an operator here")
        role.user.void_sign_in()
        operators.filter(id=role.id).update(sponsor=None)
        entries.write(
            role.house_id, None, now, entries.SHELL, "password.reset", role.id, username=username
        )
    return welcome_path(role.user)


def welcome_path(user: User) -> str:
    return f"/welcome/{user.id}/{default_token_generator.make_token(user)}/"


def invited_user(user_id: int, token: str) -> User | None:
    user = User.objects.filter(id=user_id, roles__ended_at=None, is_active=True).first()
    return user if user and default_token_generator.check_token(user, token) else None


def new_password() -> str:
    return secrets.token_urlsafe(15)
