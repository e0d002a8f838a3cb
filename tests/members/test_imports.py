import pytest

from journal.models import Entry
from members.models import Account, Import
from tests.books import upload
from tests.world import refusal

TABLES = ("members", "licences", "accounts", "contributions", "volumes")


def preview(world, table, text, encoding="utf-8"):
    return world.operator.post(f"imports/{table}/", upload(f"{table}.csv", text.encode(encoding)))


def member(world, code):
    return next(m for m in world.operator.get("members/")["results"] if m["code"] == code)


@pytest.mark.parametrize("extension", ["csv", "xlsx"])
def test_each_template_comes_back_as_no_change(world, extension):
    world.operator.do("members/", {"code": "=ODD", "name": '=1+1, "Ü"', "agent": "ATL"})
    for table in TABLES:
        content = world.operator.call("GET", f"imports/{table}.{extension}").content
        seen = world.operator.do(f"imports/{table}/", upload(f"t.{extension}", content))
        assert (seen["added"], seen["removed"], seen["notes"]) == ([], [], [])


def test_a_preview_changes_nothing_and_the_import_does_what_it_showed(world):
    text = "Beiträge;;;\n\nMember;Group;Requirement;Excess\n"
    text += "atl;irs;1.250.000,50;10,00\nATL;EQD;2.000.000;\n"
    seen = preview(world, "contributions", text, "cp1252").json()
    assert [row[:3] for row in seen["added"]] == [
        ["ATL", "EQD", "2000000.00"],
        ["ATL", "IRS", "1250000.50"],
    ]
    assert member(world, "ATL")["requirements"] == {"IRS": "60000000.00"}
    world.operator.do(f"imports/{seen['id']}/application/")
    assert [member(world, "ATL")[n] for n in ("contribution", "excess")] == ["60000000.00", "10.00"]
    assert member(world, "ATL")["licences"] == {"IRS": ["EUR", "USD"]}
    assert (
        refusal(world.operator.post(f"imports/{seen['id']}/application/"))[1] == "already_applied"
    )


def test_every_fault_is_named_by_row_and_nothing_is_kept(world):
    rows = ["ATL,IRS,2026-12-02,own,5", "XYZ,IRS,2026-12-02,own,5", "BRI,IRS,soon,mine,-5"]
    entries = Entry.objects.count()
    response = preview(
        world, "volumes", "\n".join(["member,group,date,kind,volume", *rows, rows[0]])
    )
    assert [fault["cause"].split(":")[0] for fault in response.json()["faults"]] == [
        "volumes.csv, row 3, column member",
        "volumes.csv, row 4, column date",
        "volumes.csv, row 4, column kind",
        "volumes.csv, row 4, column volume",
        "volumes.csv, row 5",
    ]
    assert not Import.objects.exists() and Entry.objects.count() == entries


def test_a_late_fault_undoes_the_rows_before_it(world):
    response = preview(world, "members", "member,name,agent\nNEW,New,\nISA,Direct,NOBODY\n")
    assert "row 3: unknown member NOBODY" in response.json()["message"]
    assert len(world.operator.get("members/")["results"]) == 5


def test_a_code_in_another_letter_case_adds_no_twin(world):
    text = "MEMBER;NAME;AGENT;ASSESSMENT EXEMPT\n"
    text += "atl;Atlantis;;FALSCH\nISA;Direct;new;WAHR\nNEW;New;;\n"
    seen = preview(world, "members", text).json()
    assert seen["added"] == [
        ["ATL", "Atlantis", "", "no"],
        ["ISA", "Direct", "NEW", "yes"],
        ["NEW", "New", "", "no"],
    ]
    twice = preview(world, "members", "member,name\nNEW,One\nnew,Two").json()
    assert "row 3: this repeats row 2" in twice["message"]
    code = Account.objects.filter(member__code="ATL", kind="own", group__code="IRS")[0].code
    text = f"member,account,kind,group,currencies\natl,{code.swapcase()},OWN,irs,chf"
    assert preview(world, "accounts", text).json()["added"] == [["ATL", code, "own", "IRS", "CHF"]]


def test_amounts_may_be_formatted_as_euros_and_as_nothing_else(world):
    text = "member;group;date;kind;volume\nATL;IRS;02-déc.-26;own;1\xa0250,50 €"
    [row] = preview(world, "volumes", text, "cp1252").json()["added"]
    assert row[2:] == ["2026-12-02", "own", "1250.50"]
    refused = preview(world, "volumes", text.replace("€", "$")).json()
    assert "is not an amount in EUR" in refused["message"]
