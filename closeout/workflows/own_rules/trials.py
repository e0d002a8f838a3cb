"""Other rules beside those in force, and what they would have done to a default."""

from datetime import datetime

from django.db.models import Q, QuerySet
from pydantic import Field

from closeout.apps.fund.waterfall.live_case import case_and_result
from closeout.workflows.entering import entering
from closeout.workflows.house_scope import working_for
from closeout.workflows.own_rules.adoption import AdoptRules, consequences, obstacles
from closeout_core.fault_wording import sentences
from closeout_core.rulebook.house.plain_words import Difference, differences
from closeout_core.rulebook.house.rules import HouseRules
from closeout_core.rulebook.house.rules_file import read_rules
from closeout_core.rulebook.house.trial import Trial, tried
from closeout_core.values import Faults, Frozen, Whole
from journal.refusals import NotFound
from members.defaults.models import Default, Proposal
from members.models import HOUSE, Role
from members.uploads import Upload


class CandidateRules(Upload):
    """A rules file to compare with the rules in force."""

    default: Whole | None = Field(None, description="A default to try them on, also a drill's.")


class PastDefault(Frozen):
    """A default that rules can be tried on."""

    id: int
    name: str
    drill: str | None = Field(description="The name of the drill that it belongs to.")


class Comparison(Frozen):
    """How some rules differ from those in force."""

    rules: HouseRules
    identity: str
    differences: list[Difference]
    consequences: list[tuple[str, str]]
    obstacles: list[str] = Field(description="Why they could not be adopted today.")
    defaults: list[PastDefault]
    trial: Trial | None = Field(description="What they would have done to the default asked for.")


def compare(role: Role, candidate: CandidateRules, now: datetime) -> Comparison:
    role.require(*HOUSE)
    rules, _ = read_rules(candidate.content, entering(role.house, now))
    return _compared(role, rules, candidate.default, now)


def compare_proposed(
    role: Role, proposal: Proposal, default: int | None, now: datetime
) -> Comparison:
    """The same for the rules of a proposal, so that its approver can try them too."""
    role.require(*HOUSE)
    if proposal.action != AdoptRules.key:
        raise NotFound("proposal of rules")
    return _compared(role, AdoptRules(role.house).payload_of(proposal), default, now)


def past_defaults(role: Role) -> list[PastDefault]:
    rows = _defaults(role).values_list("id", "name", "house__is_drill", "house__name")
    return [
        PastDefault(id=number, name=name, drill=house if is_drill else None)
        for number, name, is_drill, house in rows
    ]


def _defaults(role: Role) -> QuerySet[Default]:
    """The house's own, and those of the drills in which the caller has a part."""
    role.require(*HOUSE)
    parts = Role.objects.filter(user=role.user_id, ended_at=None, kind__in=HOUSE).values("house")
    drills = Q(house__drill__parent=role.house, house__in=parts)
    return Default.objects.filter(Q(house=role.house) | drills)


def _compared(role: Role, rules: HouseRules, default_id: int | None, now: datetime) -> Comparison:
    house = role.house
    return Comparison(
        rules=rules,
        identity=rules.identity,
        differences=differences(house.rules_on(house.day_at(now)), rules),
        consequences=list(consequences(house, rules, now).items()),
        obstacles=sentences(Faults(list(obstacles(house, rules, now)))),
        defaults=past_defaults(role),
        trial=None if default_id is None else _trial(role, rules, default_id),
    )


def _trial(role: Role, rules: HouseRules, default_id: int) -> Trial:
    if (default := _defaults(role).filter(id=default_id).first()) is None:
        raise Faults([("default", f"there is no default {default_id}")])
    with working_for(default.house, default_id=default.id):
        try:
            return tried(*case_and_result(default), rules)
        except Faults as error:
            raise Faults([("default", cause) for _, cause in error.faults]) from None
