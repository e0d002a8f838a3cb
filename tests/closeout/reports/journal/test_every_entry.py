"""Every kind of entry opens, names its firms and amounts, and is found by each firm's filter."""

from string import Formatter

from django.utils import timezone

from closeout.apps.clearing.models import AccountBook, Instruction
from closeout.apps.fund.models import Demand
from closeout.reports.journal import firm_index
from closeout.reports.journal.proposal_shares import WHOSE_MONEY
from closeout.reports.journal.sentences import SENTENCES
from hedging.models import Participation
from journal import entries
from journal.locks import change
from journal.models import Entry, Mention
from members.defaults.actions import ACTIONS
from members.defaults.models import Proposal
from members.models import Token
from tests.access.office_routes import DRAFT, PHONED
from tests.access.scene import REFERENCE, Scene
from tests.closeout.apps.fund.office import WHY, Office
from tests.closeout.reports.journal import audit
from tests.closeout.reports.journal.written import calls
from tests.releases.story import play
from tests.world import uuid_of

# What a field holds, in an entry that the story does not reach. Any other field holds a word.
VALUES = {
    **dict.fromkeys(["member", "bidder"], "BRI"),
    **dict.fromkeys(["members", "to"], ("ATL", "BRI")),
    **dict.fromkeys(["amount", "price"], "1234567.80"),
    **dict.fromkeys(["began", "ended"], "2026-12-14T09:00:00Z"),
    "causes": [{"kind": "missed", "member": "BRI"}],
    "units": 2,
    "appointee": "ATL",
    "account": "ICA/OWN",
    "username": "atl-trader",
}


def test_every_action_that_the_source_names_has_a_sentence():
    """One that is put together at run time is caught wherever a test writes it: see conftest."""
    assert len(calls()) > 100 and calls().keys() - SENTENCES.keys() == set()


def test_every_four_eyes_action_says_whose_money_it_is_about():
    assert set(WHOSE_MONEY) == set(ACTIONS)


def test_every_kind_of_entry_can_be_followed(world):
    scene = Scene(world)
    play(scene)
    _correct_the_fund(world)
    _write_the_other_kinds(scene)
    house, client = world.first.house, world.auditor.browser
    headers = {"Authorization": f"Bearer {world.auditor.token}"}
    written = {entry.action: entry for entry in Entry.objects.filter(house_id=house.id)}
    assert written.keys() == SENTENCES.keys()

    assert Mention.objects.exists()  # So some are found by the index, and the latest without it.
    assert list(audit.faults(house, client, headers)) == []
    assert list(audit.closed_doors(written.values(), client)) == []
    told = str(audit.lines(client, headers)).replace(",", "")
    assert [price for price in (DRAFT, PHONED, REFERENCE, "49000000") if price in told] == []

    before = audit.lines(client, headers, member="ATL")
    firm_index.extend(str(house.id), timezone.now())
    assert audit.lines(client, headers, member="ATL") == before


def _correct_the_fund(world):
    office = Office(world)
    world.step(f"fund/postings/{office.moved('cash', 'ATL', amount='7m')}/reversal/", WHY)
    paid = office.enter("penalty_received", auction="D1", member="CAM", amount="1m")
    world.operator.do(f"{world.default}items/{paid['id']}/strike/", WHY)
    demand = Demand.objects.filter(member__code="BRI").get().id
    world.step(f"{world.default}demands/withdrawal/", {"demands": [demand], **WHY})
    world.operator.do(f"proposals/{Proposal.objects.filter(state='pending')[0].id}/rejection/", WHY)


def _write_the_other_kinds(scene):
    """Each with the fields that its call in the source gives, about a row of the story."""
    world, known = scene.world, scene.known
    subjects = {
        "instruction": Instruction.objects.first().id,
        "participant": Participation.objects.first().id,
        "token": Token.objects.filter(role__member__code="ATL").first().id,
        "run": "2026-12-14",
        **dict.fromkeys(["account", "netting"], AccountBook.objects.first().id),
        **dict.fromkeys(["policy", "release", "robot"], "ATL"),
        **{name: known[f"{name}_id"] for name in ("task", "survey", "drill", "proposal")},
    }
    left = SENTENCES.keys() - set(
        Entry.objects.filter(house_id=world.first.house_id).values_list("action", flat=True)
    )
    for action in sorted(left):
        names = calls().get(action, {None})
        if None in names:
            names = names | {field for _, field, _, _ in Formatter().parse(SENTENCES[action])}
        names = names - {None, "subject", "default", "detail"}
        names |= {"began", "ended"} if action == "auction.interrupted" else set()
        detail = {name: VALUES.get(name, "Word") for name in names}
        detail |= {"kind": "bidding_agent"} if action.startswith("appointment.") else {}
        otherwise = uuid_of(scene.auction) if "auction" in names else 1
        subject = subjects.get(action.partition(".")[0], otherwise)
        place = (world.first.house_id, world.default_id, timezone.now())
        with change():
            entries.write(*place, "operator", action, subject, **detail)
