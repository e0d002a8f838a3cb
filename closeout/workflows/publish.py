"""Publishing the result. A final one realises the fund, and members learn what they pay."""

from datetime import datetime
from functools import cached_property
from typing import NamedTuple

from closeout.apps.fund.assessments import capped_periods, penalties
from closeout.apps.fund.assessments.replenishment import replenish
from closeout.apps.fund.completion import require_quiet, return_unused
from closeout.apps.fund.models import Publication
from closeout.apps.fund.waterfall import realisation
from closeout.apps.fund.waterfall.amounts_taken import last_realisation
from closeout.apps.fund.waterfall.live_case import case_and_result, digest, own_case
from closeout.apps.fund.waterfall.publication import is_published
from closeout.apps.fund.waterfall.recoveries import recovery_in
from closeout.apps.ledger.models import Account, PostingLine
from closeout_core.money import ZERO, written
from closeout_core.rulebook.case import CCP, Case
from closeout_core.rulebook.paragraphs import PARAGRAPHS
from closeout_core.rulebook.result import Result
from closeout_core.values import Frozen
from journal.refusals import Refusal
from members.defaults.actions import DefaultAction, OutOfDate, Wording
from members.defaults.models import Default, Proposal
from members.firms import full_names
from members.models import Role


class ProposedPublication(Frozen):
    """A proposed publication: the digest of its case, and the realisation that it follows."""

    digest: str
    after: int | None  # The realisation that it adds to.


class _Figures(NamedTuple):
    """A default's result as it now stands, and the realisation that it would add to."""

    case: Case
    result: Result
    last: Publication | None

    def fingerprint(self) -> ProposedPublication:
        return ProposedPublication(
            digest=digest(self.case), after=self.last.id if self.last else None
        )


class PublishResult(DefaultAction[None, ProposedPublication]):
    """Publishing a default's result, exactly as it stood when that was proposed."""

    key, payload_model = "publish", ProposedPublication

    def prepare(self, by: Role, given: None, now: datetime) -> ProposedPublication:
        require_quiet(self.default)
        if is_published(self.default, self.figures.case):
            message = "Nothing has changed since the result was published."
            raise Refusal("already_published", message)
        return self.figures.fingerprint()

    @cached_property
    def figures(self) -> _Figures:
        return _Figures(*case_and_result(self.default), last_realisation(self.default))

    def check(self, by: Role, payload: ProposedPublication, now: datetime) -> None:
        require_quiet(self.default)
        if self.figures.fingerprint() != payload or is_published(self.default, self.figures.case):
            raise OutOfDate("The figures have changed since this was proposed.")

    def facts(self, payload: ProposedPublication, now: datetime) -> dict[str, str]:
        """All that the approver reads: the loss, each layer, and what each firm pays."""
        return dict(self._wording.summary)

    def wording(self, by: Role, payload: ProposedPublication, now: datetime) -> Wording:
        return self._wording

    @cached_property
    def _wording(self) -> Wording:
        default, (case, result, last) = self.default, self.figures
        summary = {"Loss": written(sum(result.losses.values(), ZERO))}
        for layer in result.layers:
            if layer.used:
                summary[f"({layer.paragraph}) {PARAGRAPHS[layer.paragraph]}"] = written(layer.used)
        recovery = recovery_in(case, result)
        if case.recovered:
            summary["Recoveries"] = str(recovery)
        summary["Uncovered"] = written(recovery.lacking)
        if result.provisional:
            title = f"Publish the provisional result of {default}"
            summary["Provisional"] = "A unit is unsold, so no money moves and members see no loss."
        else:
            title = (
                f"Realise the fund{' further' if last else ''} and publish the result of {default}"
            )
            summary |= _effects(default, last.result if last else None, result)
            if (agent := case.members[case.defaulter].agent) and not case.indemnity:
                summary["No indemnity"] = (
                    f"If {full_names(default.house)[agent]} owes one as the clearing agent, "
                    "enter it first, even at 0 while it is unpaid: paragraphs 4 to 13 must then "
                    "be left alone."
                )
        return Wording(title, summary)

    def carry_out(self, proposal: Proposal, payload: ProposedPublication, now: datetime) -> None:
        house, default, by = self.house, self.default, proposal.decided_by
        case, result, last = self.figures
        publication = default.publications.create(
            published_at=now,
            digest=payload.digest,
            basis=digest(own_case(default)),
            realised=not result.provisional,
            case=case,
            result=result,
        )
        default.log(now, by, "result.published", publication.id, digest=payload.digest)
        if publication.realised:
            realisation.post_result(house, publication, last.result if last else None, by, now)
            if default.finished_at:
                return_unused(house, default, by, now)
            replenish(str(capped_periods.period_of(default).id), now)


def _effects(default: Default, before: Result | None, after: Result) -> dict[str, str]:
    taken, repaid = map(realisation.by_payer, realisation.changes(before, after))
    lines, names = {}, full_names(default.house)
    for amounts, more, less in (
        (taken, "Taken now from", "Given back to"),
        (repaid, "Repaid now to", "Repayment returned by"),
    ):
        for payer, amount in amounts.items():
            lines[f"{more if amount > 0 else less} {names.get(payer, payer)}"] = written(
                abs(amount)
            )
    if unpaid := penalties.penalties_outstanding(default):
        lines["Penalties not received, and so not counted"] = written(unpaid)
    if typed := _typed_since(default):
        lines["Warning"] = (
            f"Since the declaration, an operator has lowered what is held by {typed}, by "
            "typing or importing a balance. Check that in the ledger."
        )
    return lines


def _typed_since(default: Default) -> str:
    """Whose balances an operator has lowered by hand since the declaration.

    That may have had no second approval, and would move a loss onto the others.
    """
    adjusted = PostingLine.objects.filter(
        posting__house=default.house_id, posting__kind="adjustment"
    )
    lowered = adjusted.filter(
        posting__at__gte=default.declared_at,
        account__in=(Account.CONTRIBUTION, Account.EXCESS, Account.DEDICATED, Account.SSITG),
        amount__gt=0,
    )
    return ", ".join(sorted({c or CCP for c in lowered.values_list("member__code", flat=True)}))
