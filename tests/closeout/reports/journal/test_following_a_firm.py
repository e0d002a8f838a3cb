from django.utils import timezone

from closeout.reports.journal import firm_index, records
from closeout.reports.journal.entry_text import read
from closeout.reports.journal.rows import Rows
from journal import entries
from journal.locks import change
from journal.models import Entry, IndexMark, Mention
from tests.closeout.apps.fund.office import WHY, Office
from tests.closeout.reports.journal import audit

ATL, BRI = "Atlantis Bank (ATL)", "Brigadoon Securities (BRI)"


def texts(world, query):
    return [line["text"] for line in world.auditor.get(f"journal/?{query}")["results"]]


def write(world, count, action="notice.read", **detail):
    with change():
        for _ in range(count):
            entries.write(
                world.first.house_id, None, timezone.now(), "operator", action, 1, **detail
            )


def test_a_firms_filter_has_each_step_of_its_money(world):
    """Of a loss of 240, ICA pays 20, the house 30 and the survivors 180. ATL bears a third."""
    office = Office(world)
    world.step(f"fund/postings/{office.moved('cash', 'ATL', amount='7m')}/reversal/", WHY)
    office.moved("cash", "ATL", amount="1m")
    office.sell(240)
    office.realise()
    office.demand(amounts={"ATL": "3m", "BRI": "2m"})
    paid = office.enter("further_contribution", member="ATL", group="IRS", amount="2m")
    world.operator.do(f"{world.default}items/{paid['id']}/strike/", WHY)
    office.enter("recovery", amount="100m")
    office.realise()

    followed = texts(world, "member=ATL")
    for start, share in (
        ("Proposed: Post for", "EUR 7,000,000.00"),
        ("Proposed: Reverse posting", f"{ATL}: undoes Excess up by EUR 7,000,000.00"),
        ("Posted to the ledger: Reversal of", f"{ATL}: Excess down by EUR 7,000,000.00"),
        ("Proposed: Realise the fund and", f"{ATL}: pays EUR 60,000,000.00"),
        ("Posted to the ledger: Realisation", f"{ATL}: Contribution down by EUR 60,000,000.00"),
        ("Approved: Demand", f"{ATL}: EUR 3,000,000.00"),
        ("Demanded EUR 5,000,000.00", f"{ATL}: EUR 3,000,000.00"),
        ("Posted to the ledger: Excess set off", f"{ATL}: Excess down by EUR 1,000,000.00"),
        ("Struck from", f"Further Contribution of EUR 2,000,000.00 delivered by {ATL}"),
        ("Posted to the ledger: Recovery paid out", f"{ATL}: Loss borne down by EUR"),
    ):
        assert [text for text in followed if text.startswith(start) and share in text], start
    assert [text for text in texts(world, "member=ELD") if "Demand" in text or "7,0" in text] == []
    assert f"{ATL}: Excess down by" in world.auditor.page("/control/journal/?member=ATL")


def test_the_entry_of_a_received_penalty_opens(world):
    world.atl.bid(world.announce("dm"), "50m")
    world.close()
    Office(world).enter("penalty_received", auction="D1", member="BRI", amount="1m")
    page = world.auditor.page(f"/control/journal/{Entry.objects.get(action='item.entered').seq}/")
    assert f"{BRI} has paid EUR 1,000,000.00 of its penalty for D1" in page
    assert "Open the default" in page


def test_among_many_firms_the_one_that_is_followed_comes_first(world):
    codes = [f"F{number}" for number in range(8)]
    write(world, 1, "replenishment.called", members=[*codes, "BRI"])
    assert texts(world, "")[0].startswith("Called on F0, F1, F2, F3, F4, F5, and 3 more to")
    assert texts(world, "member=BRI")[0].startswith(f"Called on {BRI}, F0,")
    assert BRI in world.auditor.page(f"/control/journal/{Entry.objects.last().seq}/")


def test_a_person_counts_for_the_firm_that_it_worked_for_at_the_time(world):
    world.atl.do("tokens/", {"name": "First"})
    world.operator.do(f"people/{world.atl.role_id}/", method="DELETE")
    world.wait(1)
    moved = world.first.house.members.get(code="BRI").roles.create(
        user=world.atl.role.user, house=world.first.house, kind="trader"
    )
    with change():
        moved.log(timezone.now(), "signed.in", moved.id)
    assert texts(world, "member=BRI&actor=atl-trader") == ["Signed in"]
    assert "Signed in" not in texts(world, "member=ATL")


def test_the_job_keeps_the_index_up_and_pages_cross_its_end(world, monkeypatch):
    monkeypatch.setattr(firm_index, "BATCH", 20)
    monkeypatch.setattr(records, "PAGE", 70)
    write(world, 220, member="ELD")
    world.wait(60)
    assert IndexMark.objects.get().last_entry == Entry.objects.last().id
    stored = Mention.objects.count()
    IndexMark.objects.all().delete()  # As a second copy of the job would have found it.
    firm_index.extend(str(world.first.house_id), timezone.now())
    assert Mention.objects.count() == stored

    write(world, 30, member="ELD")
    headers = {"Authorization": f"Bearer {world.auditor.token}"}
    found = audit.lines(world.auditor.browser, headers, member="ELD", topic="notices")
    assert list(found) == [e.id for e in Entry.objects.filter(action="notice.read").reverse()]


def test_a_search_reads_no_indexed_entry_beyond_its_page(world, monkeypatch):
    write(world, 300, member="ELD")
    world.wait(60)
    seen = []
    monkeypatch.setattr(firm_index, "read", lambda entry, rows: seen.append(entry))
    assert "Saved the member Brigadoon Securities (BRI)" in texts(world, "member=BRI")
    assert seen == []


def test_a_page_of_postings_takes_no_query_for_each(world, django_assert_max_num_queries):
    for number in range(12):
        world.add_firm(f"F{number}", requirements={"IRS": "1m"})
    role = world.auditor.role
    with django_assert_max_num_queries(12):
        assert len(records.journal_page(role, None, None, topic="fund")) > 12


def test_an_entry_of_another_version_or_with_odd_text_is_still_listed(world):
    for action, detail, text in (
        ("moon.landed_on", {}, "Moon landed on"),
        ("moon.landed_on", {"member": "ATL"}, f"Moon landed on. It concerns {ATL}"),
        ("ledger.posted", {"text": "Gone"}, "Ledger posted"),
        ("drill.started", {}, "Drill started"),
        ("drill.started", {"name": "2026-13-45"}, "Started the drill 2026-13-45"),
        ("drill.started", {"name": "{subject}"}, "Started the drill {subject}"),
    ):
        entry = Entry(action=action, subject="0", detail=detail, at=timezone.now())
        assert read(entry, Rows(world.first.house, [entry])).text == text
