"""From proposed terms to an announced auction."""

from datetime import datetime, timedelta

from auctions import audiences, documents, invitations, window
from auctions.documents import Upload
from auctions.models import Auction
from auctions.terms import TERMS, DmTerms, HedgingTerms, amounts
from defaults import proposals
from defaults.models import Default, Proposal
from journal.locks import change, locked
from journal.refusals import Refusal
from members.house import group_named
from members.models import OPERATOR, Role
from rulebook.money import FUND_CURRENCY, require_minor
from rulebook.values import Faults


class NewHedgingAuction(HedgingTerms):
    files: tuple[Upload, ...] = ()


class NewDmAuction(DmTerms):
    files: tuple[Upload, ...] = ()


def propose_auction(
    by: Role, default: Default, new: NewHedgingAuction | NewDmAuction, now: datetime
) -> Proposal:
    """The committee sees the terms from now on; bidders only once they are approved."""
    by.require(OPERATOR)
    terms = TERMS.validate_python(new.model_dump(exclude={"files"}))
    with change():
        default = locked(default)
        _check(default, terms, now)
        auction = default.auctions.create(
            kind=terms.kind,
            code=terms.code,
            group=group_named(default.house, terms.group, "group"),
            currency=terms.currency,
            terms_json=terms.model_dump(mode="json"),
            proposed_at=now,
        )
        summary = terms.summary() | invitations.invite(auction)
        if isinstance(terms, HedgingTerms):
            summary["The hedge"] = f"portfolio {terms.hedge_side}"
        for number, upload in enumerate(new.files, 1):
            document = documents.attach(auction, upload.name, upload.content)
            summary[f"File {number}"] = f"{document.name}, SHA-256 {document.sha256}"
        return proposals.propose(
            by,
            now,
            default=default,
            action="announce",
            subject=auction.id,
            title=f"Announce {auction}",
            summary=summary,
            payload=terms,
        )


def _check(default: Default, terms: HedgingTerms | DmTerms, now: datetime) -> None:
    case, faults = default.opening, []
    if terms.group not in case.relevant:
        faults.append(("group", f"the defaulter had no trades in {terms.group}"))
    if terms.currency not in (FUND_CURRENCY, *case.fx):
        faults.append(("currency", f"this default has no exchange rate for {terms.currency}"))
    if terms.opens_at and terms.opens_at <= now:
        faults.append(("opens_at", "this time has passed"))
    for field, amount in amounts(terms).items():
        try:
            require_minor(amount, terms.currency)
        except ValueError as error:
            faults.append((field, str(error)))
    others = default.auctions.filter(kind=terms.kind).exclude(state=Auction.State.REJECTED)
    if others.filter(code=terms.code).exists():
        faults.append(("code", f"{terms.code} is taken in this default"))
    if isinstance(terms, HedgingTerms) and terms.minimum_units > terms.units:
        faults.append(("minimum_units", f"this is above the {terms.units} units for sale"))
    if isinstance(terms, DmTerms):
        for other in others.filter(group__code=terms.group, currency=terms.currency):
            if other.outcome and other.outcome["winner"]:
                faults.append(("currency", f"this unit was sold in {other}"))
            elif other.state in (Auction.State.PROPOSED, Auction.State.ANNOUNCED):
                faults.append(("currency", f"this unit is already on offer in {other}"))
    if faults:
        raise Faults(faults)


def announce(proposal: Proposal, now: datetime) -> None:
    auction = window.subject_of(proposal)
    opens_at = auction.terms.opens_at or now
    if opens_at < now:
        message = "Its opening time has passed. Reject it, and propose it with a new time."
        raise Refusal("too_late", message)
    auction.state = Auction.State.ANNOUNCED
    auction.opens_at = opens_at
    auction.closes_at = opens_at + timedelta(seconds=auction.terms.window_seconds)
    auction.save()
    times = {"opens_at": auction.opens_at, "closes_at": auction.closes_at}
    auction.log(now, proposal.decided_by, "auction.announced", **times)
    audiences.tell_all(auction, "announced", now, **times)
    window.set_timers(auction)


def drop(proposal: Proposal, now: datetime) -> None:
    auction = window.subject_of(proposal)
    auction.state = Auction.State.REJECTED
    auction.save()
