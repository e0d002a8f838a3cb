"""The notice to BaFin of a departure from advice (4.1.3): drafted, and then sent or withdrawn."""

from datetime import datetime

from django.db.models import QuerySet
from django.utils.timezone import localtime

from closeout.apps.committee.decision_views import decisions_for
from closeout.apps.committee.models import Advice, Decision
from closeout_core.rulebook.house.words import house_words
from journal.locks import change, locked
from journal.refusals import NotFound, Refusal
from members.defaults.models import Default
from members.defaults.proposals import Reasoned
from members.models import OPERATOR, Role


def draft(decision: Decision, advice: list[Advice]) -> str:
    """The notice's text. Closeout never sends it."""
    house, supervisor = decision.default.house, decision.default.rules.supervisor
    with decision.default.opening.in_its_terms():
        ground = house_words("Number 4.1.3 of the Default Rules")
    heard = "\n".join(f"- {each.get_stance_display()}: {each.text}" for each in advice)
    return (
        ("DRILL. Do not send.\n\n" if house.is_drill else "")
        + f"To: {supervisor.addressee or supervisor.name}\n"
        f"From: {house.name}\n"
        "Subject: Departure from the advice of a Default Management Committee\n\n"
        f"Case: {decision.default}\n"
        f"Matter: {decision.auction or decision.get_matter_display()}\n\n"
        f"On {localtime(decision.decided_at):%d %B %Y at %H:%M %Z} our executive board took a "
        "decision that does not follow the committee's advice. We inform you of it under "
        f"{ground}.\n\n"
        f"The advice:\n{heard}\n\nThe decision:\n{decision.text}\n"
    )


def waiting(default: Default) -> QuerySet[Decision]:
    """The decisions whose notice is neither sent nor withdrawn."""
    return default.decisions.filter(
        follows_advice=False, bafin_told_at=None, bafin_withdrawn_at=None
    )


def mark_told(by: Role, decision_id: int, now: datetime) -> None:
    """Record that the notice has been sent."""
    with change():
        decision = _with_notice(by, decision_id)
        if decision.bafin_told_at:
            raise NotFound("notice waiting to be sent")
        decision.bafin_told_at = now
        decision.save(update_fields=["bafin_told_at"])
        decision.default.log(now, by, "bafin.told", decision.id)


def withdraw(by: Role, decision_id: int, why: Reasoned, now: datetime) -> None:
    """Withdraw a draft that is no longer true. It stays on the record, with the reason."""
    with change():
        decision = _with_notice(by, decision_id)
        if decision.bafin_told_at:
            message = house_words(
                "This notice has been sent, so only a letter to BaFin can correct it."
            )
            raise Refusal("already_sent", message)
        decision.bafin_withdrawn_at, decision.bafin_withdrawn_why = now, why.reason
        decision.save(update_fields=["bafin_withdrawn_at", "bafin_withdrawn_why"])
        about = str(decision.auction or decision.get_matter_display())
        decision.default.log(now, by, "bafin.withdrawn", decision.id, about=about, **dict(why))


def _with_notice(by: Role, decision_id: int) -> Decision:
    by.require(OPERATOR)
    found = decisions_for(by).filter(id=decision_id, follows_advice=False).first()
    if found is None:
        raise NotFound("notice waiting to be sent")
    if (decision := locked(found)).bafin_withdrawn_at:
        raise Refusal("withdrawn", "This notice has been withdrawn already.")
    return decision
