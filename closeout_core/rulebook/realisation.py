"""The two ways in which a paragraph of the waterfall takes money: by group, and pooled."""

from collections import Counter
from collections.abc import Mapping
from decimal import Decimal

from closeout_core.money import from_minor, split, split_within, to_minor
from closeout_core.rulebook.paragraphs import PURSES, Paragraph, Purse
from closeout_core.rulebook.working import Money, Working
from closeout_core.values import Frozen, Total


class Payment(Frozen):
    """What one payer bears of a group's loss under one paragraph of the waterfall."""

    paragraph: int
    group: str
    payer: str
    amount: Total
    working: tuple[Working, ...] = ()


class Layer(Frozen):
    """One paragraph over all groups. What it leaves is available again to a pooled one."""

    paragraph: int
    available: Total
    used: Total
    loss_after: Total


class Realisation:
    """The losses still open, in minor units, and the payments that have reduced them."""

    def __init__(
        self,
        losses: Mapping[str, int],
        ceilings: Mapping[Purse, Mapping[str, Decimal]],
        currency: str,
    ) -> None:
        self.currency = currency
        self.room = {
            (purse, payer): to_minor(amount, self.currency)
            for purse, by_payer in ceilings.items()
            for payer, amount in by_payer.items()
        }
        self.open = dict(sorted(losses.items()))
        self.payments: list[Payment] = []
        self.layers: list[Layer] = []

    def by_group(
        self, paragraph: Paragraph, funds: Mapping[str, Mapping[str, int]]
    ) -> Counter[str]:
        """Each group draws on its own payers, pro rata. Returns what each payer has left."""
        left: Counter[str] = Counter()
        before = sum(self.open.values())
        for group, loss in self.open.items():
            payers = _payers(funds.get(group, {}))
            shares, stopped = self._share(paragraph, loss, payers)
            available = sum(payers.values())
            totals = {
                "open loss": self._money(loss),
                "available from all": self._money(available),
            } | stopped
            for payer, cents in shares.items():
                left[payer] += payers[payer] - cents
                self._pay(
                    paragraph,
                    group,
                    payer,
                    cents,
                    "the lesser of the open loss and all that is available × "
                    "its amount ÷ all that is available",
                    totals,
                    payers[payer],
                )
        used = before - sum(self.open.values())
        self._close(paragraph, used + sum(self._within(paragraph, left).values()), used)
        return left

    def pooled(self, paragraph: Paragraph, funds: Mapping[str, int]) -> None:
        """Payers give pro rata to what they have; groups receive pro rata to their open losses."""
        payers = _payers(funds)
        available, lost = sum(payers.values()), sum(self.open.values())
        reachable = sum(self._within(paragraph, payers).values())
        owed, stopped = self._share(paragraph, lost, payers)
        used = sum(owed.values())
        for group, receives in split(used, self.open).items():
            totals = {
                "open losses of all groups": self._money(lost),
                "the group's open loss": self._money(self.open[group]),
                "available from all": self._money(available),
            } | stopped
            # Splitting over what each payer still owes makes rows and columns both add up.
            for payer, cents in split(receives, owed).items():
                owed[payer] -= cents
                self._pay(
                    paragraph,
                    group,
                    payer,
                    cents,
                    "the lesser of all open losses and all that is available × its amount ÷ "
                    "all that is available × the group's open loss ÷ all open losses",
                    totals,
                    payers[payer],
                )
        self._close(paragraph, reachable, used)

    def _money(self, cents: int) -> Money:
        return Money(from_minor(cents, self.currency), self.currency)

    def _within(self, paragraph: Paragraph, funds: Mapping[str, int]) -> dict[str, int]:
        purse = PURSES[paragraph]
        return {p: min(cents, self.room.get((purse, p), cents)) for p, cents in funds.items()}

    def _share(
        self, paragraph: Paragraph, loss: int, payers: Mapping[str, int]
    ) -> tuple[dict[str, int], dict[str, str]]:
        """Each payer's share, and what the working must add if a ceiling stopped any of them."""
        plain, limits = (
            split(min(loss, sum(payers.values())), payers),
            self._within(paragraph, payers),
        )
        if all(plain[payer] <= limits[payer] for payer in payers):
            return plain, {}
        shares = split_within(min(loss, sum(limits.values())), payers, limits)
        emptied = [payer for payer in payers if shares[payer] == limits[payer] < payers[payer]]
        return shares, {
            "amounts of payers with no more left, who give what they have": self._money(
                sum(payers[payer] for payer in emptied)
            ),
            "given by them; the others share the rest": self._money(
                sum(shares[payer] for payer in emptied)
            ),
        }

    def _pay(
        self,
        paragraph: Paragraph,
        group: str,
        payer: str,
        cents: int,
        formula: str,
        totals: Mapping[str, str],
        held: int,
    ) -> None:
        if not cents:
            return
        self.open[group] -= cents
        if (PURSES[paragraph], payer) in self.room:
            self.room[PURSES[paragraph], payer] -= cents
        amount = from_minor(cents, self.currency)
        working = Working(
            figure=f"Paid by {payer} for {group} under paragraph {paragraph}",
            value=Money(amount, self.currency),
            clause=f"3.2.1 ({paragraph})",
            formula=formula,
            inputs={**totals, "its amount": self._money(held)},
        )
        self.payments.append(
            Payment(
                paragraph=paragraph, group=group, payer=payer, amount=amount, working=(working,)
            )
        )

    def _close(self, paragraph: Paragraph, available: int, used: int) -> None:
        self.layers.append(
            Layer(
                paragraph=paragraph,
                available=from_minor(available, self.currency),
                used=from_minor(used, self.currency),
                loss_after=from_minor(sum(self.open.values()), self.currency),
            )
        )


def _payers(funds: Mapping[str, int]) -> dict[str, int]:
    """The payers that have anything, in order of code, which settles who bears an odd cent."""
    return {payer: funds[payer] for payer in sorted(funds) if funds[payer]}
