"""Correcting the facts given at the declaration. Balances and rule parameters stay frozen."""

from collections.abc import Iterator
from datetime import datetime

from auctions.models import Auction
from closeout.apps.clearing.book import estates
from closeout.apps.clearing.book.plans import books
from closeout.apps.fund.loss_account.trade_items import trades_in
from closeout.apps.fund.waterfall.live_case import case_and_result
from closeout_core.money import ZERO, written
from closeout_core.values import Faults, Frozen
from members.defaults import proposals
from members.defaults.actions import DefaultAction, OutOfDate, Wording
from members.defaults.facts import Facts, Position
from members.defaults.models import Default, Proposal
from members.models import Role

VOID = (Auction.State.REJECTED, Auction.State.CANCELLED)


class CorrectedFacts(Facts):
    """A default's corrected facts, and the reason for the correction."""

    reason: proposals.Reason


class ProposedAmendment(Frozen):
    """A proposed correction, with the facts that it replaces."""

    before: Facts
    amendment: CorrectedFacts


def facts_of(default: Default) -> Facts:
    case = default.opening
    positions = {}
    for code in case.relevant:
        group = case.groups[code]
        position = Position.model_validate(group, from_attributes=True)
        if group.awaiting_auction == group.settled_value:
            position = position.model_copy(update={"awaiting_auction": None})
        positions[code] = position
    return Facts(fx=case.fx, groups=positions)


class AmendFacts(DefaultAction[CorrectedFacts, ProposedAmendment]):
    """Replacing all the facts of a default with corrected ones."""

    key, payload_model = "amend", ProposedAmendment
    is_restated = True

    def prepare(self, by: Role, given: CorrectedFacts, now: datetime) -> ProposedAmendment:
        return ProposedAmendment(before=facts_of(self.default), amendment=given)

    def check(self, by: Role, payload: ProposedAmendment, now: datetime) -> None:
        # It would undo another correction, or what the book has changed.
        if facts_of(self.default) != payload.before:
            raise OutOfDate("The figures have changed since this was proposed.")
        self.amended = _amended(self.default, payload.amendment)

    def facts(self, payload: ProposedAmendment, now: datetime) -> dict[str, str]:
        return facts_of(self.default).summary()

    def wording(self, by: Role, payload: ProposedAmendment, now: datetime) -> Wording:
        before, after = payload.before.summary(), payload.amendment.summary()
        changes = {
            name: f"{after.get(name, 'none')} (was {before.get(name, 'none')})"
            for name in before | after
            if before.get(name) != after.get(name)
        }
        if not changes:
            raise Faults([("", "nothing would change")])
        was, will_be = (_loss_of(each) for each in (self.default, self.amended))
        changes["Loss"] = will_be if was == will_be else f"{will_be} (was {was})"
        changes["Reason"] = payload.amendment.reason
        return Wording(f"Correct the figures of {self.default}", changes)

    def carry_out(self, proposal: Proposal, payload: ProposedAmendment, now: datetime) -> None:
        default = self.amended
        default.save()
        default.groups.set(self.house.groups.filter(code__in=default.opening.relevant))
        stated = payload.amendment.model_dump(mode="json")
        default.log(now, proposal.decided_by, "default.amended", default.id, **stated)


def _amended(default: Default, amendment: CorrectedFacts) -> Default:
    """An unsaved copy with the new facts, if the trades and auctions so far still fit them."""
    case = default.opening
    faults = [(f"groups.{g}", f"unknown group {g}") for g in amendment.groups.keys() - case.groups]
    for auction in default.auctions.exclude(state__in=VOID):
        if auction.terms.group not in amendment.groups:
            faults.append(("groups", f"{auction} is in {auction.terms.group}, which must stay"))
        currency = auction.currency
        if amendment.fx.get(currency) != case.fx.get(currency):
            faults.append((f"fx.{currency}", f"{auction} rests on this rate, which must stay"))
    if faults := faults or list(_dropped(default, amendment)):
        raise Faults(faults)
    groups = {code: amendment.group(code, group) for code, group in case.groups.items()}
    changed = Default.objects.get(id=default.id)
    changed.restate(case.model_copy(update={"fx": amendment.fx, "groups": groups}))
    case_and_result(changed)
    return changed


def _dropped(default: Default, amendment: CorrectedFacts) -> Iterator[tuple[str, str]]:
    """Each rate or value that trades need and the amendment leaves out, hiding their loss."""
    case = default.opening
    for code, currency in _units_with_trades(default):
        if (position := amendment.groups.get(code)) is None:
            yield "groups", f"the defaulter has {currency} trades in {code}, which must stay"
            continue
        cause = f"the defaulter has {currency} trades in {code}, so their"
        if currency in case.fx and currency not in amendment.fx:
            yield f"fx.{currency}", f"{cause} exchange rate must stay"
        before = case.groups[code]
        if currency in before.settled_value and currency not in position.settled_value:
            yield f"groups.{code}.settled_value", f"{cause} value must stay, even if it is 0"
        elif (
            currency in before.awaiting_auction
            and position.awaiting_auction is not None
            and currency not in position.awaiting_auction
            and _is_unsold(default, code, currency)
        ):
            yield f"groups.{code}.awaiting_auction", f"{cause} value is carried until they are sold"


def _units_with_trades(default: Default) -> list[tuple[str, str]]:
    """The groups and currencies that are in the book or the estate, or were put up for sale."""
    held = default.batches.filter(accepted_at__isnull=False, removed_at=None)
    sales = default.auctions.sales().exclude(state__in=VOID)
    units = {unit for rows in (held, sales) for unit in rows.values_list("group__code", "currency")}
    units |= {(trade.group, trade.currency) for _, trade in trades_in(default)}
    for account in books().filter(estate=default.member):
        units |= {(account.group.code, each) for each in estates.currencies_in([account])}
    return sorted(units)


def _is_unsold(default: Default, group: str, currency: str) -> bool:
    own = default.batches.filter(group__code=group, currency=currency, accepted_at__isnull=False)
    held = own.filter(removed_at=None, sold_in=None, traded_in=None).exists()
    return held and not any(
        trade.sells_the_rest for _, trade in trades_in(default, group, currency)
    )


def _loss_of(default: Default) -> str:
    return written(sum(case_and_result(default)[1].losses.values(), ZERO))
