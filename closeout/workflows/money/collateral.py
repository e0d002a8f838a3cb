"""The money step of the cleared book: collateral that is delivered or returned."""

from datetime import datetime
from typing import Self

from closeout.apps.clearing.book import accounts
from closeout.apps.clearing.book.accounts import CollateralMove
from closeout.apps.clearing.models import AccountBook
from closeout.workflows.money.figures import Figure, Figures
from closeout.workflows.money.steps import MoneyStep, Tried
from closeout_core.money import written
from members.defaults.actions import HouseAction, Wording
from members.defaults.models import Proposal
from members.models import Role


class MoveCollateral(
    HouseAction[CollateralMove, Tried[CollateralMove]], MoneyStep[CollateralMove, None]
):
    """Recording collateral that is delivered to a cleared account, or returned from it."""

    key, payload_model, sets_figures = "move_collateral", Tried[CollateralMove], False
    is_quick = False

    def __init__(self, book: AccountBook) -> None:
        self.house, self.book = book.house, book
        self.priced: AccountBook | None = None

    @classmethod
    def of(cls, proposal: Proposal) -> Self:
        return cls(proposal.house.books.get(id=int(proposal.subject)))

    def subject(self, payload: Tried[CollateralMove]) -> tuple[None, int]:
        return None, self.book.id

    def take(self, by: Role, given: CollateralMove, now: datetime) -> Proposal | None:
        self.priced = accounts.priced_for(by, self.book.id, given)  # Before anything is locked.
        return super().take(by, given, now)

    def work_out(self, by: Role, payload: Tried[CollateralMove]) -> None:
        self.priced = accounts.priced_for(by, self.book.id, payload.given)

    def apply(self, by: Role, given: CollateralMove, now: datetime) -> None:
        self.priced = self.priced or accounts.priced_for(by, self.book.id, given)
        accounts.move_collateral(by, self.book.id, given, now, self.priced)

    def figures(self, given: CollateralMove) -> Figures:
        held = self.house.books.values_list("collateral", flat=True).get(id=self.book.id)
        holder = self.book.member or self.book.estate
        return {Figure(f"Collateral in {self.book}", holder.code if holder else None): held}

    def facts(self, payload: Tried[CollateralMove], now: datetime) -> dict[str, str]:
        used = self.book.deposits.filter(reference=payload.given.reference).exists()
        return {"Account": str(self.book), "Reference recorded already": "yes" if used else "no"}

    def describe(self, given: CollateralMove) -> Wording:
        how, amount = "returned" if given.amount < 0 else "delivered", written(abs(given.amount))
        summary = {"Member": str(self.book.member or self.book.estate), "Account": str(self.book)}
        summary |= {how.capitalize(): amount, "Payment reference": given.reference}
        return Wording(f"Record {amount} of collateral as {how}, in {self.book}", summary)
