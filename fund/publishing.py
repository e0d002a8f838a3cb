"""Fixing the result, which is when members learn what they pay."""

from datetime import datetime

from auctions.models import Auction
from defaults import proposals
from defaults.models import Default, Proposal
from fund.cases import digest, reckon
from hedging.models import Round
from journal import handlers
from journal.locks import locked
from journal.refusals import Refusal
from members.models import OPERATOR, Role
from rulebook.money import ZERO, written
from rulebook.values import Frozen
from rulebook.waterfall import PARAGRAPHS


class Fingerprint(Frozen):
    digest: str


def is_published(default: Default, case_digest: str) -> bool:
    return default.publications.values_list("digest", flat=True).last() == case_digest


def propose_publication(by: Role, default: Default, now: datetime) -> Proposal:
    by.require(OPERATOR)
    _require_quiet(default)
    case, result = reckon(default)
    if is_published(default, digest(case)):
        raise Refusal("already_published", "Nothing has changed since the result was published.")
    summary = {"Loss": written(sum(result.losses.values(), ZERO))}
    for layer in result.layers:
        if layer.used:
            summary[f"({layer.paragraph}) {PARAGRAPHS[layer.paragraph]}"] = written(layer.used)
    summary["Uncovered"] = written(sum(result.uncovered.values(), ZERO))
    if result.provisional:
        summary["Provisional"] = "A unit is unsold, so members will not be shown the loss."
    return proposals.propose(
        by,
        now,
        default=default,
        action="publish",
        subject=default.id,
        title=f"Publish the result of {default}",
        summary=summary,
        payload=Fingerprint(digest=digest(case)),
    )


def publish(proposal: Proposal, now: datetime) -> None:
    default = locked(Default(id=int(proposal.subject)))
    _require_quiet(default)
    case, result = reckon(default)
    if digest(case) != proposal.payload["digest"] or is_published(default, digest(case)):
        message = "The figures have changed since this was proposed. Reject it and propose anew."
        raise Refusal("out_of_date", message)
    publication = default.publications.create(
        published_at=now,
        digest=digest(case),
        case=case.model_dump(mode="json"),
        result=result.model_dump(mode="json"),
    )
    default.log(now, proposal.decided_by, "result.published", publication.id, digest=digest(case))
    handlers.notify("result.published", publication, now)


def _require_quiet(default: Default) -> None:
    if running := default.auctions.filter(state=Auction.State.ANNOUNCED).first():
        raise Refusal("still_running", f"{running} has not closed yet.")
    if offering := Round.objects.filter(auction__default=default, ended_at=None).first():
        raise Refusal("still_running", f"A residual offer in {offering.auction} is still open.")
