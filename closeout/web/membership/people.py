"""People, for operators and for each firm's coordinators."""

from django.http import HttpResponse
from django.urls import reverse

from closeout.callers.calls import Call
from closeout.web.common import choices, forms
from closeout.web.common.pages import FORM, POST, done, form_page, page, show
from closeout.workflows import giving_access
from members import people
from members.models import COORDINATORS, HOUSE, OPERATOR, TRADER, VIEWER, Role

CONFIRM = (
    "Once they have used the link, a third operator must confirm their access, on the account page."
)


class PersonForm(forms.ActionForm):
    """The form for inviting a person."""

    model = people.NewPerson
    title = "Invite a person"
    intro = "You get a link with which they choose a password. It also goes to their e-mail."
    button = "Invite"
    username = forms.text("Username")
    email = forms.text("E-mail", "Where notices are announced.", required=False)

    def __init__(self, call: Call) -> None:
        super().__init__(call, {name: call.text(name) for name in ("role", "member")})
        kinds = [k for k in Role.Kind if call.role.for_house or k in (TRADER, VIEWER)]
        self.fields["role"] = forms.choice("Role", [(kind.value, kind.label) for kind in kinds])
        if call.role.for_house:
            self.fields["member"] = forms.choice(
                "Firm",
                choices.firms(call.role.house),
                "None for the clearing house's own people. For a DMC member, its employer.",
                required=False,
            )


def _link_page(call: Call, invited: giving_access.Welcome) -> HttpResponse:
    link, title = call.request.build_absolute_uri(invited.link), f"Link for {invited.username}"
    note = CONFIRM if invited.needs_confirmation else ""
    return show(call, "secret", title=title, secret=link, note=note, back=reverse("people"))


@page(*HOUSE, *COORDINATORS)
def people_page(call: Call) -> HttpResponse:
    manageable = Role.Kind if call.role.kind == OPERATOR else (TRADER, VIEWER) * call.role.for_firm
    listed = people.person_views(call.role)
    return show(call, "membership/people", people=listed, manageable=list(manageable))


@page(OPERATOR, *COORDINATORS, methods=FORM)
def add_person(call: Call) -> HttpResponse:
    return form_page(
        call,
        PersonForm(call),
        lambda person: _link_page(call, giving_access.invite(call.role, person, call.now)),
        reverse("people"),
    )


@page(OPERATOR, *COORDINATORS, methods=POST)
def invite_again(call: Call, role_id: int) -> HttpResponse:
    return _link_page(call, giving_access.invite_again(call.role, role_id, call.now))


@page(OPERATOR, *COORDINATORS, methods=POST)
def remove_person(call: Call, role_id: int) -> HttpResponse:
    people.end_role(call.role, role_id, call.now)
    return done(call, "The role is ended.", "people")
