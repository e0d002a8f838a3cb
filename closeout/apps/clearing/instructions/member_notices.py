"""What members are told of an instruction, in their access areas. Each reads only its own part."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime

from closeout.apps.clearing.book import trade_wording
from closeout.apps.clearing.book.plans import Plan
from closeout.apps.clearing.instructions import rejections
from closeout.apps.clearing.models import AccountBook, Instruction
from closeout_core.money import payment
from journal.times import timed
from members.models import Member
from members.notices import sending

MOST_LINES = 50


def _link(instruction: Instruction) -> str:
    return f"/clearing/instructions/{instruction.id}/"


def members_of(instruction: Instruction, *, only_awaited: bool = False) -> list[Member]:
    parties = instruction.parties.select_related("member")
    return [p.member for p in parties if p.member and not (only_awaited and p.consented_at)]


def listed(lines: Sequence[str], count: int) -> str:
    more = [f"and {count - MOST_LINES:,} more"] if count > MOST_LINES else []
    return "\n".join([*lines[:MOST_LINES], *more])


def consent_needed(instruction: Instruction, now: datetime) -> None:
    text = f"{instruction}.\n\nNothing happens unless you accept it."
    if instruction.deadline:
        deadline = timed(instruction.deadline, instruction.house.zone)
        text += f" It is rejected if you have not by {deadline}."
    subject = f"{instruction.get_kind_display()}: your consent is needed"
    awaited = members_of(instruction, only_awaited=True)
    sending.send(awaited, "clearing", subject, text, _link(instruction), now)


def stopped(instruction: Instruction, members: Iterable[Member], now: datetime) -> None:
    """Tell members that an instruction is rejected, cancelled, or pending for margin."""
    members, texts = list(members), {}
    for member in members:
        shown = rejections.for_member(instruction.reasons, member.code)
        lines = [f"Number {each.cited}: {each.message}." for each in shown]
        texts[member.code] = f"{instruction}.\n\n{listed(lines, len(lines))}"
    state = "margin is short" if instruction.is_open else instruction.state
    subject = f"{instruction.get_kind_display()}: {state}"
    sending.send(members, "clearing", subject, texts, _link(instruction), now)


def booked(plans: Sequence[Plan], books: dict[int, AccountBook], now: datetime) -> None:
    """Tell members what was booked. This report makes a novation effective, by 1.2.2."""
    lines: dict[Member | None, list[str]] = defaultdict(list)
    counts: dict[Member | None, int] = defaultdict(int)
    for plan in plans:
        for verb, moves in (("Closed", plan.closes), ("Opened", plan.opens)):
            for move in moves:
                book = books[move.book_id]
                counts[book.member] += 1
                if counts[book.member] <= MOST_LINES:
                    line = (
                        f"{verb} in {book}: {move.reference}, {trade_wording.described(move.trade)}"
                    )
                    lines[book.member].append(line)
        for cash in filter(lambda cash: cash.amount, plan.cash):
            book, amount = books[cash.book_id], payment(-cash.amount, cash.currency)
            counts[book.member] += 1
            lines[book.member].append(f"{amount} in {book}: {cash.note}")
    first = plans[0].instruction
    members = [member for member in lines if member]
    texts = {member.code: listed(lines[member], counts[member]) for member in members}
    link = "/clearing/instructions/" if plans[1:] else _link(first)
    if first.brings_trades:
        title = "Swap Trade Novation Report"
        sending.send(members, "novation", title, texts, link, now, mail_too=False)
    else:
        texts = {code: f"{first}.\n\n{text}" for code, text in texts.items()}
        sending.send(members, "clearing", f"{first.get_kind_display()}: booked", texts, link, now)


def cancellation_asked(instruction: Instruction, asking: Member, now: datetime) -> None:
    others = [member for member in members_of(instruction) if member != asking]
    text = f"{instruction}.\n\n{asking} asks to cancel it. It goes ahead unless you cancel it too."
    subject = f"{instruction.get_kind_display()}: you are asked to cancel"
    sending.send(others, "clearing", subject, text, _link(instruction), now)
