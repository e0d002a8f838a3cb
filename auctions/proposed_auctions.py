"""Proposed auctions: checking their terms, and storing them until they are approved."""

from collections.abc import Iterable
from datetime import datetime

from django.conf import settings

from auctions import documents, namesakes, reserves
from auctions.formats.registry import format_of
from auctions.lots import lots_in
from auctions.models import Auction
from auctions.terms import DmOffer, DmTerms, HedgingTerms, amounts
from closeout_core.compressed_files import CompressedFile
from closeout_core.entered import twin_fault
from closeout_core.money import require_minor
from closeout_core.values import Faults
from journal.locks import locked
from journal.refusals import Refusal
from members.defaults.models import Default
from members.house import group_named
from members.models import OPERATOR, Role
from members.uploads import Upload


class NewHedgingAuction(HedgingTerms):
    """A Hedging Auction's terms, with the operator's own files."""

    files: tuple[Upload, ...] = ()


class NewDmAuction(DmOffer):
    """A DM Auction's terms, with the operator's own files."""

    files: tuple[Upload, ...] = ()


def terms_of(
    by: Role, default: Default, new: NewHedgingAuction | NewDmAuction
) -> HedgingTerms | DmTerms:
    """The terms to store: without the files, and with any reserve price sealed."""
    if isinstance(new, DmOffer):
        return reserves.sealed(by, default, new)
    return HedgingTerms.model_validate(new.model_dump(exclude={"files"}))


def draft(
    by: Role,
    default: Default,
    terms: HedgingTerms | DmTerms,
    files: Iterable[CompressedFile],
    now: datetime,
) -> Auction:
    """To be followed, in the same change, by the proposal to announce it."""
    by.require(OPERATOR)
    default = locked(default)
    check(default, terms, now)
    auction = default.auctions.create(
        kind=terms.kind,
        code=terms.code,
        qualifier=namesakes.qualifier(default, terms.kind, terms.code),
        group=group_named(default.house, terms.group, "group"),
        currency=terms.currency,
        lot=getattr(terms, "lot", None) or "",
        terms_json=terms.model_dump(mode="json"),
        proposed_at=now,
    )
    for file in files:
        documents.attach(auction, file)
    return auction


def check(
    default: Default, terms: HedgingTerms | DmTerms, now: datetime, draft: Auction | None = None
) -> None:
    """Refuse terms on which no auction can be held. `draft` is the one that has them, if any."""
    if default.finished_at:
        raise Refusal("finished", f"The {default} is finished.")
    case, faults = default.opening, []
    if terms.group not in case.relevant:
        faults.append(("group", f"the defaulter had no trades in {terms.group}"))
    if terms.currency not in (case.currency, *case.fx):
        faults.append(("currency", f"this default has no exchange rate for {terms.currency}"))
    if terms.opens_at and terms.opens_at <= now and not draft:
        faults.append(("opens_at", "this time has passed"))
    for field, amount in amounts(terms).items():
        try:
            require_minor(amount, terms.currency)
        except ValueError as error:
            faults.append((field, str(error)))
    others = default.auctions.filter(kind=terms.kind).exclude(state=Auction.State.REJECTED)
    others = others.exclude(id=draft.id) if draft else others
    if others.filter(code=terms.code).exists():
        faults.append(("code", f"{terms.code} is taken in this default"))
    elif not (draft or settings.REHEARSING):
        twin = twin_fault(terms.code, others.values_list("code", flat=True))
        faults += [("code", twin)] if twin else []
    lots = lots_in(default, but=draft)[terms.group, terms.currency]
    faults += format_of(terms.kind).faults_in(terms, default, lots)
    if faults:
        raise Faults(faults)
