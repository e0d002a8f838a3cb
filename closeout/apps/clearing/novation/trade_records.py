"""Taking in Trade Records from a trade source."""

import hashlib
import json
import time
from datetime import datetime
from typing import Annotated, Any, NamedTuple

from pydantic import Field

from closeout.apps.clearing import hours
from closeout.apps.clearing.book import trade_wording
from closeout.apps.clearing.book.plans import books
from closeout.apps.clearing.instructions import lifecycle, processing
from closeout.apps.clearing.models import AccountBook, Instruction, Party, Record
from closeout.apps.clearing.models.instructions import OPEN
from closeout_core.swaps import storage
from closeout_core.swaps.readers import read_trades
from closeout_core.swaps.trade import Trade
from closeout_core.values import Code, Faults, Frozen, Name, Whole
from journal.locks import change, locked
from journal.refusals import Refusal
from members.business_days import add_business_days
from members.models import SOURCE, Account, Member, Role

Kind = Instruction.Kind
MOST_TRADES = 1000  # In one request, and so in one transaction.
BACKLOADED_AFTER = 10  # Business Days, by 2.1.5.3 (1).
ANSWER_WITHIN = 5  # Seconds. What is left by then is answered as queued, and a worker takes it.


class ClearedAs(Frozen):
    """The member and account that clear one party's side of a trade."""

    member: Code
    account: Code | None = Field(None, description="By default, its only own account.")
    credit_limit_token: Name = Field("", description="The member's approval of a client's trade.")


class Package(Frozen):
    """Trades that are novated together or not at all, and how many there are."""

    id: Code
    size: Annotated[Whole, Field(ge=2, le=MOST_TRADES)]


class Submission(Frozen):
    """Trades that a trade source sends for novation."""

    fpml: str = Field(description="An FpML 5 document with one trade or more.")
    parties: dict[Name, ClearedAs] = Field(
        {}, description="By partyId, name or reference. By default a partyId is a member's code."
    )
    package: Package | None = Field(
        None, description="All or none. Its trades may come in several requests of one day."
    )
    allocation: bool = Field(
        False, description="Each trade moves an unallocated one from a suspension account."
    )


class SubmittedTrade(NamedTuple):
    """One trade of a submission, with its sides matched to accounts."""

    trade: Trade
    sides: list[dict[str, Any]]
    consents: dict[Member | None, bool]
    stored: dict[str, Any]
    digest: str


def submit(by: Role, given: Submission, now: datetime) -> list[Record]:
    """Take in a trade source's trades, and process as many as there is time for.

    A trade that is sent again gets its first answer, unless that was a refusal.
    """
    by.require(SOURCE)
    began, found = time.monotonic(), _read(by, given)
    with change():
        locked(by.house)
        ids = [each.trade.id for each in found]
        known = {
            r.trade_id: r for r in Record.objects.filter(source=by, trade_id__in=ids, stands=True)
        }
        records = [_again(known, each) or _enter(by, each, given, now) for each in found]
    for instruction_id in dict.fromkeys(record.instruction_id for record in records):
        if time.monotonic() - began < ANSWER_WITHIN:
            processing.advance(str(instruction_id), now)
    fresh = Record.objects.select_related("instruction").in_bulk([each.id for each in records])
    return [fresh[record.id] for record in records]


def _read(by: Role, given: Submission) -> list[SubmittedTrade]:
    if not given.fpml.lstrip("\ufeff \t\r\n").startswith("<"):
        raise Faults([("fpml", "this is not XML")])
    if given.allocation and given.package:
        raise Faults([("package", "an allocation cannot be part of a package (1.2.3 (1) (j))")])
    # The text is decoded already, whatever its declaration says: the mark overrules that.
    content = given.fpml.lstrip("\ufeff \t\r\n").encode("utf-8-sig", "replace")
    found = read_trades([("the document", content)], unique_ids=True)
    faults = [("fpml", str(fault)) for fault in found.faults]
    if len(found.trades) > MOST_TRADES:
        faults.append(("fpml", f"send at most {MOST_TRADES:,} trades at a time"))
    faults += [
        ("fpml", f"{t.place}: the trade has no tradeId") for t in found.trades if t.id == t.place
    ]
    faults += [("fpml", f"{t.place}: its id is too long") for t in found.trades if len(t.id) > 200]
    if faults:
        raise Faults(faults)
    members = {member.code: member for member in by.house.members.all()}
    accounts = list(books().filter(house=by.house, account__isnull=False))
    read = []
    for trade, parties in zip(found.trades, found.parties, strict=True):
        sides, consents = [], dict[Member | None, bool]()
        for names in filter(None, parties):
            mapped = (given.parties[name] for name in names if name in given.parties)
            code = next((name for name in names if name in members), names[0])
            wanted = next(mapped, None) or ClearedAs.model_construct(member=code)
            book = _book_for(wanted, accounts)
            sides.append({**dict(wanted), "book": book.id if book else None})
            if member := members.get(wanted.member):
                needs_none = not book or book.kind == Account.Kind.OWN or wanted.credit_limit_token
                consents[member] = consents.get(member, True) and bool(needs_none)
        stored = storage.trade_to_json(trade._replace(place=""))
        named = [(side["member"], side["account"]) for side in sides]
        digest = hashlib.sha256(json.dumps([stored, named, given.allocation]).encode()).hexdigest()
        read.append(SubmittedTrade(trade, sides, consents, stored, digest))
    return read


def _book_for(wanted: ClearedAs, accounts: list[AccountBook]) -> AccountBook | None:
    fitting = [
        book
        for book in accounts
        if (account := book.account)
        and account.member.code == wanted.member
        and (account.code == wanted.account if wanted.account else book.kind == Account.Kind.OWN)
    ]
    return fitting[0] if len(fitting) == 1 else None


def _again(known: dict[str, Record], read: SubmittedTrade) -> Record | None:
    record = known.get(read.trade.id)
    if record and record.digest != read.digest:
        message = f"Trade {read.trade.id} was sent before with other terms. Nothing was taken in."
        raise Refusal("other_terms", message)
    return record


def _enter(by: Role, read: SubmittedTrade, given: Submission, now: datetime) -> Record:
    trade, times = read.trade, lifecycle.in_hours(by.house, now)
    if given.package:
        instruction = _package(by, read, given.package, now)
    else:
        kind = Kind.BACKLOAD if is_backloaded(trade, now) else Kind.NOVATION
        kind = Kind.ALLOCATION if given.allocation else kind
        title, start = f"{trade.id}, {trade_wording.size(trade)}", times["not_before"]
        instruction = lifecycle.give(
            by.house, by, kind, title, read.consents, now, not_before=start
        )
    return instruction.records.create(
        source=by, trade_id=trade.id, digest=read.digest, trade=read.stored, sides=read.sides
    )


def is_backloaded(trade: Trade, submitted: datetime) -> bool:
    today = hours.today(submitted)
    if trade.cross_currency and all(leg.effective > today for leg in trade.legs):
        return False  # 4.1.5.3 (1) (iii): its initial exchange is still to come.
    oldest = add_business_days(today, -BACKLOADED_AFTER)
    return trade.trade_date is not None and trade.trade_date < oldest


def _package(by: Role, read: SubmittedTrade, package: Package, now: datetime) -> Instruction:
    gathering = by.house.instructions.filter(given_by=by, package=package.id, state__in=OPEN)
    instruction = gathering.exclude(deadline__lte=now).first()
    if instruction is None:
        title = f"package {package.id} of {package.size} trades"
        fields = {"package": package.id, "payload": {"size": package.size}}
        kind, times = Kind.NOVATION, lifecycle.in_hours(by.house, now)
        return lifecycle.give(by.house, by, kind, title, read.consents, now, **fields, **times)
    size = instruction.payload["size"]
    if size != package.size or instruction.records.count() >= size:
        raise Faults([("package", f"package {package.id} has {size} trades, and no more or fewer")])
    for member, agreed in read.consents.items():
        party, _ = Party.objects.get_or_create(
            instruction=instruction, member=member, defaults={"consented_at": now}
        )
        if not agreed:
            Party.objects.filter(id=party.id).update(consented_at=None)
    lifecycle.save(instruction)
    lifecycle.wake(instruction, instruction.not_before)
    return instruction
