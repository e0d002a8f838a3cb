"""What a run tells people: each member's summary and margin call, or that it has failed."""

from collections import defaultdict
from datetime import datetime
from decimal import Decimal

from closeout.apps.clearing.book import trade_wording
from closeout.apps.clearing.instructions import member_notices
from closeout.apps.clearing.models import CashInstruction, Instruction, Party, Run
from closeout_core.money import payment, written
from journal.times import dated, timed
from members.models import OPERATOR, Member
from members.notices import mail, sending
from members.people import active_roles


def send(run: Run, now: datetime) -> None:
    summaries, calls = defaultdict[Member, list[str]](list), defaultdict[Member, list[str]](list)
    cash: dict[int, dict[str, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
    for each in CashInstruction.objects.filter(
        book__house=run.house, day=run.day, member__isnull=False
    ):
        cash[each.book_id][each.currency] += each.amount
    for statement in run.statements.select_related("member", "book").defer("lines"):
        if (member := statement.member) is None:
            continue
        net = [payment(-total, ccy) for ccy, total in sorted(cash[statement.book_id].items())]
        cover = f"needs {written(statement.requirement)} and holds {written(statement.collateral)}"
        held = f"{statement.account} has {trade_wording.counted(statement.positions)}, {cover}"
        summaries[member].append(". ".join([held, *net]) + ".")
        if due := statement.call and statement.book.call_due_at:
            calls[member].append(
                f"{statement.account} {cover}. Deliver {written(statement.call)} by "
                f"{timed(due, run.house.zone)}, or you may be declared in "
                "default. Until then it takes only trades that bring it back within its collateral."
            )
    booked = _booked(run)
    for member, lines in summaries.items():
        lines += booked.get(member.id, ["\nNothing was booked on the day."])
    for kind, title, texts in (
        ("daily_report", f"Swap Trade Daily Summary Report of {dated(run.day)}", summaries),
        ("margin_call", "Margin call", calls),
    ):
        by_code = {member.code: "\n".join(lines) for member, lines in texts.items()}
        sending.send(texts, kind, title, by_code, f"/clearing/runs/{run.day}/", now)


def failed(run: Run, now: datetime) -> None:
    """Mail the operators that a run has failed: it starts by itself, when none may be looking."""
    subject = f"The daily run of {dated(run.day)} failed"
    link = mail.address_of(f"/clearing/runs/{run.day}/")
    body = f"{subject}, so nothing has been paid for that day.\n\nSee why at {link}"
    operators = active_roles().filter(house=run.house, kind=OPERATOR).exclude(user__email="")
    mail.post(mail.letter(run.house, role.user.email, subject, body, now) for role in operators)


def _booked(run: Run) -> dict[int, list[str]]:
    """By member: the day's novations (1.2.5 (4)) and the events after them (1.2.1 (6) (c))."""
    parties = Party.objects.filter(instruction__house=run.house, instruction__day=run.day)
    titles: dict[tuple[int, str], list[str]] = defaultdict(list)
    rows = parties.values_list("member", "instruction__kind", "instruction__title")
    for member, kind, title in rows:
        titles[member, kind].append(title)
    lines: dict[int, list[str]] = defaultdict(list)
    for (member, kind), own in titles.items():
        heading = f"\n{Instruction.Kind(kind).label}, {len(own):,} booked on the day:"
        lines[member] += [heading, member_notices.listed(own, len(own))]
    return lines
