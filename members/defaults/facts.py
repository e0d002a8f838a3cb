"""What the operator states about the defaulter's position, and how it enters the case."""

from collections.abc import Mapping
from typing import Annotated

from pydantic import Field

from closeout_core.entered import no_twins_among
from closeout_core.money import ZERO, fund_currency, written
from closeout_core.rulebook.case import ClientAccount, Group
from closeout_core.values import Amount, Code, Currency, Frozen, FundAmount, Rate, SignedFundAmount


class Position(Frozen):
    """The defaulter's position in one liquidation group."""

    collateral: FundAmount = ZERO
    other_costs: SignedFundAmount = ZERO
    settled_value: dict[Currency, Amount] = Field(
        {}, description="Value of its trades at the last variation settlement."
    )
    client_accounts: Annotated[dict[Code, ClientAccount], no_twins_among("client account")] = {}
    awaiting_auction: dict[Currency, Amount] | None = Field(
        None, description="What each unit is carried at until sold. By default, `settled_value`."
    )


class Facts(Frozen):
    """The defaulter's figures, as they are declared or corrected."""

    fx: dict[Currency, Rate] = Field({}, description="Each currency per unit of the fund's.")
    groups: dict[Code, Position] = Field(description="The groups in which it had trades.")

    def group(self, code: str, known: Group) -> Group:
        if (position := self.groups.get(code)) is None:
            return Group(total_margin=known.total_margin, relevant=False)
        carried = position.awaiting_auction
        unsold = {"awaiting_auction": position.settled_value if carried is None else carried}
        return Group(total_margin=known.total_margin, **dict(position) | unsold)

    def summary(self) -> dict[str, str]:
        lines = {
            f"{currency} per {fund_currency()}": str(rate) for currency, rate in self.fx.items()
        }
        for code, position in self.groups.items():
            lines[f"{code}: value at the last settlement"] = _amounts(position.settled_value)
            lines[f"{code}: collateral"] = written(position.collateral)
            lines[f"{code}: other costs"] = written(position.other_costs)
            if position.awaiting_auction is not None:
                lines[f"{code}: unsold units carried at"] = _amounts(position.awaiting_auction)
            for name, account in position.client_accounts.items():
                lines[f"{code}: client account {name}"] = (
                    f"collateral {written(account.collateral)}, loss {written(account.loss)}"
                )
        return lines


def _amounts(by_currency: Mapping[str, Amount]) -> str:
    return "; ".join(written(by_currency[code], code) for code in sorted(by_currency)) or "none"
