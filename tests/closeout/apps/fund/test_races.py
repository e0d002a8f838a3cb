"""Two approvals at the same moment."""

from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

from django.db import connection

from tests.closeout.apps.fund.office import WHY, Office, assert_books_are_sound


def approve_together(world, proposals):
    start = Barrier(len(proposals))
    people = [world.add(f"approver-{each['id']}", "operator") for each in proposals]

    def approve(person, proposal):
        start.wait()
        try:
            return person.post(f"proposals/{proposal['id']}/approval/").status_code
        finally:
            connection.close()

    with ThreadPoolExecutor(len(proposals)) as pool:
        return sorted(pool.map(approve, people, proposals))


def test_two_defaults_cannot_both_take_the_same_cap_or_the_same_money(shared_world):
    office = Office(shared_world)
    office.sell(loss=130)
    defaults = (office.default, office.declare("ELD", loss=130))
    demand = {"group": "IRS", "amounts": {"BRI": "60m"}}
    demands = [office.operator.do(f"{default}demands/", demand) for default in defaults]
    assert approve_together(shared_world, demands) == [200, 400]
    results = [office.operator.do(f"{default}publication/") for default in defaults]
    assert approve_together(shared_world, results) == [200, 409]
    assert_books_are_sound()


def test_of_two_corrections_approved_together_one_is_refused(shared_world):
    bodies = ({"groups": {"IRS": {"collateral": text}}, **WHY} for text in ("1m", "2m"))
    path = f"{shared_world.default}amendment/"
    both = [shared_world.operator.do(path, body) for body in bodies]
    assert approve_together(shared_world, both) == [200, 409]
