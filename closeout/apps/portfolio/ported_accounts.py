"""Recording that a client account of an uploaded book has been ported elsewhere."""

from datetime import datetime
from typing import Annotated

from pydantic import Field

from closeout.apps.portfolio import account_losses, accounts, book, lots, valuations
from closeout_core.money import require_minor, written
from closeout_core.values import Amount, Currency, Faults, Name
from journal.refusals import Refusal
from members.defaults.actions import DefaultAction, Wording
from members.defaults.models import Proposal
from members.models import Role


class PortedAccount(accounts.OneAccount):
    """An account that has been ported, and what it takes out of the default."""

    to: Annotated[Name, Field(min_length=1, description="The clearing member that took it.")]
    settled_value: dict[Currency, Amount] = Field(
        description="For each of its currencies, its part of the default's value at the last "
        "variation settlement. 0 if that figure left the account out."
    )


class RecordPorting(DefaultAction[PortedAccount, PortedAccount]):
    """Taking a ported account out of the default: its positions, their value and its collateral."""

    key, payload_model = "record_porting", PortedAccount

    def prepare(self, by: Role, given: PortedAccount, now: datetime) -> PortedAccount:
        return given

    def check(self, by: Role, payload: PortedAccount, now: datetime) -> None:
        self.batches = accounts.client_batches(self.default, payload)
        if self.batches.filter(account__isnull=False).exists():
            raise Refusal("in_cleared_book", "This account is in the cleared book: port it there.")
        accounts.require_in_no_sale(self.default, payload)
        held, given = set(self.batches.values_list("currency", flat=True)), payload.settled_value
        causes = [f"give its value in {each}" for each in sorted(held - given.keys())]
        causes += [f"it holds nothing in {each}" for each in sorted(given.keys() - held)]
        for currency, amount in given.items():
            try:
                require_minor(amount, currency)
            except ValueError as error:
                causes.append(str(error))
        if causes:
            raise Faults([("settled_value", cause) for cause in causes])

    def facts(self, payload: PortedAccount, now: datetime) -> dict[str, str]:
        group = self.default.opening.groups.get(payload.group)
        batches = book.batches_in(self.default, payload.group).filter(account_code=payload.account)
        held = "; ".join(f"{each.count:,} in {each.currency}" for each in batches)
        facts = {f"Positions of account {payload.account}": held or "none"}
        for currency, value in (group.settled_value if group else {}).items():
            if currency in payload.settled_value:
                facts[f"{currency} value at the last settlement"] = written(value, currency)
        if group and (client := group.client_accounts.get(payload.account)):
            facts["Its collateral"] = written(client.collateral)
        return facts

    def wording(self, by: Role, payload: PortedAccount, now: datetime) -> Wording:
        group = self.default.opening.groups[payload.group]
        client = group.client_accounts.get(payload.account)
        summary = {
            "Ported to": payload.to,
            "Positions that leave the book": f"{sum(each.count for each in self.batches):,}",
            "Collateral that leaves the default": written(client.collateral) if client else "none",
        }
        for currency, part in payload.settled_value.items():
            was = group.settled_value.get(currency, 0 * part)
            change = f"from {written(was, currency)} to {written(was - part, currency)}"
            summary[f"{currency} value at the last settlement"] = change
        return Wording(f"Record account {payload.account} of {self.default} as ported", summary)

    def carry_out(self, proposal: Proposal, payload: PortedAccount, now: datetime) -> None:
        default, group = self.default, payload.group
        self.batches.update(removed_at=now, ported_to=payload.to)
        gone = {each for each in payload.settled_value if not book.batch_ids(default, group, each)}
        account_losses.take_out(default, group, payload.account, payload.settled_value, gone)
        for currency in payload.settled_value:
            lots.drop_empty(default, group, currency)
            valuations.forget_value(default, group, currency)
        account = f"{default.member.code}/{payload.account}"
        default.log(now, proposal.decided_by, "account.ported", default.id, account=account)
        valuations.revalue(default, group, now)
