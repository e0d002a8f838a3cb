"""The API for the house, its members and their people, and imports."""

from django.http import HttpResponse
from drf_spectacular.utils import OpenApiParameter

from closeout.api.framework import Section, route
from closeout.api.money import answer
from closeout.callers.calls import Call, attachment
from closeout.reports.checklist import Readiness, checklist, recommendations
from closeout.workflows import giving_access, imports
from closeout.workflows.money import balances
from closeout_core.values import Frozen
from members import firms, house, people, tokens
from members.defaults.proposals import ProposalView
from members.models import COORDINATORS, HOUSE, OPERATOR
from members.uploads import Upload

endpoint = Section("members")

RECOMMENDED = OpenApiParameter("recommended", bool, description="Also what is only recommended.")
AS_PREVIEWED = OpenApiParameter(
    "as_previewed",
    bool,
    description="Keep what others have changed since the preview. If the file changes the same "
    "member, the answer is 409 `changed_meanwhile`.",
)


class ChecklistQuery(Frozen):
    """Whether the checklist is to include what is only recommended."""

    recommended: bool = False


class ImportQuery(Frozen):
    """Whether an import is to be applied as it was previewed."""

    as_previewed: bool = False


@endpoint("GET")
def get_me(call: Call) -> people.PersonView:
    """Whose token this is"""
    return people.person_view(call.role)


@endpoint("GET")
def list_tokens(call: Call) -> list[tokens.TokenView]:
    """Your tokens; for a coordinator, all of its firm's"""
    return tokens.token_views(call.role)


@endpoint("POST", status=201)
def issue_token(call: Call, body: tokens.NewToken) -> tokens.IssuedToken:
    """Create a token. It ends, at the latest, when yours expires or is revoked"""
    return tokens.issue(call.role, body, call.now, call.token)


@endpoint("DELETE")
def revoke_token(call: Call, token_id: int) -> None:
    """Revoke a token"""
    tokens.revoke(call.role, token_id, call.now)


@endpoint("GET", *HOUSE, parameters=[RECOMMENDED])
def get_checklist(call: Call) -> list[Readiness]:
    """What must be in place before a default"""
    more = recommendations(call.role) if call.query(ChecklistQuery).recommended else []
    return checklist(call.role, call.now) + more


@endpoint("GET", *HOUSE)
def get_house(call: Call) -> house.HouseView:
    """The clearing house's own figures, and its liquidation groups"""
    return house.house_view(call.role)


@endpoint("PUT", OPERATOR)
def save_house(call: Call, body: balances.HouseEdit) -> house.HouseView | ProposalView:
    """Replace the clearing house's own figures"""
    outcome = balances.SaveHouse(call.role.house).take(call.role, body, call.now)
    return answer(outcome, lambda _: house.house_view(call.role))


@endpoint("POST", OPERATOR)
def save_group(call: Call, body: balances.GroupEdit) -> house.GroupDetails | ProposalView:
    """Add the liquidation group of this code, or replace it"""
    outcome = balances.SaveGroup(call.role.house).take(call.role, body, call.now)
    return answer(outcome, lambda saved: saved)


@endpoint("GET", *HOUSE)
def list_members(call: Call) -> list[firms.MemberView]:
    """The members"""
    return firms.member_views(call.role)


@endpoint("POST", OPERATOR)
def save_member(call: Call, body: balances.MemberEdit) -> firms.MemberView | ProposalView:
    """Add the member of this code, or replace it"""
    outcome = balances.SaveMember(call.role.house).take(call.role, body, call.now)
    return answer(outcome, firms.member_view)


@endpoint("GET", *HOUSE)
def download_table(call: Call, table: str, extension: str) -> HttpResponse:
    """Members, licences, accounts, contributions or volumes as csv or xlsx, ready to edit"""
    return attachment(call, f"{table}.{extension}", imports.template(call.role, table, extension))


@endpoint("POST", OPERATOR, status=201)
def preview_import(call: Call, table: str, body: Upload) -> imports.ImportPreview:
    """Check a file of one of those five tables, and see what it would change"""
    return imports.upload(call.role, table, body, call.now)


@endpoint("POST", OPERATOR, parameters=[AS_PREVIEWED])
def apply_import(call: Call, import_id: int) -> ProposalView | None:
    """Import a previewed file: all of it, or nothing"""
    guarded = call.query(ImportQuery).as_previewed
    given = (
        imports.as_uploaded(call.role, import_id) if guarded else imports.Previewed(id=import_id)
    )
    return answer(
        balances.ApplyImport(call.role.house).take(call.role, given, call.now), lambda _: None
    )


@endpoint("GET", *HOUSE, *COORDINATORS)
def list_people(call: Call) -> list[people.PersonView]:
    """Everyone with a role; for a coordinator, those of its firm"""
    return people.person_views(call.role)


@endpoint("POST", OPERATOR, *COORDINATORS, status=201)
def invite_person(call: Call, body: people.NewPerson) -> giving_access.Welcome:
    """Invite a person to a role"""
    return giving_access.invite(call.role, body, call.now)


@endpoint("POST", OPERATOR, *COORDINATORS)
def invite_again(call: Call, role_id: int) -> giving_access.Welcome:
    """Void a person's password and authenticator, and get a link for choosing new ones"""
    return giving_access.invite_again(call.role, role_id, call.now)


@endpoint("DELETE", OPERATOR, *COORDINATORS)
def remove_person(call: Call, role_id: int) -> None:
    """End a person's role"""
    people.end_role(call.role, role_id, call.now)


@endpoint("POST", OPERATOR)
def confirm_operator(call: Call, role_id: int) -> None:
    """Confirm that the right person used a link which another operator made for an operator"""
    people.confirm_operator(call.role, role_id, call.now)


routes = [
    route("me/", "me", get_me),
    route("tokens/", "tokens", list_tokens, issue_token),
    route("tokens/<int:token_id>/", "token", revoke_token),
    route("checklist/", "checklist", get_checklist),
    route("house/", "house", get_house, save_house),
    route("groups/", "groups", save_group),
    route("members/", "members", list_members, save_member),
    route("imports/<slug:table>.<slug:extension>", "template", download_table),
    route("imports/<slug:table>/", "import", preview_import),
    route("imports/<int:import_id>/application/", "apply-import", apply_import),
    route("people/", "people", list_people, invite_person),
    route("people/<int:role_id>/", "person", remove_person),
    route("people/<int:role_id>/invitation/", "invite-again", invite_again),
    route("people/<int:role_id>/confirmation/", "confirm-operator", confirm_operator),
]
