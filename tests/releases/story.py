"""What a release's database goes through, so that each of its tables holds something."""

from django.utils import timezone

from journal import keys
from journal.locks import change
from tests.access.scene import BODIES
from tests.books import run_task
from tests.closeout.apps.fund.office import Office
from tests.world import WINDOW, quote

TERMS = {"group": "IRS", "currency": "USD", "window_seconds": WINDOW}
BIDDERS = ["ATL", "BRI"]


def play(scene):
    """Goes on from the scene, and gives the auction that is still open at the end."""
    world = scene.world
    _office_work(scene)
    _sell_everything(scene)
    _use_the_fund(Office(world))
    first = world.default_id, world.default
    # A second default, of a firm in the cleared book, is carried over one night.
    world.floor.end_day()
    world.floor.declare("CAM")
    world.floor.end_day()
    running = _offer_unit(world, "D3", "EUR")
    world.atl.bid(running, "49m")
    world.operator.do(f"{world.default}trades/", BODIES["api-trades"])  # It is left waiting.
    world.default_id, world.default = first
    return running


def _office_work(scene):
    world, known, coordinator = scene.world, scene.known, scene.people["coordinator"]
    with change():
        keys.rotate(timezone.now())
    world.operator.do("people/", {"username": "new", "role": "auditor", "email": "a@example.org"})
    coordinator.do("consent/", {"days": 1}, "PUT")
    coordinator.do(f"rule-changes/{known['change_id']}/responses/", BODIES["api-respond"])
    world.atl.do(f"surveys/{known['survey_id']}/answers/", BODIES["api-answer-survey"], "PUT")
    world.operator.do(f"drills/{known['drill_id']}/robots/", BODIES["api-stand-in"])
    world.floor.deposit("ATL", "1m")
    world.appoint("BRI", "ATL", "selected_participant")


def _sell_everything(scene):
    world = scene.world
    world.bri.bid(scene.auction, "44m")
    world.bri.bid(scene.hedging, lines=[quote(2, 80000, -95000)])
    world.close()
    plan = run_task(world, "hedges/", BODIES["api-hedges"])
    terms = BODIES["api-auction-hedge"] | TERMS | {"code": "H2", "invited": BIDDERS}
    proposal = world.step(f"tasks/{plan['id']}/auction/", terms)
    world.atl.bid(f"auctions/{proposal['subject']}/", lines=[quote(1, -1, 1)])
    world.close()
    world.wait(9000)  # Until no residual offer is open.
    world.atl.bid(_offer_unit(world, "D2", "USD"), "-1m")
    world.close()


def _offer_unit(world, code, currency):
    terms = TERMS | {"code": code, "currency": currency, "mandatory": BIDDERS}
    task = run_task(world, "units/", terms)
    assert world.approve({"id": task["output"]["proposal"]}).status_code == 200, task
    return f"auctions/{task['output']['auction']}/"


def _use_the_fund(office):
    office.realise()
    office.demand(total="10m")
    office.moved("securities", "ELD", security="Bund", market_value="3m")
    office.moved("leaving", "ELD", left_on="2027-06-30")
