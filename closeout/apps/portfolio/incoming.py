"""What an upload holds, sorted into batches by currency and account for an operator to accept."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from closeout.apps.portfolio import book, tasks
from closeout.apps.portfolio.models import Batch, Task
from closeout_core.entered import folded
from closeout_core.lots import Holding
from closeout_core.tables import shown
from closeout_core.values import Faults
from members.defaults.models import Default
from members.house import group_named

LONGEST_CODE = 64
OWN, CLIENT, UNKNOWN = Batch.AccountKind


def known_accounts(default: Default, group: str) -> dict[str, str]:
    """The kind of each of the defaulter's accounts, as its record or its declaration has it."""
    kinds = dict(default.member.accounts.values_list("code", "kind"))
    return kinds | dict.fromkeys(default.opening.groups[group].client_accounts, CLIENT)


def stage(
    task: Task,
    holdings: Sequence[Holding],
    accounts: Sequence[str],
    stated: Mapping[str, str],
    output: dict[str, Any],
) -> tasks.Store:
    """Pack what was read. `accounts` has that of each holding, and `stated` the files' kinds."""
    default, group = task.default, task.input["group"]
    if any(accounts) and not all(accounts):
        without = [each.id for each, code in zip(holdings, accounts, strict=True) if not code]
        raise Faults([("", f"{book.listed(without)}: no account is given, though others have one")])
    known = _identified(default, group, list(dict.fromkeys(accounts)), stated)
    sorted_: dict[tuple[str, str, str, str], list[Holding]] = defaultdict(list)
    for each, code in zip(holdings, accounts, strict=True):
        sorted_[each.currency, *known[code], type(each).__name__].append(each)
    names = list(task.files.values_list("name", flat=True))
    files = ", ".join(names[:3]) + (", …" if names[3:] else "")
    common = {"default": default, "group": group_named(default.house, group, "group")}
    batches = [
        Batch(
            **common,
            upload=task,
            currency=currency,
            label=f"{files}, account {code}" if code else files,
            account_code=code,
            account_kind=kind,
        ).holding(own)
        for (currency, code, kind, _), own in sorted(sorted_.items())
    ]
    counts: dict[tuple[str, str], int] = defaultdict(int)
    for batch in batches:
        counts[batch.account_code, batch.account_kind] += batch.count
    outline = [{"code": c, "kind": k, "trades": n} for (c, k), n in sorted(counts.items()) if c]

    def store(now: datetime) -> dict[str, Any]:
        Batch.objects.bulk_create(batches)
        return output | ({"accounts": outline} if outline else {})

    return store


def _identified(
    default: Default, group: str, codes: Sequence[str], stated: Mapping[str, str]
) -> dict[str, tuple[str, str]]:
    """For each account as the files spell it, its code and its kind."""
    earlier = default.batches.filter(group__code=group, accepted_at__isnull=False, removed_at=None)
    kinds = dict(earlier.values_list("account_code", "account_kind")) | known_accounts(
        default, group
    )
    spelt = {folded(code): code for code in (*reversed(codes), *kinds)}
    found, causes = {"": ("", str(OWN))}, []
    for code in filter(None, codes):
        ours = spelt[folded(code)]
        kind = kinds.get(ours, UNKNOWN)
        if len(code) > LONGEST_CODE or not code.isprintable():
            causes.append(
                f"the account {shown(code)} is no code of up to {LONGEST_CODE} characters"
            )
        elif kind not in (UNKNOWN, stated.get(code, kind)):
            causes.append(
                f"the files give account {ours} as {stated[code]}, but it is known as {kind}"
            )
        found[code] = ours, str(stated.get(code, kind))
    if causes:
        raise Faults([("", cause) for cause in causes])
    return found
