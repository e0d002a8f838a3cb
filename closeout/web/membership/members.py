"""The pages of the house, its groups and its members."""

from django.http import HttpResponse
from django.urls import reverse

from closeout.callers.calls import Call
from closeout.reports.checklist import checklist
from closeout.web.common.money_steps import taken
from closeout.web.common.pages import FORM, form_page, page, show
from closeout.web.membership import member_forms as forms
from closeout.workflows.imports.kinds import KINDS
from closeout.workflows.money import balances
from closeout_core.values import Faults
from journal.refusals import NotFound
from members import firms, house
from members.models import HOUSE, OPERATOR


@page(*HOUSE)
def members_page(call: Call) -> HttpResponse:
    view, members = house.house_view(call.role), firms.member_views(call.role)
    checks = [] if call.role.house.is_drill else checklist(call.role, call.now)
    to_do = next((check for check in checks if not check.done), None)
    shown = {"tables": list(KINDS), "house": view, "members": members, "to_do": to_do}
    return show(
        call, "membership/members", 200, four_eyes=call.role.house.four_eyes_on_money, **shown
    )


@page(OPERATOR, methods=FORM)
def edit_house(call: Call) -> HttpResponse:
    def save(edit: balances.HouseEdit) -> HttpResponse:
        outcome = balances.SaveHouse(call.role.house).take(call.role, edit, call.now)
        return taken(call, outcome, "Saved.", "members")

    return form_page(call, forms.HouseForm(call, call.role.house), save, reverse("members"))


@page(OPERATOR, methods=FORM)
def edit_group(call: Call) -> HttpResponse:
    groups = call.role.house.groups
    known = groups.filter(code=call.text("code")).values_list("code", flat=True).first()

    def save(edit: balances.GroupEdit) -> HttpResponse:
        if not known and groups.filter(code=edit.code).exists():
            raise Faults([("code", f"{edit.code} is taken")])
        outcome = balances.SaveGroup(call.role.house).take(call.role, edit, call.now)
        return taken(call, outcome, f"Saved {edit.code}.", "members")

    return form_page(call, forms.GroupForm(call, known), save, reverse("members"))


@page(OPERATOR, methods=FORM)
def edit_member(call: Call, member_id: int | None = None) -> HttpResponse:
    members = call.role.house.members
    member = members.filter(id=member_id).first() if member_id is not None else None
    if member_id is not None and member is None:
        raise NotFound("member")

    def save(edit: balances.MemberEdit) -> HttpResponse:
        if member is None and members.filter(code=edit.code).exists():
            raise Faults([("code", f"{edit.code} is taken")])
        outcome = balances.SaveMember(call.role.house).take(call.role, edit, call.now)
        return taken(call, outcome, f"Saved {outcome}.", "members")

    return form_page(call, forms.MemberForm(call, member), save, reverse("members"))
