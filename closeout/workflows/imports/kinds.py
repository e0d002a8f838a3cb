"""The five tables: their columns, what they hold today, and what a file of each changes."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date, datetime
from typing import Any, NamedTuple

from closeout.workflows import house_setup
from closeout.workflows.imports.rows import ImportColumn, ImportRow
from closeout_core.entered import FIRST_DAY, folded, twin_fault
from closeout_core.money import ZERO, from_minor
from closeout_core.rulebook.resources import by_requirement
from closeout_core.tables import Cell
from closeout_core.tables.faults import LISTED
from closeout_core.values import Faults
from journal.times import dated
from members import firms
from members.models import Account, House, Licence, Member, Role, Volume

MEMBER, GROUP = {"member": ImportColumn("member")}, {"group": ImportColumn("group")}


class ImportTable(NamedTuple):
    """One table that can be imported: its columns and key, and how it is read and applied."""

    effect: str
    columns: dict[str, ImportColumn]
    key: tuple[str, ...]
    current: Callable[[House], Iterable[Sequence[Cell]]]
    apply: Callable[[Role, list[ImportRow], datetime], None]


def _save(by: Role, changes: Iterable[tuple[str, str, dict[str, Any]]], now: datetime) -> None:
    """Save the members that a file changes.

    Each change is a place in the file, a member's code, and its new details.
    """
    known, faults = {view.code: view for view in firms.member_views(by)}, []
    for place, code, changed in changes:
        view = known.get(code)
        kept = (
            {name: getattr(view, name) for name in firms.MemberDetails.model_fields} if view else {}
        )
        try:
            house_setup.save_member(by, firms.MemberDetails(**kept | {"code": code} | changed), now)
        except Faults as error:
            faults += [(place, cause) for _, cause in error.faults]
    if faults:
        raise Faults(faults)


def _members(house: House) -> Iterator[Sequence[Cell]]:
    for firm in house.members.select_related("agent"):
        agent = firm.agent.code if firm.agent else None
        yield firm.code, firm.name, agent, "yes" if firm.assessment_exempt else "no"


def _apply_members(by: Role, rows: list[ImportRow], now: datetime) -> None:
    empty = {"name": "", "agent": None, "assessment_exempt": False}
    agents_first = sorted(rows, key=lambda row: row.cells.get("agent") is not None)
    changes = [
        (place, cells["member"], {n: cells[n] or blank for n, blank in empty.items() if n in cells})
        for place, cells in agents_first
    ]
    _save(by, changes, now)


def _contributions(house: House) -> Iterator[Sequence[Cell]]:
    for firm in firms.with_details(house):
        member = firms.as_case_member(firm)
        held, excess = (by_requirement(member, total) for total in (member.held, member.excess))
        for group, requirement in sorted(member.requirements.items()):
            yield firm.code, group, requirement, from_minor(held[group]), from_minor(excess[group])


def _apply_contributions(by: Role, rows: list[ImportRow], now: datetime) -> None:
    by_member: dict[Member, list[ImportRow]] = defaultdict(list)
    for row in rows:
        by_member[row.cells["member"]].append(row)
    changes = []
    for member, own in by_member.items():
        cells = [row.cells for row in own]
        held = (
            c["requirement"] if c.get("contribution") is None else c["contribution"] for c in cells
        )
        changed: dict[str, Any] = {
            "requirements": {c["group"].code: c["requirement"] for c in cells},
        }
        # A file of requirements alone changes nothing that a member already holds.
        if (
            any(c.get("contribution") is not None for c in cells)
            or not member.requirements.exists()
        ):
            changed["contribution"] = sum(held, ZERO)
        if "excess" in cells[0]:
            changed["excess"] = sum((c["excess"] or ZERO for c in cells), ZERO)
        changes.append((own[0].place, member.code, changed))
    _save(by, changes, now)


def _licences(house: House) -> Iterable[Sequence[Cell]]:
    licences = Licence.objects.filter(member__house=house)
    return sorted(licences.values_list("member__code", "group__code", "currency"))


def _apply_licences(by: Role, rows: list[ImportRow], now: datetime) -> None:
    Licence.objects.filter(member__in={row.cells["member"] for row in rows}).delete()
    wanted = {(c["member"], c["group"], currency) for _, c in rows for currency in c["currency"]}
    Licence.objects.bulk_create(Licence(member=m, group=g, currency=c) for m, g, c in wanted)


def _accounts(house: House) -> Iterator[Sequence[Cell]]:
    accounts = Account.objects.filter(member__house=house).select_related("member", "group")
    for a in accounts.order_by("member__code", "code"):
        yield a.member.code, a.code, a.kind, a.group.code, " ".join(a.currencies)


def _apply_accounts(by: Role, rows: list[ImportRow], now: datetime) -> None:
    for place, cells in rows:
        fixed = {"kind": cells["kind"], "group": cells["group"]}
        accounts, code = cells["member"].accounts, cells["account"]
        alike = [own.code for own in accounts.all() if folded(own.code) == folded(code)]
        if len(alike) > 1 and (cause := twin_fault(code, alike)):
            raise Faults([(place, cause)])
        account, _ = accounts.update_or_create(
            code=alike[0] if len(alike) == 1 else code,
            defaults={"currencies": cells["currencies"] or []},
            create_defaults={"currencies": cells["currencies"] or [], **fixed},
        )
        # Trades may be booked on it.
        if any(getattr(account, name) != value for name, value in fixed.items()):
            raise Faults([(place, "an account's kind and group cannot change: add a new account")])


def _volumes(house: House) -> Iterable[Sequence[Cell]]:
    volumes = Volume.objects.filter(member__house=house)
    return sorted(volumes.values_list("member__code", "group__code", "day", "kind", "amount"))


def _require_cleared_by(today: date, rows: list[ImportRow]) -> None:
    """Refuse a new volume whose day has not come, or is too long ago.

    A volume that is stored already stays open to correction, whatever its day.
    """
    faults = []
    for place, c in rows:
        if not FIRST_DAY <= c["date"] <= today:
            stored = Volume.objects.filter(member=c["member"], group=c["group"], day=c["date"])
            when = "has not come yet" if c["date"] > today else "is too long ago to be meant"
            if not stored.filter(kind=c["kind"]).exists():
                faults.append((f"{place}, column date", f"{dated(c['date'])} {when}"))
        if len(faults) == LISTED:
            break
    if faults:
        raise Faults(faults)


def _apply_volumes(by: Role, rows: list[ImportRow], now: datetime) -> None:
    _require_cleared_by(by.house.day_at(now), rows)
    Volume.objects.bulk_create(
        (
            Volume(
                member=c["member"],
                group=c["group"],
                day=c["date"],
                kind=c["kind"],
                amount=c["volume"],
            )
            for _, c in rows
        ),
        update_conflicts=True,
        unique_fields=["member", "group", "day", "kind"],
        update_fields=["amount"],
    )


KINDS = {
    "members": ImportTable(
        "Adds members, or changes those of the same code. A client or bidding agent is one too.",
        {
            "member": ImportColumn("firm"),
            "name": ImportColumn("name"),
            "agent": ImportColumn("firm", required=False),
            "assessment_exempt": ImportColumn("answer", required=False),
        },
        ("member",),
        _members,
        _apply_members,
    ),
    "licences": ImportTable(
        "Replaces all licences of the members that the file names.",
        MEMBER | GROUP | {"currency": ImportColumn("currencies")},
        ("member", "group", "currency"),
        _licences,
        _apply_licences,
    ),
    "accounts": ImportTable(
        "Adds accounts, own or client, or changes the currencies that they can settle.",
        MEMBER
        | {"account": ImportColumn("code"), "kind": ImportColumn("kind")}
        | GROUP
        | {"currencies": ImportColumn("currencies")},
        ("member", "account"),
        _accounts,
        _apply_accounts,
    ),
    "contributions": ImportTable(
        "Replaces the requirements of the members named, in {currency}. Without contributions, a "
        "member keeps what it holds, and a new one holds its requirements.",
        MEMBER
        | GROUP
        | {"requirement": ImportColumn("fund")}
        | dict.fromkeys(("contribution", "excess"), ImportColumn("fund", required=False)),
        ("member", "group"),
        _contributions,
        _apply_contributions,
    ),
    "volumes": ImportTable(
        "Sets the {currency} notional that a member cleared on a day, on own or client accounts.",
        MEMBER
        | GROUP
        | {
            "date": ImportColumn("day"),
            "kind": ImportColumn("kind"),
            "volume": ImportColumn("fund"),
        },
        ("member", "group", "date", "kind"),
        _volumes,
        _apply_volumes,
    ),
}
