"""For the report: each outage in an auction's last minutes, each hold, and what was decided."""

from datetime import datetime
from functools import partial

from closeout.reports.documents.document import Section, moment, row, section
from closeout_core.proof.windows import DISTURBANCES, disturbances
from closeout_core.rulebook.holds import HoldCause, Outage
from journal import chain
from journal.models import Entry
from members.defaults.models import Default


def outages_and_holds(default: Default) -> Section:
    entries = Entry.objects.filter(default_id=default.id, action__in=DISTURBANCES)
    outages, holds = disturbances(map(chain.as_line, entries))
    at, found = partial(moment, default.house), []
    for each in outages:
        outage = Outage(began=each["began"], ended=each["ended"])
        found.append((outage.began, each["auction"], f"{outage.words(at)}.", None))
    for each in holds:
        causes = ". ".join(HoldCause.model_validate(cause).words(at) for cause in each["causes"])
        outcome = each["outcome"].capitalize()
        if "by" in each:
            outcome += f", {at(datetime.fromisoformat(each['ended_at']))}, approved by {each['by']}"
        held_at = datetime.fromisoformat(each["at"])
        found.append((held_at, each["auction"], f"Held. {causes}.", outcome))
    rows = [row(at(when), *rest) for when, *rest in sorted(found, key=lambda each: each[0])]
    return section("Outages and holds", "", ["When", "Auction", "What", "Decided"], rows)
