"""Run on a restored release, with the real settings. It prints what differs from the record."""

import gzip
import json
import re
import sys
from datetime import datetime, timedelta
from pathlib import Path

import time_machine
from django.test import Client

from closeout.server import environment
from journal import clock as journal_clock
from tests.clocks import travelling

MOST_WORDS = 4  # A longer text is a sentence of ours, which a later release may reword.


def losses(old, new, place):
    """A later release may add fields and rows. Rows of the same instant have no fixed order."""
    if isinstance(old, dict) and isinstance(new, dict):
        for name, value in old.items():
            yield from losses(value, new.get(name, "(nothing)"), f"{place}.{name}")
    elif isinstance(old, list) and isinstance(new, list):
        left = list(new)
        for number, row in enumerate(old):
            at = next((n for n, each in enumerate(left) if not any(losses(row, each, ""))), None)
            if at is not None:
                del left[at]
            elif len(old) == len(new) and any(losses(row, new[number], "")):
                yield from losses(row, new[number], f"{place}[{number}]")
            else:
                yield f"{place}[{number}] is gone"
    elif old != new and not (isinstance(old, str) and len(old.split()) > MOST_WORDS):
        yield f"{place} was {old!r} and is {new!r}"


def as_then_worded(old, new):
    """A short sentence of the journal may gain names and amounts, if it keeps all its words."""
    texts = {line["id"]: line["text"] for line in old["results"]}
    for line in new["results"]:
        then = texts.get(line["id"], line["text"])
        if set(re.findall(r"\w+", then)) <= set(re.findall(r"\w+", line["text"])):
            line["text"] = then
    return new


def reads_the_same(caller):
    from members.models import Role

    client = Client(headers={"Host": "localhost"})
    client.force_login(Role.objects.get(id=caller["role"]).user)
    for url, answer in caller["answers"].items():
        reply = client.get(url, headers=bearer(caller) if url.startswith("/api/") else {})
        if reply.status_code != 200:
            yield f"{url} gives {reply.status_code}"
        elif answer is not None and url == "/api/v1/journal/":
            yield from losses(answer, as_then_worded(answer, reply.json()), url)
        elif answer is not None:
            yield from losses(answer, reply.json(), url)


def digests_stand():
    """Publications and approvals hold the digest of a case, which must come out the same again."""
    from closeout.apps.fund.models import Publication
    from closeout.apps.fund.waterfall.live_case import case_of, digest, own_case
    from members.defaults.models import Proposal

    for each in Publication.objects.all():
        yield from losses(each.digest, digest(each.case), f"the digest of publication {each.id}")
    realised = Publication.objects.get(realised=True)  # Its default has not changed since.
    approved = Proposal.objects.filter(action="publish", state="approved").latest("id")
    live = digest(case_of(realised.default))
    yield from losses(realised.basis, digest(own_case(realised.default)), "its own case's digest")
    yield from losses(realised.digest, live, "the realised digest")
    yield from losses(approved.payload["digest"], live, "the approved digest")


def can_be_audited(caller):
    """Each old entry opens and is found by its firms, before the index is filled and after."""
    from journal import jobs
    from journal.models import Entry, IndexMark
    from members.models import Role
    from tests.closeout.reports.journal import audit

    client, role = Client(headers={"Host": "localhost"}), Role.objects.get(id=caller["role"])
    client.force_login(role.user)
    yield from audit.closed_doors(Entry.objects.filter(house_id=role.house_id), client)
    yield from audit.faults(role.house, client, bearer(caller))
    jobs.run_due("long")
    if not IndexMark.objects.filter(house_id=role.house_id).exists():
        yield "the upgrade did not ask for the index"
    yield from audit.faults(role.house, client, bearer(caller))


def carries_on(known, clock, journal):
    """The open auction takes a bid and closes by its stored timer, and the chain goes on."""
    from journal import jobs

    client, auction = Client(headers={"Host": "localhost"}), f"/api/v1/{known['running']}"
    trader, operator = (bearer(known["callers"][who]) for who in ("trader", "operator"))
    client.post(f"{auction}bids/", {"price": "50m"}, "application/json", headers=trader)
    clock.shift(timedelta(hours=1))
    jobs.run_due("prompt")
    result = client.get(f"{auction}result/", headers=trader).json()
    yield from losses({"result": {"won": True, "price": "50000000.00"}}, result, "the last auction")
    journal.write_bytes(client.get("/api/v1/journal/export/", headers=operator).content)


def bearer(caller):
    return {"Authorization": f"Bearer {caller['token']}"}


if __name__ == "__main__":
    record, journal = map(Path, sys.argv[1:])
    known = json.loads(gzip.decompress(record.read_bytes()))
    environment.prepare()
    journal_clock.current = travelling()
    with time_machine.travel(datetime.fromisoformat(known["now"]), tick=False) as clock:
        found = [line for caller in known["callers"].values() for line in reads_the_same(caller)]
        found += [*digests_stand(), *carries_on(known, clock, journal)]
        print(json.dumps([*found, *can_be_audited(known["callers"]["operator"])]))
