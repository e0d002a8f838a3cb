"""What an auditor may expect of any journal, worked out from raw entries and ledger lines."""

import html
import re
from decimal import Decimal

from closeout.apps.ledger.models import PostingLine
from closeout.reports.journal.entry_text import MISFITS, read_strictly
from closeout.reports.journal.rows import Rows
from journal.models import Entry

# Where a detail holds codes of firms. The frozen case and an auction's terms list every firm.
FIRM_KEYS = ("member", "members", "appointee", "bidder", "to", "amounts", "winner", "penalties")
MACHINE_TEXT = re.compile(r"\d{4}-\d\d-\d\d|[0-9a-f]{8}-[0-9a-f]{4}|[0-9a-f]{32}|[a-z]_[a-z]|[{\[]")


def lines(client, headers, **filters):
    """The whole journal as the API lists it, by id."""
    found = {}
    while True:
        query = filters | ({"before": min(found)} if found else {})
        if not (page := client.get("/api/v1/journal/", query, headers=headers).json()["results"]):
            return found
        found |= {line["id"]: line for line in page}


def codes_in(entry):
    """The firms that an entry holds by itself."""
    held = [entry.subject, str(entry.detail.get("account", "")).partition("/")[0]]
    for detail in (entry.detail, entry.detail.get("result", {})):
        for value in filter(None, map(detail.get, FIRM_KEYS)):
            held += [value] if isinstance(value, str) else value
    return set(held)


def amounts_in(entry):
    detail = entry.detail
    held = [detail.get(name) for name in ("amount", "price", "other_costs")]
    held += [*detail.get("amounts", {}).values(), detail.get("result", {}).get("price")]
    return {f"{abs(Decimal(amount)):,.2f}" for amount in held if amount}


def faults(house, client, headers):
    """`client` is signed in as an operator or auditor, and `headers` hold its token."""
    entries = list(Entry.objects.filter(house_id=house.id))
    firms = {member.code: member.name or member.code for member in house.members.all()}
    listed, rows = lines(client, headers), Rows(house, entries)
    found = {code: lines(client, headers, member=code) for code in firms}
    for entry in entries:
        place, text = f"{entry.seq} {entry.action}", listed[entry.id]["text"]
        try:
            read_strictly(entry, rows)
        except MISFITS as error:
            yield f"{place} does not fit its sentence: {error!r}"
        if MACHINE_TEXT.search(text):
            yield f"{place} reads {text!r}"
        for code in codes_in(entry) & firms.keys():
            if firms[code] not in found[code].get(entry.id, {}).get("text", ""):
                yield f"{place} is not found by {code}, or does not name it"
        yield from (f"{place} lacks {each}" for each in amounts_in(entry) if each not in text)
    yield from _lost_postings(house, entries, found, firms)


def _lost_postings(house, entries, found, firms):
    posted = {entry.subject: entry.id for entry in entries if entry.action == "ledger.posted"}
    moved = {}
    for line in PostingLine.objects.filter(member__house=house).select_related("member"):
        accounts = moved.setdefault((line.posting_id, line.member.code), {})
        accounts[line.account] = accounts.get(line.account, 0) + line.amount
    for (posting, code), accounts in moved.items():
        text = found[code].get(posted.get(str(posting)), {}).get("text", "")
        amounts = [f"{abs(amount):,.2f}" for amount in accounts.values() if amount]
        if firms[code] not in text or (amounts and not any(each in text for each in amounts)):
            yield f"posting {posting} is not found by {code} with its amount: {text!r}"


def closed_doors(entries, client):
    """Each entry's page that does not open, and each link of one that does not."""
    links = set()
    for entry in entries:
        if (page := client.get(f"/control/journal/{entry.seq}/")).status_code != 200:
            yield f"{entry.seq} {entry.action} gives {page.status_code}"
        links.update(re.findall(r'class="button" href="([^"]+)">Open the', page.text))
    for link in sorted(links):
        if (status := client.get(html.unescape(link), follow=True).status_code) != 200:
            yield f"{link} gives {status}"
