"""The filling in of one entry's sentence, which notes each firm as it names it."""

from collections.abc import Callable, Iterator
from decimal import Decimal
from string import Formatter
from typing import Any

from django.db.models import Prefetch, QuerySet
from django.utils.text import Truncator

from auctions.bids.tickets import units
from auctions.models import Auction
from closeout.apps.clearing.market.event_terms import EVENT
from closeout.apps.clearing.models import Instruction, Party
from closeout.apps.committee.models import Advice
from closeout.apps.fund.models import Item, Publication
from closeout.reports.journal import shares
from closeout.reports.journal.facts import facts, label, plain
from closeout.reports.journal.proposal_shares import of_proposal
from closeout.reports.journal.rows import Row, Rows
from closeout.reports.journal.shares import Shares
from closeout_core.money import ZERO, written
from closeout_core.rulebook.case import CCP
from closeout_core.rulebook.holds import HoldCause, Outage
from hedging.models import Participation
from journal.models import Entry
from journal.times import timed
from members.defaults.models import Proposal
from members.models import Appointment, Role, Token

# The fields of a detail that hold a firm's code, or a list of them.
FIRM_FIELDS = ("member", "members", "appointee", "bidder", "to")
MOST_FIRMS = 6  # In one sentence. The others are counted, and the entry's own page lists all.
LONGEST = 300  # Of a user's text, so that it cannot push the firms out of sight.


def _outcome(result: dict[str, Any]) -> str:
    sold = sum(award["units"] for award in result.get("awards", ())) or bool(result.get("winner"))
    return f"{units(int(sold))} sold" if sold else "nothing sold"


# The forms that need only the value.
FORMS: dict[str, Callable[[Any], object]] = {
    "units": units,
    "fund": lambda amount: written(Decimal(amount)),
    "outcome": _outcome,
    "outage": lambda told: Outage(began=told["began"], ended=told["ended"]).words(timed),
    "total": lambda amounts: written(sum(map(Decimal, amounts.values()), ZERO)),
    "event": lambda detail: EVENT.validate_python(detail).words(),
    "role": lambda kind: Role.Kind(kind).label,
    "appointee": lambda kind: Appointment.Kind(kind).label,
    "stance": lambda stance: Advice.Stance(stance).label,
}


class SentenceFormatter(Formatter):
    """One entry's sentence in the making. `{value:name}` is worded by `as_name`, or by `FORMS`."""

    def __init__(self, entry: Entry, rows: Rows, first: str = "") -> None:
        """`first` is the code of the firm that the reader follows."""
        self.entry, self.rows, self.first = entry, rows, first
        self.firms: Shares = {}

    def fill(self, sentence: str) -> str:
        entry = self.entry
        given = {"subject": entry.subject, "detail": entry.detail, "default": entry.default_id}
        return self.vformat(sentence, (), entry.detail | given).rstrip(". ")

    def parse(self, format_string: str) -> Iterator[tuple[str, str | None, str | None, str | None]]:
        for text, field, form, conversion in super().parse(format_string):
            yield text, field, form or ("firm" if field in FIRM_FIELDS else form), conversion

    def format_field(self, value: Any, format_spec: str) -> str:
        if "/" in format_spec:
            return format_spec.split("/")[not value]
        if format_spec:
            return str((FORMS.get(format_spec) or getattr(self, f"as_{format_spec}"))(value))
        return Truncator(plain(value)).chars(LONGEST)

    def named(self, found: Shares) -> str:
        """A firm's name. Every firm is named here, so a firm's filter finds whatever names it."""
        for code in found.keys() - {CCP}:
            self.firms[code] = found[code] or self.firms.get(code, "")
        order = sorted(found, key=lambda code: (code != self.first, code == CCP))
        told = [self._name(c) + (f": {found[c]}" if found[c] else "") for c in order[:MOST_FIRMS]]
        more = [f"and {len(order) - MOST_FIRMS} more"] if len(order) > MOST_FIRMS else []
        return ("; " if any(found.values()) else ", ").join(told + more)

    def _name(self, code: str) -> str:
        return "The clearing house" if code == CCP else self.rows.names.get(code, code)

    def also(self, found: Shares) -> str:
        """A further sentence with each firm's share, or nothing if there is no firm."""
        if not found:
            return ""
        return f". {'' if any(found.values()) else 'It concerns '}{self.named(found)}"

    def _subject(self, table: QuerySet[Row]) -> Row:
        return self.rows.subject_of(self.entry, table)

    # Firms, by their codes or through their people.

    def as_firm(self, codes: str | list[str]) -> str:
        return self.named(dict.fromkeys([codes] if isinstance(codes, str) else codes, ""))

    def as_hold_causes(self, causes: list[dict[str, Any]]) -> str:
        read = map(HoldCause.model_validate, causes)
        return ". ".join(cause.words(timed, self.as_firm) for cause in read)

    def as_at_firm(self, code: str | None) -> str:
        return f" at {self.as_firm(code)}" if code else ""

    def as_through(self, bidder: str) -> str:
        return "" if bidder == self.entry.detail["member"] else f", by {self.as_firm(bidder)}"

    def as_person(self, username: str) -> str:
        return username + self.as_at_firm(self.rows.employer(self.entry, username))

    def as_token(self, _: str) -> str:
        token = self._subject(Token.objects.select_related("role__user", "role__member"))
        firm = token.role.member
        return f"{token.name} of {token.role}{self.as_at_firm(firm.code if firm else None)}"

    def as_defaulter(self, default_id: int) -> str:
        return self.as_firm(self.rows.defaults[default_id][1])

    def as_participant(self, _: str) -> str:
        return self.as_firm(
            self._subject(Participation.objects.select_related("member")).member.code
        )

    def as_holder(self, account: str) -> str:
        """The firm that held an account.

        An account's name begins with the code of the firm that held it then.
        """
        holders = [code for code in self.rows.names if account.startswith(f"{code}/")]
        return self.as_firm(max(holders, key=len)) if holders else "the clearing house"

    def as_parties(self, _: str) -> str:
        parties = Prefetch("parties", Party.objects.exclude(member=None).select_related("member"))
        instruction = self._subject(Instruction.objects.only("id").prefetch_related(parties))
        return self.also({p.member.code: "" for p in instruction.parties.all() if p.member})

    def as_on_auction(self, auction_id: str | None) -> str:
        auctions = Auction.objects.defer("record", "outcome")
        return f" on {auctions.get(id=auction_id)}" if auction_id else ""

    # Money.

    def as_price(self, price: str) -> str:
        return written(Decimal(price), self._subject(Auction.objects.only("currency")).currency)

    def as_amounts(self, amounts: dict[str, str]) -> str:
        return self.also(shares.of_amounts(amounts))

    def as_demands(self, ids: list[int]) -> str:
        return self.also(shares.of_demands(ids))

    def as_awards(self, detail: dict[str, Any]) -> str:
        return self.also(shares.of_close(detail))

    def as_run(self, day: str) -> str:
        return self.also(shares.of_run(self.rows.house, day))

    def as_payers(self, _: str) -> str:
        return self.also(shares.of_publication(self._subject(Publication.objects.all())))

    def as_posting(self, _: str) -> str:
        posting = self._subject(shares.postings())
        return self.format_field(posting.text, "") + self.also(shares.of_posting(posting))

    def as_movement(self, detail: dict[str, Any]) -> str:
        """A movement in words.

        A movement that changed no balance, such as a firm's leaving, has no posting.
        """
        if self.entry.subject:
            return self.as_posting(self.entry.subject)
        rest = {name: value for name, value in detail.items() if name not in ("kind", "member")}
        told = "".join(f". {name}: {value}" for name, value in facts(rest))
        return f"{label(detail['kind'])} of {self.as_firm(detail['member'])}{told}"

    def as_item(self, _: str) -> str:
        item = self._subject(Item.objects.prefetch_related(Prefetch("posting", shares.postings())))
        content = item.content
        if code := getattr(content, "member", None):
            return content.model_copy(update={"member": self.as_firm(code)}).words()
        return content.words() + self.also(shares.of_posting(item.posting) if item.posting else {})

    def _proposal(self) -> Proposal:
        table = Proposal.objects.select_related("default__member").defer("default__opening_json")
        return self._subject(table)

    def as_proposal(self, _: str) -> str:
        proposal = self._proposal()
        found = of_proposal(proposal, self.rows.names)
        told = self.also(found)
        in_title = not any(found.values()) and all(self._name(c) in proposal.title for c in found)
        return proposal.title + ("" if in_title else told)

    def as_refused(self, _: str) -> str:
        proposal = self._proposal()
        return "Took back" if proposal.decided_by_id == proposal.proposed_by_id else "Rejected"
