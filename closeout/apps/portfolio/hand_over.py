"""Booking cleared trades that were sold independently to their buyer."""

from datetime import datetime

from closeout.apps.clearing.book import estates
from closeout.apps.portfolio import part_sales
from closeout_core.money import written
from closeout_core.values import Amount, Code, Currency, Faults, Frozen
from members.defaults.actions import DefaultAction, OutOfDate, Wording
from members.defaults.changed_facts import standing_of
from members.defaults.models import Default, Proposal
from members.firms import members_named
from members.models import Member, Role


class HandOver(Frozen):
    """Trades that were sold outside an auction, and the member that bought them."""

    group: Code
    currency: Currency
    member: Code


class PricedHandOver(HandOver):
    """A proposed hand-over, with the sale and the price that its approver was shown."""

    sale: str
    price: Amount


class HandOverTrades(DefaultAction[HandOver, PricedHandOver]):
    """Naming the buyer of an independent trade, of which the loss account knows only the price."""

    key, payload_model = "hand_over", PricedHandOver

    def prepare(self, by: Role, given: HandOver, now: datetime) -> PricedHandOver:
        sold, _ = _to_hand_over(self.default, given, now)
        return PricedHandOver(**dict(given), sale=sold.key, price=sold.price)

    def check(self, by: Role, payload: PricedHandOver, now: datetime) -> None:
        self.sold, self.buyer = _to_hand_over(self.default, payload, now)
        if (self.sold.key, self.sold.price) != (payload.sale, payload.price):
            raise OutOfDate("The trade has changed since this was proposed.")

    def facts(self, payload: PricedHandOver, now: datetime) -> dict[str, str]:
        [buyer] = members_named(self.house, [payload.member], "member")
        sales = part_sales.cleared_sales(self.default, payload.group, payload.currency)
        waiting = [
            f"{sum(each.count for each in sale.batches):,} at {written(sale.price, sale.currency)}"
            for sale in sales
            if not sale.buyer
        ]
        return standing_of(buyer) | {"Trades awaiting a buyer": waiting[0] if waiting else "none"}

    def wording(self, by: Role, payload: PricedHandOver, now: datetime) -> Wording:
        return Wording(
            f"Book {payload.currency} trades of {self.default} to {self.buyer}",
            {
                "Buyer": str(self.buyer),
                "Trades": f"{sum(batch.count for batch in self.sold.batches):,} in {payload.group}",
                "The buyer pays": written(payload.price, payload.currency),
                "Effect": "They pass to the buyer's own account. This cannot be undone.",
            },
        )

    def carry_out(self, proposal: Proposal, payload: PricedHandOver, now: datetime) -> None:
        self.sold.batches.update(holder=self.buyer)
        named = payload.model_dump(include=set(HandOver.model_fields))
        self.default.log(now, proposal.decided_by, "trades.handed_over", self.default.id, **named)
        estates.schedule_update(self.default.member, now)


def _to_hand_over(
    default: Default, given: HandOver, now: datetime
) -> tuple[part_sales.ClearedSale, Member]:
    [buyer] = members_named(default.house, [given.member], "member")
    sales = part_sales.cleared_sales(default, given.group, given.currency)
    if (sold := next((sale for sale in sales if not sale.buyer), None)) is None:
        raise Faults([("currency", "no such trades of the cleared book are waiting for a buyer")])
    licensed = buyer.licences.filter(group__code=given.group, currency=given.currency)
    if not buyer.is_in_good_standing(default.house.day_at(now)) or not licensed.exists():
        raise Faults([("member", f"{buyer.code} may not clear {given.currency}")])
    return sold, buyer
