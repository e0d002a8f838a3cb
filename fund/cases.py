"""A stored default as a case file. The live waterfall is `calculate` on this, and nothing else."""

import copy
import hashlib

from auctions.models import Auction
from defaults.models import Default
from fund.item_kinds import ITEM
from rulebook.calculation import calculate
from rulebook.case import Case
from rulebook.case_file import write_case
from rulebook.result import Result


def case_of(default: Default) -> Case:
    """Only closed auctions are in it, so it never holds a sealed bid."""
    case = copy.deepcopy(default.opening_json)
    for auction in default.auctions.order_by("closes_at", "code"):
        if auction.record:
            case[f"{auction.kind}_auctions"].append(auction.record)
        if auction.kind == Auction.Kind.DM and auction.record:
            group = case["groups"][auction.record["group"]]
            group["awaiting_auction"].pop(auction.currency, None)
    for item in default.items.filter(struck_at=None):
        ITEM.validate_python(item.content).enter(case)
    # Firms that joined after the declaration can bid, but hold nothing for this default.
    joined = default.house.members.exclude(code__in=case["members"])
    invited = default.auctions.filter(state=Auction.State.CLOSED)
    taking_part = {
        *invited.values_list("invitations__member", flat=True),
        *invited.values_list("mandates__bidder", flat=True),
    }
    for firm in joined:
        if firm.id in taking_part:
            case["members"][firm.code] = {"name": firm.name}
    return Case.model_validate(case)


def reckon(default: Default) -> tuple[Case, Result]:
    case = case_of(default)
    return case, calculate(case)


def digest(case: Case) -> str:
    return hashlib.sha256(write_case(case).encode()).hexdigest()
