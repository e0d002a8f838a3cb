"""Posting a result to the ledger: only what it adds to the last realisation, so nothing twice."""

from collections import defaultdict
from collections.abc import Container
from datetime import datetime
from decimal import Decimal

from closeout.apps.fund.models import Publication
from closeout.apps.fund.waterfall import estate
from closeout.apps.fund.waterfall.amounts_taken import ByPurse, by_purse, paid_for
from closeout.apps.fund.waterfall.recoveries import recovery_in
from closeout.apps.ledger.adjustments import SHORTFALL
from closeout.apps.ledger.balances import Key, Ledger
from closeout.apps.ledger.holdings import Holdings
from closeout.apps.ledger.member_notices import tell
from closeout.apps.ledger.models import Account, Deferral
from closeout_core.money import ZERO, written
from closeout_core.rulebook.case import CCP
from closeout_core.rulebook.paragraphs import Purse
from closeout_core.rulebook.result import Result
from members.defaults.models import Default
from members.models import House


def changes(before: Result | None, after: Result) -> tuple[ByPurse, ByPurse]:
    """What is taken and what is repaid, beyond `before`. Either can be negative."""
    taken, repaid = by_purse(after.waterfall), by_purse(after.repayments)
    if before:
        for now, earlier in ((taken, before.waterfall), (repaid, before.repayments)):
            for key, amount in by_purse(earlier).items():
                now[key] -= amount
    return taken, repaid


def by_payer(amounts: ByPurse) -> dict[str, Decimal]:
    sums: dict[str, Decimal] = defaultdict(Decimal)
    for (_, payer), amount in sorted(amounts.items()):
        sums[payer] += amount
    return {payer: amount for payer, amount in sums.items() if amount}


def post_result(
    house: House, publication: Publication, before: Result | None, by: object, now: datetime
) -> None:
    default, after = publication.default, publication.result
    ledger, (taken, repaid) = Ledger(house), changes(before, after)
    holdings = Holdings(ledger, list(house.members.all()))
    ids: dict[str, int | None] = {CCP: None, **{m.code: m.id for m in holdings.members}}
    loss = paid_for(default, Account.LOSS, None)
    with holdings.calling(now, SHORTFALL):
        for (purse, payer), amount in taken.items():
            _take(ledger, default, purse, ids[payer], amount)
            ledger.move(loss, paid_for(default, Account.BORNE, ids[payer]), amount)
            if purse == "contribution" and amount and payer != default.opening.defaulter:
                _defer(default, ids[payer], amount)
        # A correction is one posting: between two, a balance could seem overdrawn.
        if all(amount >= 0 for amount in repaid.values()) and not _falls(taken):
            text = f"{'Further realisation' if before else 'Realisation'} of the fund, {default}"
            ledger.post(now, by, "realisation", text, default.id)
            kind, text = "repayment", f"Recovery paid out, {default}"
            if (recovery := recovery_in(publication.case, after)).repaid < recovery.total:
                text += f". {str(recovery).removesuffix('.')}"
        else:
            kind, text = "realisation", f"Corrected realisation of the fund, {default}"
        for (purse, payer), amount in repaid.items():
            ledger.move(paid_for(default, Account.BORNE, ids[payer]), loss, amount)
            if purse in ("dedicated_amount", "ssitg"):
                ledger.pay_in(Key(purse), amount)
        ledger.post(now, by, kind, text, default.id)
        failed = {m.code: m.id for m in holdings.members if m.defaulted_at}
        del failed[default.opening.defaulter]
        for payer, amount in by_payer(repaid).items():
            if payer in failed:
                estate.hold_back(ledger, default, failed[payer], amount)
        text = f"Repayment kept in the fund for a firm in default, {default}"
        ledger.post(now, by, estate.HELD_BACK, text, default.id)
        holdings.read_deferrals()
    _tell(default, before, after, by_payer(taken), by_payer(repaid), failed.keys(), now)


def _falls(taken: ByPurse) -> bool:
    return any(amount < 0 for amount in taken.values())


def _take(
    ledger: Ledger, default: Default, purse: Purse, payer: int | None, amount: Decimal
) -> None:
    if purse == "further" and payer is None:
        ledger.move(Key(Account.FURTHER_DEDICATED), Key(Account.OWN_FUNDS), amount)
    elif purse in ("further", "indemnity"):
        ledger.pay_in(paid_for(default, Account(purse), payer), -amount)
    else:
        if payer == default.member_id and amount > 0:
            estate.gather(ledger, default, amount)
        ledger.pay_in(Key(purse, payer), -amount)
        if payer == default.member_id and amount < 0:
            estate.restore(ledger, default, -amount)


def _defer(default: Default, member_id: int | None, amount: Decimal) -> None:
    where = {"member_id": member_id, "default_id": default.id}
    deferral = Deferral.objects.filter(**where).first() or Deferral(**where, amount=ZERO)
    deferral.amount = max(deferral.amount + amount, ZERO)
    deferral.save()


def _tell(
    default: Default,
    before: Result | None,
    after: Result,
    taken: dict[str, Decimal],
    repaid: dict[str, Decimal],
    failed: Container[str],
    now: datetime,
) -> None:
    case, texts = default.opening, {}
    for code in case.members:
        lines = []
        if (amount := taken.get(code, ZERO)) > 0:
            lines.append(f"{'A further ' if before else ''}{written(amount)} of yours is used.")
        elif amount:
            lines.append(f"{written(-amount)} that was used is yours again.")
        elif before is None:
            lines.append("Nothing of yours is used.")
        if (amount := repaid.get(code, ZERO)) > 0:
            lines.append(f"{written(amount)} is repaid to you from a recovery.")
            if code in failed:
                lines.append("It stays in the fund, where it answers for your own default.")
        elif amount:
            lines.append(f"{written(-amount)} of an earlier repayment is to be returned.")
        if lines and (code != case.defaulter or case.members[code].agent):
            loss = written(sum(after.losses.values(), ZERO))
            texts[code] = f"{default}: the loss is {loss}. {' '.join(lines)}"
    tell(default.house, texts, f"Your statement for {default}", now, f"/contribution/{default.id}/")
