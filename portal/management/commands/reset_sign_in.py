from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError
from django.utils import timezone

from journal import entries
from journal.locks import change
from members.models import OPERATOR
from members.people import active_roles
from notices.welcome import welcome_path

SHELL = "(shell)"  # No username can hold brackets.


class Command(BaseCommand):
    help = "Void an operator's password and authenticator, and print a link for choosing new ones."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username")

    def handle(self, username: str, **_: Any) -> None:
        operators = active_roles().filter(kind=OPERATOR, house__is_drill=False)
        with change():
            if (role := operators.filter(user__username=username).first()) is None:
                raise CommandError(f"{username} is not an operator here", returncode=2)
            role.user.void_sign_in()
            operators.filter(id=role.id).update(sponsor=None)
            now = timezone.now()
            entries.write(
                role.house_id, None, now, SHELL, "password.reset", role.id, username=username
            )
        self.stdout.write(settings.PUBLIC_URL + welcome_path(role.user))
