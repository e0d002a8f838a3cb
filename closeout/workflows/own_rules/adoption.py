"""Adopting a house's own rules: two operators agree, and the members are given notice."""

from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal

from closeout.apps.clearing.models import AccountBook, Deposit
from closeout.workflows.entering import entering
from closeout_core.money import decimals
from closeout_core.rulebook.house.plain_words import counted, differences, provisions
from closeout_core.rulebook.house.rules import HouseRules
from closeout_core.rulebook.house.rules_file import at_their_lines, read_rules
from closeout_core.values import Faults
from journal.times import dated
from members.defaults.actions import HouseAction, Wording
from members.defaults.models import Proposal
from members.models import House, Role, Volume
from members.models.firms import Adoption
from members.notices import rule_changes
from members.uploads import Upload


def currency_is_open(house: House) -> bool:
    """Whether the house has yet to record any money, which would fix its currency."""
    return not (
        house.postings.exists()
        or house.defaults.exists()
        or Deposit.objects.filter(book__house=house).exists()
        or AccountBook.objects.filter(house=house).exclude(margin=0).exists()
    )


def needs_notice(house: House) -> bool:
    """Not in a drill, nor while a new house has no member with money at stake."""
    return not house.is_drill and house.members.exists() and not currency_is_open(house)


def earliest_first_day(house: House, now: datetime) -> date | None:
    return rule_changes.earliest_effect(house, now) if needs_notice(house) else None


def obstacles(house: House, rules: HouseRules, now: datetime) -> Iterator[tuple[str, str]]:
    """Why the house cannot adopt these sound rules now, each with the key that it lies at."""
    today, earliest = house.day_at(now), earliest_first_day(house, now)
    in_force = house.rules_on(today)
    if earliest and rules.first_day < earliest:
        notice = counted(in_force.periods.notice_business_days, "Business Day")
        yield "first_day", f"members need {notice} of notice: {dated(earliest)} at the earliest"
    if rules.currency == house.currency:
        same = not differences(in_force, rules) and rules.first_day >= in_force.first_day
        if same and not house.coming_rules(today):
            yield "", "these are the rules in force already"
    elif not currency_is_open(house):
        yield "currency", f"the fund is kept in {house.currency}, which its first posting has fixed"
    else:
        if rules.first_day > today:
            cause = "a new currency applies at once, so its rules must begin today at the latest"
            yield "first_day", cause
        if not decimals(rules.currency) and any(amount % 1 for amount in _entered(house)):
            cause = f"{rules.currency} has no decimals, but a group's margin or a volume has some"
            yield "currency", cause


def _entered(house: House) -> list[Decimal]:
    """The amounts that a house can hold before its first posting."""
    volumes = Volume.objects.filter(member__house=house).values_list("amount", flat=True)
    return [*house.groups.values_list("total_margin", flat=True), *volumes]


def consequences(house: House, rules: HouseRules, now: datetime) -> dict[str, str]:
    """What adopting them does besides changing the rules."""
    told = {
        "First day": f"{dated(rules.first_day)}. A default that is declared already, or whose "
        "termination is earlier, keeps the rules of its own day.",
        "Notice": "Every member is told of each difference on approval, and may object."
        if needs_notice(house)
        else "None is needed in a drill."
        if house.is_drill
        else "None is needed, as no member has money in the fund yet.",
    }
    if coming := house.coming_rules(house.day_at(now)):
        told["Replaces"] = f"{coming.name}, which would have begun on {dated(coming.first_day)}."
    if rules.currency != house.currency and any(_entered(house)):
        told["Warning"] = (
            f"The groups' margins and the volumes entered so far are not converted. They will be "
            f"read as {rules.currency}."
        )
    return told


def store(by: Role, house: House, rules: HouseRules, now: datetime, notice: int | None) -> None:
    """Make these the house's rules from their first day, under the house's lock."""
    today = house.day_at(now)
    begun = [each for each in house.adoptions if each.rules.first_day <= today]
    kept = begun if rules.currency == house.currency else []
    house.keep([*kept, Adoption(rules=rules, notice=notice)])
    identity = {"name": rules.name, "first_day": rules.first_day, "fingerprint": rules.fingerprint}
    by.log(now, "rules.adopted", house.id, **identity, rules=rules.model_dump(mode="json"))


class AdoptRules(HouseAction[Upload, HouseRules]):
    """Adopting the rules in a file."""

    key, payload_model = "adopt_rules", HouseRules
    is_restated = True

    def subject(self, payload: HouseRules) -> tuple[None, int]:
        return None, self.house.id

    def prepare(self, by: Role, given: Upload, now: datetime) -> HouseRules:
        rules, text = read_rules(given.content, entering(self.house, now))
        if faults := list(obstacles(self.house, rules, now)):
            raise at_their_lines(Faults(faults), text)
        return rules

    def check(self, by: Role, payload: HouseRules, now: datetime) -> None:
        if faults := list(obstacles(self.house, payload, now)):
            raise Faults(faults)

    def facts(self, payload: HouseRules, now: datetime) -> dict[str, str]:
        today = self.house.day_at(now)
        in_force, coming = self.house.rules_on(today), self.house.coming_rules(today)
        facts = {"Rules in force": in_force.identity}
        return facts | ({"Rules to come": coming.identity} if coming else {})

    def wording(self, by: Role, payload: HouseRules, now: datetime) -> Wording:
        summary = {"Rules": payload.identity, **consequences(self.house, payload, now)}
        return Wording(f"Adopt the rules: {payload.name}", summary | self._changes(payload, now))

    def _changes(self, rules: HouseRules, now: datetime) -> dict[str, str]:
        """Each difference by its topic. A new house has had no rules to differ from."""
        found = differences(self.house.rules_on(self.house.day_at(now)), rules)
        if not self.house.adopted_rules and currency_is_open(self.house):
            whole = {each.topic: each.text for each in provisions(rules)}
            return whole | {each.topic: each.after for each in found}
        return {each.topic: f"{each.after}\nUntil now: {each.before}" for each in found}

    def carry_out(self, proposal: Proposal, payload: HouseRules, now: datetime) -> None:
        by, house = proposal.decided_by, self.house
        assert by
        notice = self._give_notice(by, payload, now) if needs_notice(house) else None
        store(by, house, payload, now, notice)

    def _give_notice(self, by: Role, rules: HouseRules, now: datetime) -> int:
        today = self.house.day_at(now)
        coming = [each.notice for each in self.house.adoptions if each.rules.first_day > today]
        changes = [f"{topic}: {text}" for topic, text in self._changes(rules, now).items()]
        # Unchecked, as the differences can be longer than a text that an operator may type.
        new = rule_changes.NewRuleChange.model_construct(
            title=rules.name,
            text="\n\n".join(changes) or "The rules in force stay as they are.",
            effective_on=rules.first_day,
            replaces=next(iter(coming), None),
        )
        return rule_changes.announce(by, self.house, new, now).id
