"""A stored default as a case file. The live waterfall is `calculate` on this, and nothing else."""

import copy
import hashlib

from auctions import figures
from auctions.models import Auction
from defaults.models import Default
from fund.item_kinds import ITEM, CaseJson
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
    _carry_unsold(default, case)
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


def _carry_unsold(default: Default, case: CaseJson) -> None:
    """Until its DM Auction closes, a unit stands at the latest value that we have for it."""
    sales = default.auctions.filter(kind=Auction.Kind.DM, state=Auction.State.ANNOUNCED)
    offered = {(sale.terms.group, sale.currency): figures.in_force(sale) for sale in sales}
    closed = {(sale["group"], sale["currency"]) for sale in case["dm_auctions"]}
    for code, group in case["groups"].items():
        marks = default.marks.get(code, {})
        group["awaiting_auction"] = {
            currency: fixed.mid_market_value
            if (fixed := offered.get((code, currency)))
            else marks.get(currency, value)
            for currency, value in group["awaiting_auction"].items()
            if (code, currency) not in closed
        }


def reckon(default: Default) -> tuple[Case, Result]:
    case = case_of(default)
    return case, calculate(case)


def digest(case: Case) -> str:
    return hashlib.sha256(write_case(case).encode()).hexdigest()
