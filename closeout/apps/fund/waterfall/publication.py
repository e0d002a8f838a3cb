"""Whether a default's result has been published as it now stands."""

from closeout.apps.fund.waterfall.live_case import digest
from closeout_core.rulebook.case import Case
from members.defaults.models import Default


def is_published(default: Default, case: Case) -> bool:
    published = default.publications.values_list("digest", flat=True).last()
    return published is not None and published == digest(case)  # A large case is slow to digest.
