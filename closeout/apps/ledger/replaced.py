"""Postings that a later one has replaced, and that can therefore no longer be reversed.

A revaluation or a typed balance states a whole value. Taking an earlier change out of it would
leave a value that nobody entered.
"""

from collections.abc import Sequence

from django.db.models import Q

from closeout.apps.ledger.balances import Key
from closeout.apps.ledger.models import Account, Posting, PostingLine

TYPED = ("opening", "adjustment")
TYPED_BALANCES = (Account.CONTRIBUTION, Account.EXCESS, Account.DEDICATED, Account.SSITG)


def replacements(postings: Sequence[Posting]) -> dict[int, int]:
    """For each of a house's postings that is replaced, the id of the latest that replaces it."""
    if not postings:
        return {}
    later = PostingLine.objects.filter(
        Q(account=Account.SECURITIES) | Q(account__in=TYPED_BALANCES, posting__kind__in=TYPED),
        posting__house=postings[0].house_id,
        posting__gt=min(posting.id for posting in postings),
        posting__reverses=None,
        posting__reversal=None,
    )
    stated: dict[Key, int] = {}
    taken_out: dict[Key, int] = {}
    for line in later.select_related("posting"):
        if line.account != Account.SECURITIES or line.posting.kind == "revaluation":
            stated[_balance(line)] = line.posting_id
        elif line.amount < 0:
            taken_out[_balance(line)] = line.posting_id
    found = {}
    for posting in postings:
        # Once part of a holding has gone, its old revaluation is of more than is there.
        since = (stated, taken_out) if posting.kind == "revaluation" else (stated,)
        ids = [each.get(_balance(line), 0) for line in posting.lines.all() for each in since]
        if (latest := max(ids, default=0)) > posting.id:
            found[posting.id] = latest
    return found


def _balance(line: PostingLine) -> Key:
    """The balance that a line changes.

    Contribution and excess count as one, as the line between them is drawn again.
    """
    account = Account.CONTRIBUTION if line.account == Account.EXCESS else line.account
    return Key(account, line.member_id, line.detail)
