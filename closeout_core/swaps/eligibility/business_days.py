"""Financial centres and Business Day Conventions: paragraphs (13) and (14)."""

from collections.abc import Iterator

from closeout_core.swaps.eligibility.profile import LegProfile, TradeProfile
from closeout_core.swaps.eligibility.reasons import Reason, breach, listed
from closeout_core.swaps.eligibility.rules import Rules
from closeout_core.swaps.trade import Adjustment, Convention, Product


def known_adjustment(adjustment: Adjustment, rules: Rules) -> Iterator[Reason]:
    for centre in adjustment.centres:
        if centre not in rules.centres:
            yield breach("13", f"{centre} is not an eligible financial centre")
    if adjustment.convention not in rules.conventions:
        yield breach("14", f"{adjustment.convention} is not an eligible Business Day Convention")


def centres(profile: TradeProfile) -> Iterator[Reason]:
    mandatory = dict.fromkeys(side.option.centre for side in profile.sides if side.option)
    for side in profile.sides:
        terms = side.terms
        # A date that is not adjusted has no use for a centre, and FpML then gives none.
        named = {
            what: adjustment.centres
            for what, adjustment in (
                ("Effective Date", terms.effective_adjustment),
                ("Termination Date", terms.termination_adjustment),
                ("Payment Dates", terms.payment_adjustment),
            )
            if adjustment.centres or adjustment.convention is not Convention.NONE
        }
        if len(set(map(frozenset, named.values()))) > 1:
            each = ", ".join(f"{what} {'+'.join(codes) or 'none'}" for what, codes in named.items())
            yield breach("13", f"{side.name} must use the same centres throughout: {each}")
        for centre in mandatory:
            if lacking := [what for what, codes in named.items() if centre not in codes]:
                yield breach("13", f"{side.name} needs {centre} for its {listed(lacking, 'and')}")


def fixing_centres(profile: TradeProfile) -> Iterator[Reason]:
    for side, floating in profile.floating():
        if not floating.fixing_adjustment or not (named := floating.fixing_adjustment.centres):
            continue  # the index's own centre applies
        if side.option and side.option.fixing_centre not in named:
            yield breach("13", f"{side.name} needs {side.option.fixing_centre} for its Fixing Days")
        paid_in = side.terms.payment_adjustment.centres
        if profile.category is Product.FRA and set(named) != set(paid_in):
            yield breach("15", "an FRA needs the same centres for its fixing and its payment")


def conventions(profile: TradeProfile) -> Iterator[Reason]:
    for side in profile.sides:
        for adjustment in _adjustments(side):
            yield from known_adjustment(adjustment, profile.rules)
        # (16) has a lump sum paid unadjusted.
        if side.terms.payment_adjustment.convention is Convention.NONE and not side.lump_sum:
            yield breach("14", f"the Payment Dates of {side.name} must be adjusted")
    for side, floating in profile.floating():
        offset = floating.fixing_offset
        if offset is None and side.benchmark:
            offset = side.benchmark.fixing_offset
        reset = floating.reset_adjustment
        unadjusted = reset is not None and reset.convention is Convention.NONE
        if unadjusted and offset == 0 and profile.rules.same_day_resets_adjusted:
            message = f"the Reset Dates of {side.name} must be adjusted, as it fixes on those days"
            yield breach("14", message)


def _adjustments(side: LegProfile) -> Iterator[Adjustment]:
    terms = side.terms
    yield from (terms.effective_adjustment, terms.period_adjustment)
    yield from (terms.termination_adjustment, terms.payment_adjustment)
    if side.floating:
        yield from filter(None, (side.floating.fixing_adjustment, side.floating.reset_adjustment))
