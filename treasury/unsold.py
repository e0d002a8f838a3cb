"""The book may hold trades of which the loss account was never told."""

from defaults.models import Default
from journal.refusals import Refusal
from portfolio.book import lots_in


def require_empty_book(default: Default) -> None:
    for group in default.opening.relevant:
        if lot := lots_in(default, group).first():
            raise Refusal("unsold", f"The {lot.currency} trades in {group} are still unsold.")
