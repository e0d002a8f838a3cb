"""A stored default as a case file. The live waterfall is `calculate` on this, and nothing else."""

import hashlib
import json
from collections import defaultdict
from datetime import date
from decimal import Decimal
from functools import lru_cache

from django.db import connection
from django.utils import timezone

from auctions import figures
from auctions.lots import lots_in, withheld
from auctions.models import Auction
from closeout.apps.fund.assessments.penalties import invoices
from closeout.apps.fund.loss_account.case_draft import CaseDraft
from closeout.apps.fund.loss_account.trade_items import trades_in
from closeout.apps.fund.models import Publication
from closeout.apps.fund.waterfall import carried_over
from closeout.apps.fund.waterfall.amounts_taken import last_realisation
from closeout.apps.fund.waterfall.estate import has_more_to_pay
from closeout_core.rulebook.calculation import calculate
from closeout_core.rulebook.carried import Carried
from closeout_core.rulebook.case import Case, Member
from closeout_core.rulebook.result import Result
from closeout_core.rulebook.unclassified import without_thresholds
from journal import clock
from journal.entries import last_of_consequence
from members.defaults.models import Default

# By default: its latest result, what firms may know of that, and the auctions that are withheld.
_kept: dict[int, tuple[Result, Result, frozenset[str]]] = {}


def case_of(default: Default) -> Case:
    """A default as a case. Only closed auctions are in it, so it never holds a sealed bid."""
    case = own_case(default)
    last = last_realisation(default)
    if last and last.basis == digest(case) and not has_more_to_pay(default, last):
        return carried_over.as_realised(case, last)
    return _carried(default, case, last)


def next_case(default: Default) -> Case:
    """The case as a realisation today would take it: less what other defaults have spent."""
    return _carried(default, own_case(default), last_realisation(default))


def _carried(default: Default, case: Case, last: Publication | None) -> Case:
    # A drill that replays a case file is given what was carried into that.
    return case if case.carried != Carried() else carried_over.carry(default, case, last)


def case_with_caps(default: Default) -> Case:
    """The case with today's Liability Caps, for demands.

    Other defaults may have worn the caps down since this one was realised.
    """
    return with_caps(default, case_of(default))


def with_caps(default: Default, case: Case) -> Case:
    if default.items.filter(struck_at=None, content__kind="carried").exists():
        return case
    called = {"further_called": carried_over.caps(default, case).further_called}
    return case.model_copy(update={"carried": case.carried.model_copy(update=called)})


def own_case(default: Default) -> Case:
    """The default's own case, before anything is carried into it from elsewhere."""
    draft = CaseDraft(default.opening)
    closed = default.auctions.filter(state=Auction.State.CLOSED)
    for auction in closed.order_by("closes_at", "code"):
        draft.add_auction(auction.format.record())
    _note_unpaid(default, draft)
    _carry_unsold(default, draft)
    set_off = default.demands.filter(set_off__gt=0, withdrawn_at=None)
    for member, group, amount in set_off.values_list("member__code", "group", "set_off"):
        draft.add_delivery(member, group, amount)
    for item in default.items.filter(struck_at=None):
        item.content.enter(draft)
    # Firms that joined after the declaration can bid, but hold nothing for this default.
    taking_part = {
        *closed.values_list("invitations__member", flat=True),
        *closed.values_list("mandates__bidder", flat=True),
    }
    for firm in default.house.members.exclude(code__in=list(draft.members)):
        if firm.id in taking_part:
            draft.members[firm.code] = Member(name=firm.name)
    return draft.finished()


def _note_unpaid(default: Default, draft: CaseDraft) -> None:
    sales = {sale.id for sale in draft.dm_auctions}
    for invoice in sorted(invoices(default), key=lambda each: each.member):
        # An auction that has closed since they were read waits for the next calculation.
        if invoice.outstanding and invoice.auction in sales:
            unpaid = draft.unpaid_penalties.setdefault(invoice.auction, {})
            unpaid[invoice.member] = invoice.received


def _carry_unsold(default: Default, draft: CaseDraft) -> None:
    """Put a value on each unsold unit.

    Until its DM Auction closes, a unit stands at the latest value that we have for it.
    """
    sales = default.auctions.sales().filter(state=Auction.State.ANNOUNCED, lot="")
    offered = {(sale.terms.group, sale.currency): figures.in_force(sale) for sale in sales}
    closed = {(sale.group, sale.currency) for sale in draft.dm_auctions}
    rests = _rests(default, draft)
    for code, opened in draft.unsold.items():
        marks = default.marks.get(code, {})
        unsold = {c: value for c, value in opened.items() if (code, c) not in closed}
        draft.unsold[code] = {
            currency: Decimal(fixed.mid_market_value)
            if (fixed := offered.get((code, currency)))
            else marks.get(currency, value)
            for currency, value in (unsold | rests.get(code, {})).items()
        }
    for (group, currency), lots in lots_in(default).items():
        in_case = any(
            (s.group, s.currency) == (group, currency) and s.lot for s in draft.dm_auctions
        )
        if in_case or lots.cut is not None:
            draft.unsold[group].pop(currency, None)
            if (value := lots.not_yet_auctioned()) is not None:
                draft.unsold[group][currency] = value


def _rests(default: Default, draft: CaseDraft) -> dict[str, dict[str, Decimal]]:
    """What a trade in part of a unit has left, unless a DM Auction has dealt with that since."""
    rests: dict[str, dict[str, Decimal]] = defaultdict(dict)
    for item, trade in trades_in(default):
        if trade.rest_value is not None:
            sales = default.auctions.sales().filter(
                code__in=[sale.id for sale in draft.dm_auctions],
                group__code=trade.group,
                currency=trade.currency,
                state=Auction.State.CLOSED,
            )
            later = sales.filter(closes_at__gt=item.entered_at)
            if not later.exists() and not any(sale.format.awards() for sale in sales):
                rests[trade.group][trade.currency] = trade.rest_value
    return rests


def case_and_result(default: Default) -> tuple[Case, Result]:
    """A default's case and its result.

    Every firm asks for this at the moment of a close, so it is kept until something happens.
    """
    if connection.in_atomic_block:  # What this change has done is not in the journal yet.
        return _calculated(default)
    latest = last_of_consequence(default.house_id)
    return _remembered(default.id, latest, timezone.localdate(clock.now(), default.house.zone))


@lru_cache(maxsize=8)
def _remembered(default_id: int, latest_entry: str, day: date) -> tuple[Case, Result]:
    return _calculated(Default.objects.get(id=default_id))


def _calculated(default: Default) -> tuple[Case, Result]:
    case = case_of(default)
    return case, calculate(case)


def as_firms_know(default: Default) -> tuple[Case, Result, frozenset[str]]:
    """The same without what follows from a withheld threshold, and the codes of those auctions."""
    case, result = case_and_result(default)
    if not result.provisional:
        return case, result, frozenset()
    kept = _kept.get(default.id)
    if kept is None or kept[0] is not result:  # Every firm asks for it at the moment of a close.
        codes = frozenset(withheld(default).values())
        _kept.clear()
        kept = _kept[default.id] = result, without_thresholds(case, result, codes), codes
    return case, kept[1], kept[2]


def digest(case: Case) -> str:
    """The SHA-256 of a case, with keys sorted, as PostgreSQL does not keep their order."""
    text = json.dumps(case.model_dump(mode="json", exclude_defaults=True), sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()
