"""FpML's dates, adjustments, periods and offsets."""

from datetime import date, timedelta

from closeout_core.swaps.calendars import Calendars
from closeout_core.swaps.readers import values
from closeout_core.swaps.readers.fpml.node import Node
from closeout_core.swaps.tenor import TERM, Tenor, tenor
from closeout_core.swaps.trade import UNADJUSTED, Adjustment, Convention

CONVENTIONS = {each.value: each for each in Convention} | {"NotApplicable": Convention.NONE}
RELATIVE_STEPS = 5


def centres(node: Node) -> tuple[str, ...]:
    reference = node.find("businessCentersReference")
    listed = reference.target() if reference else node.find("businessCenters")
    found = listed.all("businessCenter") if listed else []
    return tuple(dict.fromkeys(centre.parse(values.code, "") for centre in found))


def adjustment(node: Node) -> Adjustment:
    convention = node.need("businessDayConvention").choice(CONVENTIONS, Convention.FOLLOWING)
    return Adjustment(convention, centres(node))


def period(node: Node) -> Tenor:
    unit = node.need("period").text
    return node.need("periodMultiplier").parse(lambda count: tenor(count + unit), TERM)


def offset(node: Node) -> tuple[int, bool]:
    """A number of days, and whether they are calendar days."""
    count = node.need("periodMultiplier").parse(values.offset, 0)
    unit, kind = node.need("period"), node.find("dayType")
    if not count:
        return 0, False
    days = count * unit.choice({"D": 1, "W": 7}, 1)
    return days, kind.choice({"Business": False, "Calendar": True}, False) if kind else True


def adjustable(node: Node) -> tuple[date, Adjustment]:
    """An unadjusted date, and how to adjust it."""
    if inner := node.find("adjustableDate"):
        return adjustable(inner)
    stated = node.find("adjustedDate")
    if stated and not node.find("unadjustedDate"):
        node.skip()
        return stated.day(), UNADJUSTED
    reference = node.find("dateAdjustmentsReference")
    rule = reference.target() if reference else node.find("dateAdjustments")
    return node.need("unadjustedDate").day(), adjustment(rule) if rule else UNADJUSTED


def term_date(dates: Node, name: str) -> tuple[date, Adjustment]:
    """The effective or termination date, whether it is stated or counted from another."""
    relative = dates.find("relative" + name[0].upper() + name[1:])
    return _relative(relative, RELATIVE_STEPS) if relative else adjustable(dates.need(name))


def _relative(node: Node, steps_left: int) -> tuple[date, Adjustment]:
    anchor = node.need("dateRelativeTo").target()
    if not steps_left:
        raise node.malformed("is counted from dates that are counted from each other")
    if anchor.find("dateRelativeTo"):
        day = _relative(anchor, steps_left - 1)[0]
    else:
        day = adjustable(anchor)[0] if anchor.children else anchor.day()
    rule = adjustment(node)
    node.find("adjustedDate")
    try:
        if node.need("period").text.upper() in ("M", "Y"):
            node.find("dayType")
            day = period(node).after(day)
        else:
            days, calendar = offset(node)
            if calendar or not days:
                day += timedelta(days)
            else:
                day = Calendars().advance(day, days, rule.centres)
    except (ValueError, OverflowError) as error:
        raise node.malformed(f"cannot be worked out: {error}") from None
    return day, node.get("relativeDateAdjustments", adjustment) or rule
