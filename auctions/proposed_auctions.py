"""Proposed auctions: checking their terms, and storing them until they are approved."""

from collections.abc import Iterable
from datetime import datetime

from django.conf import settings

from auctions import documents, namesakes
from auctions.formats.registry import format_of
from auctions.models import Auction
from auctions.terms import DmTerms, HedgingTerms, amounts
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


# A Hedging Auction's terms, with the operator's own files.
class NewHedgingAuction(HedgingTerms):
    files: tuple[Upload, ...] = ()


# A DM Auction's terms, with the operator's own files.
class NewDmAuction(DmTerms):
    files: tuple[Upload, ...] = ()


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
    faults += format_of(terms.kind).faults_in(terms, others)
    items = (item.content for item in default.items.filter(struck_at=None))
    traded = (item for item in items if item.kind == "independent_trade" and not item.partial)
    if any((trade.group, trade.currency) == (terms.group, terms.currency) for trade in traded):
        faults.append(("currency", "this unit has been sold, or settled, outside an auction"))
    if faults:
        raise Faults(faults)
