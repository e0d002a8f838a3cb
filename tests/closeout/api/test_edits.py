"""A program may say what its edit was made from. One that does not is answered as before."""

from closeout.apps.committee.models import Committee
from members.models import Member
from tests.books import load_book, run_task, upload
from tests.closeout.apps.fund.office import WHY, Office
from tests.world import DECLARATION, refusal

CLASH = (409, "changed_meanwhile")
# What is edited by a POST. Every PUT edits too, but these two are one value that is simply chosen.
POSTS = {"groups/", "members/", "valuations/", "amendment/", "seats/"}
CHOICES = {"consent/", "four-eyes/"}


def eld(world):
    return next(m for m in world.operator.get("members/")["results"] if m["code"] == "ELD")


def test_every_route_that_edits_takes_made_from(world):
    described, taking = world.operator.get("schema/"), {}
    for path, methods in described["paths"].items():
        for method, operation in methods.items():
            end = f"{path.split('/')[-2]}/"
            if method == "put" or (method == "post" and end in POSTS):
                body = operation["requestBody"]["content"]["application/json"]["schema"]["$ref"]
                schema = described["components"]["schemas"][body.rpartition("/")[2]]
                taking[end] = "made_from" in schema["properties"]
    assert taking.keys() > POSTS and {end for end in taking if not taking[end]} == CHOICES


def test_only_what_the_program_changed_is_saved(world):
    read = eld(world)
    Office(world).moved("cash", "ELD", amount="10m")
    edit = {"code": "ELD", "name": "Eldorado", "excess": read["excess"], "made_from": read}
    saved = world.operator.do("members/", edit)
    assert saved == read | {"name": "Eldorado", "excess": "10000000.00"}

    clash = world.operator.post("members/", edit | {"excess": "1m"})
    assert refusal(clash) == CLASH
    assert "excess was changed meanwhile from 0.00 to 10,000,000.00" in clash.json()["message"]
    del edit["made_from"]
    assert world.operator.do("members/", edit)["excess"] == "0.00"


def test_each_of_the_others_refuses_a_clash(world):
    committee, sale = Committee.objects.get().id, world.announce("dm", currency="USD")
    load_book(world)
    run_task(world, "valuations/", {"group": "IRS", "horizon": 4})
    seat = {"username": "camelot-dmc", "notified_on": "2026-01-05"}
    meeting = {"starts_at": "2026-12-14T09:00:00Z", "place": "Room 1", "agenda": "Hedging"}
    meeting = world.operator.do("meetings/", meeting | {"committee": committee})["id"]
    facts = {"groups": DECLARATION["groups"]}
    edits = [
        ("PUT", "house/", {"name": "A"}, {"name": "B"}),
        ("POST", "groups/", *({"code": "EQD", "total_margin": each} for each in "12")),
        ("POST", f"{world.default}valuations/", {"horizon": 2}, {"group": "IRS", "horizon": 3}),
        ("POST", f"{world.default}amendment/", facts, facts | {"fx": {"USD": "2"}, **WHY}),
        ("POST", f"committees/{committee}/seats/", seat, seat | {"agreed_on": "2026-01-21"}),
        ("PUT", f"meetings/{meeting}/minutes/", {"minutes": "A"}, {"minutes": "B"}),
        ("PUT", f"{sale}reference/", {"price": "1"}, {"price": "2"}),
    ]
    for method, path, read, wanted in edits:
        person = world.atl if path.startswith(sale) else world.operator
        assert refusal(person.call(method, path, wanted | {"made_from": read})) == CLASH, path


def test_an_import_is_checked_against_its_preview_for_a_program_that_asks(world):
    file = upload("funds.csv", b"member,group,requirement,excess\nELD,IRS,12000000,0\n")
    path = f"imports/{world.operator.do('imports/contributions/', file)['id']}/application/"
    Office(world).moved("cash", "ELD", amount="1m")
    assert refusal(world.operator.post(f"{path}?as_previewed=true")) == CLASH
    assert world.operator.post(path).status_code == 204
    assert Member.objects.get(code="ELD").excess == 0
