"""The route table's part for people, participants, notices, the committee and drills."""

from tests.access.roles import (
    ANY_DMC,
    ANY_FIRM,
    ANY_HOUSE,
    ANY_OPERATOR,
    BIDDER,
    CONCERNED,
    COORDINATOR,
    DMC,
    EVERYONE,
    HOUSE,
    INVITED,
    OPERATOR,
    SIGNED_IN,
    SOURCE,
    SURVIVORS,
    TRADER,
    TRADERS,
    form,
    post,
    read,
)
from tests.books import upload
from tests.own_rules import later_rules

DRAFT, PHONED = "43214321.77", "41414141.41"
ADVISING, BOTH = ANY_HOUSE | ANY_DMC, ANY_HOUSE | ANY_FIRM
MANAGERS, ANY_MANAGER = OPERATOR | COORDINATOR, ANY_OPERATOR | COORDINATOR
ANY_TRADER = TRADERS | {"outsider", "defaulter"}
IN_THE_DRILL = SIGNED_IN - SOURCE - {"stranger", "defaulter"}


def each(names, methods):
    return dict.fromkeys(names.split(), methods)


def admin(names, methods):
    return {f"admin:{name}": methods for name in names.split()}


ROUTES = {
    **each("setup welcome", form(set())),  # Without the secret in the link.
    "switch-house": post(IN_THE_DRILL),
    "people": read(ANY_HOUSE | COORDINATOR),
    "add-person": form(ANY_MANAGER),
    **each("invite-again remove-person api-invite-again", post(MANAGERS)),
    "api-people": read(ANY_HOUSE | COORDINATOR) | post(ANY_MANAGER),
    "api-person": {"DELETE": MANAGERS},
    **each("template participants guidance drills", read(ANY_HOUSE)),
    **each("api-template api-checklist api-candidates api-guidance api-mail", read(ANY_HOUSE)),
    **each("import appoint-participant new-survey new-rule-change new-drill", form(ANY_OPERATOR)),
    "api-import": post(ANY_OPERATOR),
    **each("import-preview stand-in admit phoned", form(OPERATOR)),
    **each(
        "countersign end-participant end-drill api-countersign api-apply-import", post(OPERATOR)
    ),
    **each("api-stand-in api-end-drill api-admit api-phoned api-bafin api-seats", post(OPERATOR)),
    **each("api-participant api-seat", {"DELETE": OPERATOR}),
    "api-phoned-price": read(OPERATOR),
    **each("drill drill-report api-drill api-obligations", read(HOUSE)),
    "api-enter-drill": post(IN_THE_DRILL),
    "api-drills": read(ANY_HOUSE) | post(ANY_OPERATOR),
    "firm": read(ANY_FIRM),
    **each("appoint sign-agreement policy consent respond", form(COORDINATOR)),
    **each("accept-appointment end-appointment api-accept-appointment", post(COORDINATOR)),
    **each("api-agreement api-respond", post(COORDINATOR)),
    "api-appointment": {"DELETE": COORDINATOR},
    "api-consent": {"PUT": COORDINATOR},
    "api-policy": read(ANY_FIRM) | {"PUT": COORDINATOR},
    "api-appointments": read(BOTH) | post(COORDINATOR),
    **each("api-participants api-surveys api-rule-changes", read(BOTH) | post(ANY_OPERATOR)),
    **each("notices rules api-notices", read(BOTH)),
    **each("rules-in-force rules-file api-rules-file api-rules-schema", read(BOTH)),
    "api-rules": read(BOTH) | post(ANY_OPERATOR),
    "adopt-rules": form(ANY_OPERATOR),
    "api-compare-rules": post(ANY_HOUSE),
    **each("proposed-rules api-proposed-rules", read(HOUSE)),
    **each("notice calendar api-notice", read(BIDDER)),
    "survey": read(HOUSE | SURVIVORS),
    "answer-survey": form(TRADERS | COORDINATOR | {"outsider"}),
    "api-answer-survey": {"PUT": TRADERS | COORDINATOR | {"outsider"}},
    "api-confidentiality": post(CONCERNED - HOUSE | {"outsider"}),
    "board": read(ANY_TRADER),
    **each("board-ticket ladder api-ladder", post(TRADERS)),
    **each("draft api-approve-draft", post(TRADER | COORDINATOR)),
    "api-draft": {"DELETE": TRADER | COORDINATOR},
    "api-drafts": read(INVITED) | post(TRADERS),
    "api-ended-drafts": read(INVITED),
    "api-decisions": read(HOUSE | DMC) | post(OPERATOR),
    "api-committees": read(ADVISING) | post(ANY_OPERATOR),
    "api-meetings": read(ADVISING) | post(OPERATOR),
    "api-withdraw-bafin": post(OPERATOR),
    "admin:committee_decision_withdraw": form(OPERATOR),
    "api-minutes": {"PUT": OPERATOR},
    "admin:login": form(EVERYONE),
    "admin:logout": post(ADVISING),
    **admin("index jsi18n app_list", read(ADVISING)),
    **admin("defaults_default_changelist auctions_auction_changelist", read(ADVISING)),
    **admin("defaults_default_change auctions_auction_change", read(HOUSE | DMC)),
    **{
        f"admin:committee_{model}_{view}": read(who)
        for model in ("advice", "decision", "committee", "meeting")
        for view, who in (("changelist", ADVISING), ("change", HOUSE | DMC))
    },
    "admin:committee_advice_add": form(ANY_DMC),
    **admin(
        "committee_decision_add committee_committee_add committee_meeting_add", form(ANY_OPERATOR)
    ),
    **admin("committee_committee_seat committee_meeting_minutes", form(OPERATOR)),
    **admin("committee_committee_unseat committee_decision_told", post(OPERATOR)),
}
SCOPE = {"group": "IRS", "currencies": ["EUR"]}
BODIES = {
    "api-import": upload("members.csv", b"member,name\nNEW,New\n"),
    "api-ladder": upload("ladder.csv", b"1,2,-3"),
    **each("api-rules api-compare-rules", later_rules(penalty_cap="1m")),
    "api-drafts": {"price": "43m"},
    "api-stand-in": {"member": "CAM", "temper": "keen"},
    "api-enter-drill": {"name": "Drill"},
    "api-admit": {"member": "ELD"},
    "api-phoned": {"member": "CAM", "price": PHONED, "approver": "approver", "reason": "Outage"},
    "api-seats": {"username": "camelot-dmc", "notified_on": "2026-01-05"},
    "api-respond": {"kind": "comment", "text": "Why?"},
    "api-answer-survey": {"spreads": {"1": "0.5"}},
    "api-decisions": {"matter": "other", "text": "No", "follows_advice": False},
    "api-meetings": {"committee": 0, "starts_at": "2026-12-15T09:00Z", "place": "A", "agenda": "B"},
    "api-withdraw-bafin": {"reason": "No longer true"},
    "api-minutes": {"minutes": "All came"},
}


def arguments(scene):
    world, coordinator = scene.world, scene.people["coordinator"]
    operator, [committee] = world.operator, world.dmc.get("committees/")["results"]
    BODIES["api-meetings"]["committee"] = committee["id"]
    named = {"kind": "bidding_agent", "appointee": "ATL", "group": "IRS"}
    question = {"currency": "EUR", "product": "IRS", "tenor": "10Y", "notional": "100m"}
    change = {"title": "Fees", "text": "Lower", "effective_on": "2027-06-01"}
    colleague = world.add("atl-second", "trader", "ATL")
    made = {
        "import_id": operator.do("imports/members/", BODIES["api-import"]),
        "appointment_id": world.coordinator("CAM").do("appointments/", named),
        "participation_id": coordinator.do("participants/agreement/", SCOPE),
        "survey_id": operator.do("surveys/", {"group": "IRS", "questions": [question]}),
        "notice_id": next(
            n for n in world.atl.get("notices/")["results"] if "Invit" in n["subject"]
        ),
        "change_id": operator.do("rule-changes/", change),
        "rules_id": operator.do("rules/", later_rules()),
        "draft_id": colleague.do(f"{scene.auction}drafts/", {"price": DRAFT}),
        "phoned_id": operator.do(f"{scene.auction}phoned-bids/", BODIES["api-phoned"]),
        "committee_id": committee,
        "seat_id": committee["seats"][0],
        "meeting_id": operator.do("meetings/", BODIES["api-meetings"]),
        "decision_id": operator.do(f"{world.default}decisions/", BODIES["api-decisions"]),
        "drill_id": operator.do("drills/", {"name": "Spring"}),
    }
    known = {"table": "members", "extension": "csv", "user_id": 1}
    known["house_id"] = world.first.house.drills.get().house_id
    return known | {name: thing["id"] for name, thing in made.items()}
