"""Whatever is accepted can be shown: values at the limits, on every page, statement and export."""

import pkgutil
from contextlib import suppress
from datetime import date, datetime
from importlib import import_module
from typing import get_args

import pytest
from pydantic import AwareDatetime, BaseModel, TypeAdapter, ValidationError

from closeout import api, proofs
from closeout.api.framework import Endpoint
from closeout_core.entered import Entering
from closeout_core.rulebook.calculation import calculate
from closeout_core.rulebook.case_file import read_case
from members.defaults.models import Default
from members.models import Member
from tests.access.routes import ROUTES
from tests.access.scene import Scene
from tests.closeout.apps.fund.office import WHY, Office
from tests.world import DECLARATION, quote, refusal

MOST = "999999999999999.99"
NEED_A_QUERY = {("api-statement", 400), ("api-statement-file", 400)}
NOT_FROM_THE_BOOK = {("booking-file", 404), ("api-booking-file", 404)}


def broken_routes(scene, *people):
    broken = []
    for who in people:
        for name, methods in ROUTES.items():
            if who in methods.get("GET", ()) and name != "api-schema":
                both = "auction_id" in scene.routes[name]
                for auction in (scene.auction, scene.hedging) if both else (None,):
                    try:
                        status = scene.attempt(who, "GET", name, auction).status_code
                    except Exception as error:
                        status = repr(error)[:200]
                    expected = (name, status) in NEED_A_QUERY | NOT_FROM_THE_BOOK
                    if status not in (200, 302, 409) and not expected:
                        broken.append((who, name, status))
    return broken


def test_values_at_the_limits_are_shown_on_every_route(world, monkeypatch):
    scene, office = Scene(world), Office(world)
    with monkeypatch.context() as earlier:  # Release 1.0.0 took any year.
        earlier.setattr("closeout_core.entered.YEARS_AHEAD", 9999)
        far = world.announce("hedging", code="FAR", opens_at="9999-12-31T23:30:00Z")
    for person, page in ((world.bri, f"/{far}"), (world.operator, f"/control/{far}")):
        assert "31 Dec 9999" in person.page(page)
    world.step(f"{far}cancellation/", WHY)
    world.bri.bid(scene.hedging, lines=[quote(7, MOST, f"-{MOST}")])
    world.bri.bid(scene.auction, f"-{MOST}")
    world.atl.do(f"{scene.auction}bids/", {"withdrawn": True, "confirm": True})
    world.add_firm("CAM", requirements={"IRS": MOST, "EQD": MOST}, contribution=MOST, excess=MOST)
    office.moved("cash", "ICA", amount="999999000000000")
    office.enter("cost", group="IRS", amount="999999000000000")
    world.close()
    world.wait(9000)
    office.realise()
    Member.objects.filter(code="BRI").update(left_on=date.max)
    assert broken_routes(scene, "operator", "rival") == []


def test_a_loss_beyond_every_limit_is_realised_exported_and_verified(world, tmp_path):
    office, units = Office(world), 1_000_000
    facts = {"fx": {"USD": "0.000000000007"}, "groups": DECLARATION["groups"], **WHY}
    world.step(f"{office.default}amendment/", facts)
    hedge = world.announce("hedging", currency="USD", units=units)
    world.bri.bid(hedge, lines=[quote(units, MOST, f"-{MOST}")])
    sale = world.announce("dm", mid_market_value=f"-{MOST}", initial_margin=MOST)
    world.cam.bid(sale, f"-{MOST}")
    world.close()
    office.enter("independent_trade", group="IRS", currency="USD", price="0")
    office.moved("cash", "ICA", amount=MOST)
    office.moved("own_resources", resource="ssitg", amount="999999000000000")
    office.realise()
    office.demand(total="100m")
    office.enter("recovery", amount=MOST)
    office.realise()
    office.finish()

    # In cents: the hedge at the rate, rounded, and the EUR unit, less the collateral.
    cents = int(MOST.replace(".", ""))
    loss = (2 * units * cents * 10**12 + 7) // 14 + cents + 170 * 10**8
    assert world.operator.get(office.default)["loss"] == f"{loss // 100}.{loss % 100:02}"
    for name in ("statement.pdf", "statement.xlsx", "statement/", "contribution/"):
        assert world.atl.call("GET", office.default + name).status_code == 200
    for name in ("report.pdf", "report.xlsx", "publication/", "assessments/"):
        assert world.operator.call("GET", office.default + name).status_code == 200
    for name in ("", "waterfall/", "assessments/", "what-if/", "report/", "demands/new/"):
        world.operator.page(f"/control/{office.default}{name}")
    world.atl.page(f"/contribution/{world.default_id}/")
    supposed = {"losses": {"IRS": MOST}, "full_assessments": True}
    assert world.operator.do(f"{office.default}what-if/", supposed)["loss"] == MOST
    for proposal in world.operator.get("proposals/")["results"]:
        world.operator.page(f"/control/proposals/{proposal['id']}/")

    exported = read_case(world.operator.call("GET", f"{office.default}case/").content)
    assert calculate(exported) == Default.objects.get().publications.last().result
    journal = tmp_path / "journal.jsonl"
    journal.write_bytes(world.operator.call("GET", "journal/export/").content)
    [verified] = proofs.verify(journal)["journal"]["defaults"]
    assert verified["loss"] == f"{loss // 100}.{loss % 100:02}"


def test_a_balance_that_could_not_be_declared_is_refused(world):
    office = Office(world)
    office.moved("cash", "ATL", amount=MOST)
    assert refusal(office.move("cash", "ATL", amount="0.01")) == (409, "too_large")
    halves = {"EUR": MOST, "USD": MOST}
    assert office.move("requirement", "BRI", group="IRS", by_currency=halves).status_code == 400
    groups = [f"G{number}" for number in range(95)]  # Together they pass 64 bits of cents.
    for code in groups:
        world.operator.do("groups/", {"code": code, "total_margin": "1"})
    for many in (groups[:2], groups):
        member = {"code": "BIG", "requirements": dict.fromkeys(many, MOST)}
        assert refusal(world.operator.post("members/", member)) == (409, "too_large")
    world.add_firm("BIG", requirements=dict.fromkeys(groups[:2], MOST), contribution=MOST)
    assert office.assessments(office.declare("ELD", loss=1))["caps"]


def test_demands_that_would_add_up_beyond_the_limit_are_refused(world):
    office = Office(world)
    world.add_firm("BIG", requirements={"IRS": MOST})
    default = office.declare("ELD", loss=1)
    office.demand(default, amounts={"BIG": MOST})
    more = world.operator.post(f"{default}demands/", {"group": "IRS", "amounts": {"BIG": "1"}})
    assert "15 digits" in more.text


@pytest.mark.parametrize(
    ("day", "cause"), [("9999-12-31", "far ahead"), ("0001-01-01", "long ago")]
)
def test_a_date_at_the_end_of_the_calendar_is_refused_where_it_is_entered(world, day, cause):
    [fault] = world.propose("dm", opens_at=f"{day}T23:30:00-12:00").json()["faults"]
    assert (fault["place"], cause in fault["cause"]) == ("opens_at", True)
    assert cause in Office(world).move("leaving", "ATL", left_on=day).text
    form = {"member": "ATL", "left_on": day}
    assert cause in world.operator.browser.post("/fund/movements/leaving/", form).text


def dated_fields(model, seen):
    """Of a model and those inside it: each field that takes a day or a time, with its type."""
    for name, field in model.model_fields.items():
        kinds = [field.annotation]
        for kind in kinds:
            kinds += get_args(kind)
            if kind in (date, datetime, AwareDatetime):
                yield f"{model.__name__}.{name}", field.rebuild_annotation()
            elif isinstance(kind, type) and issubclass(kind, BaseModel) and kind not in seen:
                seen.add(kind)
                yield from dated_fields(kind, seen)


def bodies():
    found = pkgutil.walk_packages(api.__path__, "closeout.api.")
    named = (each for module in found for each in vars(import_module(module.name)).values())
    return {each.body for each in named if type(each) is Endpoint and each.body}


def test_no_field_of_any_api_body_takes_the_year_9999():
    seen, known = set(), Entering(date(2026, 12, 14), lambda _: ())
    fields = dict(each for body in bodies() for each in dated_fields(body, seen))
    assert any(name.endswith(".opens_at") for name in fields)
    taking = []
    for name, kind in fields.items():
        for value in ("9999-12-31", "9999-12-31T00:00:00Z"):
            with suppress(ValidationError):
                TypeAdapter(kind).validate_python(value, context=known)
                taking.append(name)
    assert taking == []
