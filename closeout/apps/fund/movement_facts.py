"""What a movement rests on: no more, so that a day's movements can wait side by side."""

from closeout.apps.ledger import movement_kinds as kinds
from closeout.apps.ledger.balances import Key, Ledger
from closeout.apps.ledger.holdings import fund_in_use
from closeout.apps.ledger.models import Account
from closeout_core.money import ZERO, written
from journal.times import dated
from members.models import House, Member


def behind(house: House, member: Member | None, new: kinds.Movement) -> dict[str, str]:
    """The balance that it replaces or draws on. A sum that is paid in or charged has none."""
    match new:
        case kinds.Cash() | kinds.Securities() | kinds.Interest():
            return {}
        case kinds.OwnResources() if new.amount > 0:
            return {}
        case kinds.OwnResources():
            facts = _own(house, Account(new.resource))
        case kinds.NonDefaultLoss():
            facts = _own(house, Account.SSITG)
        case kinds.Expense():
            facts = {}
        case kinds.Revaluation() if member:
            held = Ledger(house).balance(Key(Account.SECURITIES, member.id, new.security))
            facts = {f"{new.security} held by {member.code}": written(held)}
        case kinds.SetRequirement() if member:
            row = member.requirements.filter(group__code=new.group).first()
            name = f"{new.group} requirement of {member.code}"
            facts = {name: written(row.amount if row else ZERO)}
        case kinds.Leaving() | kinds.Staying() if member:
            facts = _leaving(member)
        case _:
            return balances(house, member)
    return _in_use(house) | facts


def balances(house: House, member: Member | None) -> dict[str, str]:
    """What a member holds and must hold, or else the house's own resources."""
    ledger, facts = Ledger(house), _in_use(house)
    if member is None:
        return facts | _own(house, Account.DEDICATED, Account.SSITG)
    for account in (Account.CONTRIBUTION, Account.EXCESS, Account.REQUIREMENT):
        facts[f"{account.label} of {member.code}"] = written(ledger.total(account, member.id))
    for name, value in ledger.parts(Account.SECURITIES, member.id).items():
        facts[f"{name} held by {member.code}"] = written(value)
    return facts | _leaving(member)


def _in_use(house: House) -> dict[str, str]:
    return {"A default is unfinished": "yes"} if fund_in_use(house) else {}


def _own(house: House, *accounts: Account) -> dict[str, str]:
    ledger = Ledger(house)
    return {account.label: written(ledger.total(account)) for account in accounts}


def _leaving(member: Member) -> dict[str, str]:
    return {f"Leaving day of {member.code}": dated(member.left_on)} if member.left_on else {}
