"""Rules in plain words, a topic at a time, and how one set of them differs from another."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from pydantic import Field

from closeout_core.money import written
from closeout_core.rulebook.house.business_days import KNOWN_AS, Calendar
from closeout_core.rulebook.house.clauses import RULES, rules_holding
from closeout_core.rulebook.house.rules import HouseRules
from closeout_core.rulebook.paragraphs import PARAGRAPHS
from closeout_core.values import Frozen


class Provision(Frozen):
    """What the rules say on one topic."""

    section: str
    topic: str
    text: str
    clause: str | None = Field(description="The house's number for it, if it has given one.")


class Difference(Frozen):
    """One topic on which two sets of rules differ."""

    topic: str
    before: str
    after: str


def counted(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'s' * (number != 1)}"


def provisions(rules: HouseRules) -> list[Provision]:
    sections = {
        "Auctions": _auctions,
        "The default fund": _fund,
        "Days, notice and supervision": _governance,
    }
    return [
        Provision(section=section, topic=topic, text=text, clause=_clause(rules, key))
        for section, told in sections.items()
        for topic, key, text in told(rules)
    ]


def differences(before: HouseRules, after: HouseRules) -> list[Difference]:
    """All but the first day, which is no rule."""
    old, new = _by_topic(before), _by_topic(after)
    found = [Difference(topic=t, before=old[t], after=new[t]) for t in new if old[t] != new[t]]
    changed = [key for key in RULES if before.clauses.get(key) != after.clauses.get(key)]
    if changed:
        was, now = (_numbers(rules, changed) for rules in (before, after))
        found.append(Difference(topic="Clause numbers", before=was, after=now))
    return found


def _by_topic(rules: HouseRules) -> dict[str, str]:
    return {"Name": rules.name} | {each.topic: each.text for each in provisions(rules)}


def _numbers(rules: HouseRules, keys: list[str]) -> str:
    if rules.is_built_in:
        return "Those of the built-in rules."
    given = [f"{rules.clauses[key]} on {RULES[key].topic}" for key in keys if key in rules.clauses]
    rest = len(keys) - len(given)
    return "; ".join(given + [f"no number for {counted(rest, 'rule')}"] * bool(rest)) + "."


def _clause(rules: HouseRules, key: str) -> str | None:
    holding = rules_holding(RULES[key].number) if key else []
    return next((rules.clauses[each] for each in holding if each in rules.clauses), None)


Told = Iterator[tuple[str, str, str]]  # A topic, the key of its rule, and the text.


def _times(multiple: Decimal) -> str:
    return f"{multiple.normalize():f} × the margin"


def _auctions(rules: HouseRules) -> Told:
    figures, currency = rules.parameters, rules.currency
    yield (
        "Who must bid",
        "mandatory_participants",
        "A member that can clear the trades on sale must bid in a DM Auction, if it traded in "
        f"their group in the {counted(rules.look_back_months, 'month')} before the termination.",
    )
    within, beyond = figures.sufficient_within, figures.junior_beyond
    lower = (
        "Any lower bid makes the contribution junior."
        if within == beyond
        else f"At {_times(beyond)} below or more, the contribution is wholly junior. Between the "
        "two it is junior in proportion."
    )
    yield (
        "Sufficient bids",
        "threshold",
        f"A bid is sufficient if it is at most {_times(within)} below the best bid, or below the "
        f"Mid-Market Value if that is lower. {lower}",
    )
    floor = f", and at least {written(figures.threshold_floor, currency)}"
    yield (
        "The margin",
        "threshold",
        f"It is the Initial Margin of what is on sale{floor * bool(figures.threshold_floor)}.",
    )
    each, cap = (written(x, currency) for x in (figures.penalty_per_percent, figures.penalty_cap))
    penalty = (
        f"It also pays {each} for each per cent that it holds of the contributions for that group "
        f"and currency, and at most {cap} an auction."
        if figures.penalty_per_percent or figures.penalty_cap
        else "It pays no penalty."
    )
    yield "Not bidding", "penalty", f"A firm that misses a mandatory bid becomes junior. {penalty}"
    yield (
        "Winning a DM Auction",
        "paragraph_12",
        "A firm that takes a unit, and whose bids in the group were all sufficient, has all of its "
        "contribution that is not junior made senior."
        if figures.dm_winners_senior
        else "It does not make a contribution senior. Only units won in Hedging Auctions do.",
    )
    yield (
        "Reserve prices",
        "dm_auctions",
        "A DM Auction may have a sealed reserve price, below which nothing is sold."
        if figures.reserve_prices
        else "There are none: the highest valid bids are always accepted.",
    )


def _fund(rules: HouseRules) -> Told:
    figures, periods, currency = rules.parameters, rules.periods, rules.currency
    yield "Currency", "", f"The fund, the losses and the penalties are in {currency}."
    yield (
        "Second skin in the game (SSITG)",
        "paragraph_9",
        f"It is used just before paragraph {before} of the waterfall: {PARAGRAPHS[before]}."
        if (before := rules.ssitg_before)
        else "It is used after a group's standard contributions, and before any senior one.",
    )
    yield (
        "Liability Cap",
        "liability_cap",
        "In one Capped Period a member can be asked for Further Contributions of at most "
        f"{figures.liability_cap_multiple} × its requirement.",
    )
    yield (
        "Capped Period",
        "liability_cap",
        f"It lasts {counted(periods.capped_business_days, 'Business Day')} from a termination. "
        f"Each further one in it starts the count again, up to "
        f"{counted(periods.capped_months, 'month')} in all.",
    )
    yield (
        "Demands",
        "further_contributions",
        f"A Further Contribution is due {due_within(periods.demand_business_days)}.",
    )
    most = written(figures.further_dedicated_cap, currency)
    yield (
        "Further Dedicated Amount",
        "further_dedicated_amount",
        f"The clearing house adds its own money to Further Contributions, up to {most} in all."
        if figures.further_dedicated_cap
        else "The clearing house adds nothing to Further Contributions.",
    )
    yield (
        "Shortfalls",
        "contributions",
        f"What a contribution lacks is due {due_within(periods.shortfall_business_days)}.",
    )
    yield (
        "Leaving",
        "release",
        f"A leaver's contribution is held for {counted(periods.release_days, 'day')} after its "
        "last trade is settled, and to the end of a Capped Period that had begun when it left.",
    )


def due_within(business_days: int) -> str:
    named = {0: "on the same day", 1: "by the next Business Day"}
    return named.get(business_days, f"within {business_days} Business Days")


def _governance(rules: HouseRules) -> Told:
    periods, supervisor = rules.periods, rules.supervisor
    yield "Business Days", "", _calendar(rules.calendar)
    yield (
        "Changes to the rules",
        "rule_changes",
        f"Members get {counted(periods.notice_business_days, 'Business Day')} of notice, and may "
        f"comment in the first {periods.comment_business_days}.",
    )
    letter = f" The letter goes to {supervisor.addressee}." if supervisor.addressee else ""
    yield (
        "Supervisor",
        "departure_from_advice",
        f"If the board departs from the committee's advice, it tells {supervisor.name}.{letter}",
    )


def _calendar(calendar: Calendar) -> str:
    def listed(days: tuple[date, ...]) -> str:
        return ", ".join(f"{day:%d %b %Y}" for day in sorted(days))

    places = " and ".join(KNOWN_AS.get(place, place) for place in calendar.holidays_of)
    return (
        f"Monday to Friday{f', less the holidays of {places}' if places else ''}."
        + (f" Also closed: {listed(calendar.also_closed)}." if calendar.also_closed else "")
        + (f" Also open: {listed(calendar.also_open)}." if calendar.also_open else "")
    )
