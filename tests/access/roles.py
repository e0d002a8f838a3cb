"""The callers of the route table."""

HOUSE = {"operator", "auditor"}
OPERATOR, TRADER, DMC = {"operator"}, {"trader"}, {"dmc"}
# "rival" is invited too; "outsider" is a survivor that is not; "defaulter" is the failed firm's
# trader; "other_dmc" sits on another group's committee; "stranger" runs another house.
COORDINATOR, SOURCE = {"coordinator"}, {"source"}
BIDDER = {"trader", "viewer", "coordinator"}
INVITED = BIDDER | {"rival"}
SURVIVORS = INVITED | {"outsider"}
TRADERS = TRADER | {"rival"}
ANY_HOUSE, ANY_OPERATOR = HOUSE | {"stranger"}, OPERATOR | {"stranger"}
ANY_FIRM, ANY_DMC = SURVIVORS | {"defaulter"}, DMC | {"other_dmc"}
SIGNED_IN = ANY_HOUSE | ANY_FIRM | ANY_DMC | SOURCE
EVERYONE = SIGNED_IN | {"anonymous", "superuser"}
CONCERNED = HOUSE | INVITED | DMC


def read(who):
    return {"GET": who}


def post(who):
    return {"POST": who}


def form(who):
    return {"GET": who, "POST": who}
