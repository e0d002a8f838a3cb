from decimal import Decimal
from typing import Any

from django.http import HttpResponse
from django.urls import reverse
from pydantic import BaseModel

from closeout.callers.calls import Call
from closeout.reports.checklist import checklist
from closeout.web.common.pages import FORM, done, form_page, page, show
from closeout.web.membership import member_forms as forms
from closeout.workflows import house_setup
from closeout.workflows.imports.kinds import KINDS
from closeout_core.values import Faults
from journal.refusals import NotFound
from members import firms, house
from members.models import HOUSE, OPERATOR


def _as_typed(details: BaseModel) -> dict[str, Any]:
    return {name: f"{v:,.2f}" if isinstance(v, Decimal) else v for name, v in details}


@page(*HOUSE)
def members_page(call: Call) -> HttpResponse:
    view, members = house.house_view(call.role), firms.member_views(call.role)
    checks = [] if call.role.house.is_drill else checklist(call.role, call.now)
    to_do = next((check for check in checks if not check.done), None)
    return show(
        call, "membership/members", tables=list(KINDS), house=view, members=members, to_do=to_do
    )


@page(OPERATOR, methods=FORM)
def edit_house(call: Call) -> HttpResponse:
    def save(details: house.HouseDetails) -> HttpResponse:
        house_setup.save_house(call.role, details, call.now)
        return done(call, "Saved.", "members")

    form = forms.HouseForm(call, _as_typed(house.house_view(call.role)))
    return form_page(call, form, save, reverse("members"))


@page(OPERATOR, methods=FORM)
def edit_group(call: Call) -> HttpResponse:
    groups = {group.code: group for group in house.house_view(call.role).groups}
    known = groups.get(call.request.GET.get("code", ""))

    def save(details: house.GroupDetails) -> HttpResponse:
        if not known and details.code in groups:
            raise Faults([("code", f"{details.code} is taken")])
        house.save_group(call.role, details, call.now)
        return done(call, f"Saved {details.code}.", "members")

    form = forms.GroupForm(call, _as_typed(known) if known else None)
    form.fields["code"].disabled = known is not None
    return form_page(call, form, save, reverse("members"))


@page(OPERATOR, methods=FORM)
def edit_member(call: Call, member_id: int | None = None) -> HttpResponse:
    members = firms.with_details(call.role.house)
    member = members.filter(id=member_id).first() if member_id is not None else None
    if member_id is not None and member is None:
        raise NotFound("member")

    def save(details: firms.MemberDetails) -> HttpResponse:
        if member is None and members.filter(code=details.code).exists():
            raise Faults([("code", f"{details.code} is taken")])
        return done(
            call, f"Saved {house_setup.save_member(call.role, details, call.now)}.", "members"
        )

    form = forms.MemberForm(call, firms.member_view(member) if member else None)
    return form_page(call, form, save, reverse("members"))
