from api.framework import endpoint, route
from members import firms, house, people, tokens
from members.models import HOUSE, OPERATOR
from portal.calls import Call


@endpoint("GET")
def get_me(call: Call) -> people.PersonView:
    """Whose token this is"""
    return people.person_view(call.role)


@endpoint("GET")
def list_tokens(call: Call) -> list[tokens.TokenView]:
    """Your tokens"""
    return tokens.token_views(call.role)


@endpoint("POST", status=201)
def issue_token(call: Call, body: tokens.NewToken) -> tokens.IssuedToken:
    """Create a token for yourself"""
    return tokens.issue(call.role, body, call.now)


@endpoint("DELETE")
def revoke_token(call: Call, token_id: int) -> None:
    """Revoke one of your tokens"""
    tokens.revoke(call.role, token_id, call.now)


@endpoint("GET", *HOUSE)
def get_house(call: Call) -> house.HouseView:
    """The clearing house's own figures, and its liquidation groups"""
    return house.house_view(call.role)


@endpoint("PUT", OPERATOR)
def save_house(call: Call, body: house.HouseDetails) -> house.HouseView:
    """Replace the clearing house's own figures"""
    house.save_house(call.role, body, call.now)
    return house.house_view(call.role)


@endpoint("POST", OPERATOR)
def save_group(call: Call, body: house.GroupDetails) -> house.GroupDetails:
    """Add the liquidation group of this code, or replace it"""
    house.save_group(call.role, body, call.now)
    return body


@endpoint("GET", *HOUSE)
def list_members(call: Call) -> list[firms.MemberView]:
    """The members"""
    return firms.member_views(call.role)


@endpoint("POST", OPERATOR)
def save_member(call: Call, body: firms.MemberDetails) -> firms.MemberView:
    """Add the member of this code, or replace it"""
    return firms.member_view(firms.save_member(call.role, body, call.now))


@endpoint("GET", *HOUSE)
def list_people(call: Call) -> list[people.PersonView]:
    """Everyone with a role"""
    return people.person_views(call.role)


@endpoint("POST", OPERATOR, status=201)
def add_person(call: Call, body: people.NewPerson) -> people.Credentials:
    """Add a user with a role"""
    return people.add_person(call.role, body, call.now)


@endpoint("DELETE", OPERATOR)
def remove_person(call: Call, role_id: int) -> None:
    """End a user's role"""
    people.end_role(call.role, role_id, call.now)


routes = [
    route("me/", "me", get_me),
    route("tokens/", "tokens", list_tokens, issue_token),
    route("tokens/<int:token_id>/", "token", revoke_token),
    route("house/", "house", get_house, save_house),
    route("groups/", "groups", save_group),
    route("members/", "members", list_members, save_member),
    route("people/", "people", list_people, add_person),
    route("people/<int:role_id>/", "person", remove_person),
]
