"""A clearing house with no default, and a browser that signs in as a person would."""

import re

from django.contrib.auth.hashers import make_password
from django.test import Client
from django.utils import timezone

from closeout.workflows import house_setup
from members import house, people
from tests.servers import code_for, secret_on
from tests.world import PASSWORD, Person


class Office:
    def __init__(self):
        details, self.hashed = house.HouseDetails(name="Utopia Clearing"), make_password(PASSWORD)
        first = house_setup.found_house(
            details, "operator", self.hashed, timezone.now(), is_drill=False
        )
        self.operator = Person(first)
        self.auditor = self.add("auditor", "auditor", "audit@utopia.example")

    def add(self, username, kind, email=""):
        person = people.NewPerson(username=username, role=kind, email=email)
        return Person(people.add_role(self.operator.role, person, self.hashed, timezone.now()))


class Browser(Client):
    def password(self, username="auditor", password=PASSWORD, at="/sign-in/", **more):
        return self.post(at, {"username": username, "password": password, **more}, follow=True)

    def code(self, code):
        return self.post("/sign-in/code/", {"code": code})

    def pair(self, username="auditor"):
        """Gives the app's key, and the recovery codes."""
        key = secret_on(self.password(username).text)
        return key, recovery_codes(self.code(code_for(key)))

    @property
    def is_in(self):
        return self.get("/account/").status_code == 200


def recovery_codes(response):
    return re.findall(r"[0-9a-f-]{24}", secret_on(response.text))
