"""Members, with their requirements, contributions and licences."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime
from typing import Annotated

from django.db.models import QuerySet
from pydantic import Field

from closeout_core.entered import no_twin_of
from closeout_core.money import ZERO
from closeout_core.rulebook import case
from closeout_core.values import Code, Currency, Faults
from journal.locks import change, locked
from members.house import group_named
from members.models import HOUSE, OPERATOR, House, Licence, Member, Requirement, Role


class MemberDetails(case.Member):
    """A member as an operator enters it."""

    code: Annotated[Code, no_twin_of("member")]
    licences: dict[Code, tuple[Currency, ...]] = Field({}, description="Currencies, by group.")


class MemberView(MemberDetails):
    """A member as it is stored."""

    id: int
    defaulted_at: datetime | None
    accounts: list[str]


def store_member(by: Role, details: MemberDetails, now: datetime) -> Member:
    """The rows of a member. `workflows.house_setup` brings the ledger into line with them."""
    by.require(OPERATOR)
    if details.code == case.CCP:
        raise Faults([("code", f"the code {case.CCP} is reserved for the clearing house")])
    with change():
        house = locked(by.house)
        known = house.members.filter(code=details.code).first()
        stated = details.model_fields_set
        member, _ = house.members.update_or_create(
            code=details.code,
            defaults={
                "name": details.name,
                # What a member holds stays as it is unless it is stated.
                "contribution": known.contribution
                if known and details.contribution is None
                else details.held,
                "excess": known.excess if known and "excess" not in stated else details.excess,
                "agent": _agent(house, details),
                "assessment_exempt": details.assessment_exempt,
            },
        )
        _save_requirements(house, member, details)
        member.licences.all().delete()
        for code, currencies in details.licences.items():
            group = group_named(house, code, f"licences.{code}")
            Licence.objects.bulk_create(
                Licence(member=member, group=group, currency=currency)
                for currency in set(currencies)
            )
        by.log(now, "member.saved", details.code, **details.model_dump(mode="json"))
    return member


def _agent(house: House, details: MemberDetails) -> Member | None:
    if details.agent is None:
        return None
    [agent] = members_named(house, [details.agent], "agent")
    if agent.agent_id or agent.code == details.code:
        raise Faults([("agent", f"{agent.code} would be an ISA Direct member and an agent too")])
    if house.members.filter(agent__code=details.code).exists():
        raise Faults([("agent", f"{details.code} is a clearing agent, and cannot have one itself")])
    return agent


def _save_requirements(house: House, member: Member, details: MemberDetails) -> None:
    member.requirements.all().delete()
    for code in details.requirements | details.currency_shares:
        shares = details.currency_shares.get(code, {})
        if sum(shares.values()) > 1:
            raise Faults([(f"currency_shares.{code}", "the shares add up to more than 1")])
        Requirement.objects.create(
            member=member,
            group=group_named(house, code, f"requirements.{code}"),
            amount=details.requirements.get(code, ZERO),
            currency_shares=shares,
        )


def full_names(house: House) -> dict[str, str]:
    """Each member's name with its code, in one query."""
    return {member.code: str(member) for member in house.members.only("house", "code", "name")}


def members_named(house: House, codes: Iterable[str], place: str) -> list[Member]:
    wanted = list(codes)
    known = {member.code: member for member in house.members.filter(code__in=wanted)}
    if unknown := [code for code in wanted if code not in known]:
        raise Faults([(place, f"unknown member {code}") for code in unknown])
    return [known[code] for code in wanted]


def with_details(house: House) -> QuerySet[Member]:
    related = ("requirements__group", "licences__group", "accounts")
    return house.members.select_related("agent").prefetch_related(*related)


def as_case_member(member: Member) -> case.Member:
    rows = member.requirements.all()
    requirements = {row.group.code: row.amount for row in rows}
    usual = member.contribution == sum(requirements.values())
    return case.Member(
        name=member.name,
        requirements=requirements,
        contribution=None if usual else member.contribution,
        excess=member.excess,
        currency_shares={r.group.code: r.currency_shares for r in rows if r.currency_shares},
        agent=member.agent.code if member.agent else None,
        assessment_exempt=member.assessment_exempt,
    )


def member_view(member: Member) -> MemberView:
    licences: dict[str, tuple[str, ...]] = defaultdict(tuple)
    for licence in member.licences.all():
        licences[licence.group.code] += (licence.currency,)
    return MemberView(
        **dict(as_case_member(member)) | {"contribution": member.contribution},
        id=member.id,
        code=member.code,
        licences=licences,
        accounts=[account.code for account in member.accounts.all()],
        defaulted_at=member.defaulted_at,
    )


def member_details(house: House, code: str) -> MemberDetails | None:
    if (member := with_details(house).filter(code=code).first()) is None:
        return None
    view = member_view(member)
    return MemberDetails(**{name: getattr(view, name) for name in MemberDetails.model_fields})


def member_views(role: Role) -> list[MemberView]:
    role.require(*HOUSE)
    return [member_view(member) for member in with_details(role.house)]
