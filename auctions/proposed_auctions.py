"""Proposed auctions: checking their terms, putting them forward, and announcing them."""

from collections.abc import Iterable, Mapping
from datetime import datetime, timedelta

from auctions import audiences, documents, invitations, window
from auctions.formats.registry import format_of
from auctions.models import Auction
from auctions.terms import TERMS, DmTerms, HedgingTerms, amounts
from closeout_core.money import FUND_CURRENCY, require_minor
from closeout_core.values import Faults
from journal import handlers
from journal.locks import change, locked
from journal.refusals import Refusal
from members.defaults import proposals
from members.defaults.models import Default, Proposal
from members.house import group_named
from members.models import OPERATOR, Role
from members.uploads import Upload


# A Hedging Auction's terms, with the operator's own files.
class NewHedgingAuction(HedgingTerms):
    files: tuple[Upload, ...] = ()


# A DM Auction's terms, with the operator's own files.
class NewDmAuction(DmTerms):
    files: tuple[Upload, ...] = ()


def propose_auction(
    by: Role, default: Default, new: NewHedgingAuction | NewDmAuction, now: datetime
) -> Proposal:
    """With files and figures that the operator supplies."""
    terms = TERMS.validate_python(new.model_dump(exclude={"files"}))
    if faults := format_of(terms.kind).faults_without_book(terms):
        raise Faults(faults)
    with change():
        auction = draft(by, default, terms, [(f.name, f.content) for f in new.files], now)
        return put_forward(by, auction, {}, now)


def draft(
    by: Role,
    default: Default,
    terms: HedgingTerms | DmTerms,
    files: Iterable[tuple[str, bytes]],
    now: datetime,
) -> Auction:
    """To be followed, in the same change, by `put_forward`."""
    by.require(OPERATOR)
    default = locked(default)
    check(default, terms, now)
    auction = default.auctions.create(
        kind=terms.kind,
        code=terms.code,
        group=group_named(default.house, terms.group, "group"),
        currency=terms.currency,
        terms_json=terms.model_dump(mode="json"),
        proposed_at=now,
    )
    for name, content in files:
        documents.attach(auction, name, content)
    return auction


def put_forward(by: Role, auction: Auction, more: Mapping[str, str], now: datetime) -> Proposal:
    """The committee sees the terms from now on; bidders only once they are approved."""
    terms = auction.terms
    summary = terms.summary() | dict(more) | auction.format.prepare(now) | auction.format.invite()
    if handlers.find("committee.objects_to")(auction):
        summary["Committee"] = (
            "It has advised against auctions of this kind. Unless it advises otherwise on this "
            "one, approving drafts a notice to BaFin."
        )
    for number, file in enumerate(auction.documents.defer("content"), 1):
        summary[f"File {number}"] = f"{file.name}, SHA-256 {file.sha256}"
    return proposals.propose(
        by,
        now,
        default=auction.default,
        action="announce",
        subject=auction.id,
        title=f"Announce {auction}",
        summary=summary,
        payload=terms,
    )


def check(default: Default, terms: HedgingTerms | DmTerms, now: datetime) -> None:
    if default.finished_at:
        raise Refusal("finished", f"The {default} is finished.")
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
    faults += format_of(terms.kind).faults_in(terms, others)
    items = (item.content for item in default.items.filter(struck_at=None))
    traded = (item for item in items if item.kind == "independent_trade" and not item.partial)
    if any((trade.group, trade.currency) == (terms.group, terms.currency) for trade in traded):
        faults.append(("currency", "this unit has been sold, or settled, outside an auction"))
    if faults:
        raise Faults(faults)


def announce(proposal: Proposal, now: datetime) -> None:
    assert proposal.default
    locked(proposal.default)  # Its listeners compare this auction with the default's others.
    auction = window.subject_of(proposal)
    opens_at = auction.terms.opens_at or now
    if opens_at < now:
        message = "Its opening time has passed. Reject it, and propose it with a new time."
        raise Refusal("too_late", message)
    invitations.freeze(auction, now)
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
