"""The fund under random sequences of movements, defaults, demands, recoveries and leavers."""

from collections import Counter
from contextlib import suppress
from datetime import timedelta
from decimal import Decimal

import pytest
from django.db import transaction
from django.utils import timezone
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    rule,
    run_state_machine_as_test,
)
from pydantic import TypeAdapter

from closeout.apps.fund import movement_proposals
from closeout.apps.fund.assessments import demand_withdrawal, demands, overview
from closeout.apps.fund.assessments.demand_views import demands_in
from closeout.apps.fund.loss_account.item_kinds import ITEM
from closeout.apps.fund.models import Demand, Item, Publication
from closeout.apps.fund.waterfall import publication
from closeout.apps.fund.waterfall.live_case import case_of, digest
from closeout.apps.fund.what_if.for_operators import Supposition, suppose
from closeout.apps.ledger.balances import Ledger
from closeout.apps.ledger.models import Account, Posting, PostingLine
from closeout.apps.ledger.movement_kinds import REVERSIBLE, Movement
from closeout.workflows import loss_account
from closeout.workflows.declare import Declaration, DeclareDefault
from closeout.workflows.finish import FinishDefault
from closeout.workflows.publish import PublishResult
from closeout_core.money import from_minor, fund_in
from closeout_core.rulebook.calculation import calculate
from closeout_core.rulebook.case_file import read_case, write_case
from closeout_core.rulebook.house.rules import HouseRules, built_in
from closeout_core.values import Faults
from journal.refusals import Refusal
from members.defaults import proposals
from members.defaults.models import Default
from members.models import House, Member
from tests.closeout.apps.fund.office import Office, assert_books_are_sound
from tests.conftest import MORNING
from tests.world import World

MOVEMENT = TypeAdapter(Movement)
WHY = {"reason": "Because"}
firms = st.sampled_from(["ATL", "BRI", "CAM", "ELD", "ISA"])
groups = st.sampled_from(["IRS", "EQD"])
picks = st.integers(0, 7)


def up_to(millions):
    """Odd cents or yen, on the scale at which the layers lie."""
    return st.builds(
        lambda m, odd: plus(m * 10**6, odd), st.integers(0, millions), st.integers(1, 99)
    )


def plus(amount, minor_units):
    return str(amount + from_minor(minor_units))


def pick(rows, number):
    rows = list(rows)
    return rows[number % len(rows)] if rows else None


class Fund(RuleBasedStateMachine):
    def __init__(self, world, happened):
        super().__init__()
        self.world, self.happened, self.savepoint = world, happened, transaction.savepoint()
        self.house = world.first.house
        world.clock.move_to(MORNING)
        # By Capped Period, the requirement with which each firm first met a default in it.
        self.original = {}
        self.note_requirements(Default.objects.get())

    def teardown(self):
        """Whatever has happened, each run ends with the first default beyond the fund."""
        try:
            first = Default.objects.count() - 1
            self.learn(first, "cost", plus(200_000_000, 7))
            self.suppose_the_worst(first)
            self.meet_the_suggested_demand(first)
            self.pay_an_estate(first, "1m")
            self.the_ledger_balances()
        finally:
            transaction.savepoint_rollback(self.savepoint)

    def note_requirements(self, default):
        known = self.original.setdefault(default.termination.period_id, {})
        for code, member in default.opening.members.items():
            if member.requirement:
                known.setdefault(code, member.requirement)

    def attempt(self, name, service, *arguments):
        """A refusal is a fair answer. Any other error is not."""
        with suppress(Refusal, Faults):
            answer = service(self.world.operator.role, *arguments, timezone.now())
            if hasattr(answer, "proposed_by"):
                answer = proposals.approve(self.world.approver.role, answer.id, timezone.now())
            self.happened[name] += 1
            return answer

    def move(self, kind, **fields):
        self.attempt(
            kind,
            movement_proposals.PostMovement(self.house).propose,
            MOVEMENT.validate_python({"kind": kind, **fields}),
        )

    def enter(self, default, kind, **fields):
        self.attempt(
            kind, loss_account.enter_item, default, ITEM.validate_python({"kind": kind, **fields})
        )

    def held(self, member):
        ledger = Ledger(self.house)
        return ledger.total(Account.CASH, member.id) + ledger.total(Account.SECURITIES, member.id)

    def borne_by_others(self, default):
        """From the ledger, and not from the result."""
        lines = PostingLine.objects.filter(posting__default_id=default.id, account=Account.BORNE)
        return -sum(line.amount for line in lines if line.member_id != default.member_id)

    def realise(self, default):
        try:
            proposal = PublishResult(default).propose(
                self.world.operator.role, None, timezone.now()
            )
        except Refusal as refusal:
            assert refusal.code == "already_published"
            return
        try:
            proposals.approve(self.world.approver.role, proposal.id, timezone.now())
            self.happened["realisation"] += 1
            assert not (self.held(default.member) and self.borne_by_others(default))
        except Refusal as refusal:
            # Only taking back a recovery, once it has been spent again, may find a purse empty.
            assert refusal.code == "overdrawn"
            assert default.items.filter(content__kind="recovery").exclude(struck_at=None).exists()

    @initialize(member=firms, loss=up_to(200), leaver=firms, days=st.sampled_from([0, 20, 40]))
    def begin(self, member, loss, leaver, days):
        """Hypothesis leaves some rules out of each run, but every run needs these."""
        self.leave(leaver, 3)
        self.wait(days)
        self.declare(member, loss, "1m", at_once=False)
        self.demand(0, "90m", member, alone=False, delivered=True)
        self.learn(1, "recovery", loss)

    @rule(kind=st.sampled_from(["cash", "expense", "release"]), member=firms, amount=up_to(30))
    def pay(self, kind, member, amount):
        self.move(kind, member=member, amount=amount)

    @rule(kind=st.sampled_from(["securities", "revaluation"]), member=firms, value=up_to(30))
    def pledge(self, kind, member, value):
        self.move(kind, member=member, security="Bund", market_value=value, haircut_percent="3.3")

    @rule(member=firms, group=groups, amount=up_to(80), ssitg=up_to(5))
    def resize(self, member, group, amount, ssitg):
        self.move("requirement", member=member, group=group, amount=amount)
        self.move("non_default_loss", amount=ssitg, note="Fire")

    @rule(member=firms, ago=st.integers(0, 40))
    def leave(self, member, ago):
        day = timezone.now().date() - timedelta(days=ago)
        self.move("leaving", member=member, left_on=day, settled_on=day)

    @rule(member=firms)
    def stay(self, member):
        self.move("staying", member=member)

    @rule(n=picks, interest=up_to(5))
    def pay_an_estate(self, n, interest):
        default = pick(Default.objects.all(), n)
        self.finish(n)
        self.move("interest", member=default.member.code, amount=interest)
        before = self.held(default.member)
        self.happened["estate"] += 1
        self.move("final_release", member=default.member.code)
        assert self.held(default.member) == before or not self.borne_by_others(default)

    @rule(n=picks)
    def meet_the_suggested_demand(self, n):
        """It leaves nothing to find, unless it is all that could be asked."""
        default = pick(Default.objects.all(), n)

        def need():
            known = overview.assessments(self.world.operator.role, default, timezone.now())
            return next(group for group in known.groups if group.group == "IRS")

        before, made = need(), self.happened["demand"]
        if 0 < before.suggested < before.open_calls:
            self.demand(n, str(before.suggested), "ATL", alone=False, delivered=True)
            if self.happened["demand"] > made and len(default.opening.relevant) == 1:
                assert need().to_find == 0
                self.happened["suggestion"] += 1

    @rule(n=picks)
    def suppose_the_worst(self, n):
        """What-if takes from nobody more than it could still give."""
        default, ledger = pick(Default.objects.all(), n), Ledger(self.house)
        worst = Supposition(losses={"IRS": "900bn"}, full_assessments=True)
        payers = suppose(self.world.operator.role, default, worst).payers
        last = default.publications.filter(realised=True).last()
        more = Counter()
        for rows, sign in (
            ([row for payer in payers for row in payer.payments], 1),
            (last.result.waterfall if last else (), -1),
        ):
            for row in rows:
                more[row.payer] += sign * row.amount * (row.paragraph >= 14)
        assert more.pop("CCP", 0) <= 300_000_000 - ledger.total(Account.FURTHER_DEDICATED)
        self.happened["what-if"] += 1
        period = default.termination.period_id
        for member in Member.objects.filter(code__in=+more):
            others = Demand.objects.filter(
                default__termination__period=period, member=member, withdrawn_at=None
            ).exclude(default=default)
            cap = 2 * self.original[period][member.code]
            assert more[member.code] <= cap - sum(demand.amount for demand in others)

    @rule(days=st.sampled_from([2, 15, 35]))
    def wait(self, days):
        self.world.wait(days * 86400)
        for member in Member.objects.exclude(holding=None):
            self.move(
                "collection" if member.holding.shortfall_due_on else "final_release",
                member=member.code,
            )

    @rule(member=firms, irs=up_to(200), eqd=up_to(100), at_once=st.booleans())
    def declare(self, member, irs, eqd, at_once):
        losses = {"IRS": {"other_costs": irs}, "EQD": {"other_costs": eqd}}
        new = Declaration(member=member, date=timezone.now().date(), groups=losses, **WHY)
        if proposal := self.attempt("default", DeclareDefault(self.house).propose, new):
            self.note_requirements(proposal.default)
            if at_once:
                self.realise(Default.objects.get(id=proposal.default_id))

    @rule(n=picks, kind=st.sampled_from(["cost", "recovery"]), amount=up_to(150))
    def learn(self, n, kind, amount):
        default = pick(Default.objects.all(), n)
        self.enter(default, kind, amount=amount, **({"group": "IRS"} if kind == "cost" else {}))
        self.realise(default)

    @rule(n=picks, total=up_to(250), member=firms, alone=st.booleans(), delivered=st.booleans())
    def demand(self, n, total, member, alone, delivered):
        default = pick(Default.objects.all(), n)
        asked = {"amounts": {member: total}} if alone else {"total": total}
        self.attempt(
            "demand",
            demands.DemandContributions(default).propose,
            demands.NewDemand(group="IRS", **asked),
        )
        for due in demands_in(default) if delivered else ():
            if due.outstanding:
                self.enter(
                    default,
                    "further_contribution",
                    member=due.member,
                    group="IRS",
                    amount=due.outstanding,
                )

    @rule(n=picks)
    def finish(self, n):
        self.realise(default := pick(Default.objects.all(), n))
        self.attempt("finish", FinishDefault(default).propose, None)

    @rule(n=picks)
    def correct(self, n):
        if posting := pick(Posting.objects.filter(kind__in=REVERSIBLE), n):
            self.attempt(
                "reversal",
                movement_proposals.ReversePosting(posting).propose,
                proposals.Reasoned(**WHY),
            )
        if demand := pick(Demand.objects.filter(withdrawn_at=None), n):
            wanted = demand_withdrawal.DemandWithdrawal(demands=[demand.id], **WHY)
            self.attempt(
                "withdrawal", demand_withdrawal.WithdrawDemands(demand.default).propose, wanted
            )
        if item := pick(
            Item.objects.filter(struck_at=None).exclude(content__kind="independent_trade"), n
        ):
            self.attempt(
                "strike", loss_account.strike_item, item.default, item.id, proposals.Reasoned(**WHY)
            )

    @invariant()
    def the_ledger_balances(self):
        assert_books_are_sound()
        assert House.objects.get().further_dedicated_used <= 300_000_000

    @invariant()
    def no_reversal_changes_a_holding_behind_its_latest_revaluation(self):
        lines = PostingLine.objects.filter(account=Account.SECURITIES).select_related("posting")
        for line in lines.exclude(posting__reverses=None):
            between = lines.filter(
                member=line.member_id,
                posting__gt=line.posting.reverses_id,
                posting__lt=line.posting_id,
                posting__kind="revaluation",
            )
            assert not between.exclude(posting__reversal__lt=line.posting_id).exists()

    @invariant()
    def nobody_is_asked_for_more_than_its_cap(self):
        asked = Counter()
        for period, code, amount in Demand.objects.filter(withdrawn_at=None).values_list(
            "default__termination__period", "member__code", "amount"
        ):
            asked[period, code] += amount
        assert {k: v for k, v in asked.items() if v > 2 * self.original[k[0]].get(k[1], 0)} == {}

    @invariant()
    def the_ledger_holds_exactly_what_was_published(self):
        borne, ledger = Counter(), Ledger(House.objects.get())
        for default in Default.objects.all():
            if last := default.publications.filter(realised=True).last():
                for rows, sign in ((last.result.waterfall, 1), (last.result.repayments, -1)):
                    for row in rows:
                        borne[row.payer] += sign * row.amount
        ids = dict(Member.objects.values_list("code", "id")) | {"CCP": None}
        assert +borne == +Counter({code: ledger.total(Account.BORNE, ids[code]) for code in ids})

    @invariant()
    def every_posting_is_in_whole_minor_units(self):
        unit = {"EUR": Decimal("0.01"), "JPY": 1}[self.house.currency]
        assert not any(line.amount % unit for line in PostingLine.objects.all())

    @rule()
    def export(self):
        for published in Publication.objects.all():
            assert digest(published.case) == published.digest
        for default in Default.objects.all():
            case = read_case(write_case(case_of(default)).encode())
            result = calculate(case).model_dump(mode="json")
            if publication.is_published(default, case):
                assert result == default.publications.last().result.model_dump(mode="json")


@pytest.fixture(params=["EUR", "JPY"])
def world(db, clock, request):
    """In JPY, with the figures of the built-in rules."""
    with fund_in(request.param):
        in_yen = HouseRules(
            **built_in(MORNING.date()).model_dump(mode="json") | {"currency": "JPY"}
        )
        yield World(clock, in_yen if request.param == "JPY" else None)


def test_the_ledger_balances_and_caps_hold_after_any_sequence(world):
    world.add_firm("ISA", requirements={"IRS": "3m", "EQD": "4m"}, agent="ATL", excess="1m")
    Office(world).sell(loss=90)
    happened = Counter()
    run_state_machine_as_test(
        lambda: Fund(world, happened),
        settings=settings(
            max_examples=5,
            stateful_step_count=20,
            phases=[Phase.generate],
            suppress_health_check=list(HealthCheck),
        ),
    )
    wanted = {"default", "realisation", "demand", "further_contribution", "recovery", "leaving"}
    assert wanted | {"estate", "what-if", "suggestion"} <= happened.keys()
