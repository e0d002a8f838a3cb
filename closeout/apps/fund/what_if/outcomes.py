"""The outcomes of an auction that a trader weighs, each with the record that it would leave."""

from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from pydantic import Field

from auctions.bids.tickets import units
from auctions.formats.dm import DmFormat
from auctions.models import Invitation
from closeout_core.money import ZERO, ratio
from closeout_core.rulebook.parameters import Parameters
from closeout_core.rulebook.ratios import BiddingRecord, after_dm, after_hedging, after_taking
from closeout_core.values import Faults, Frozen, Multiple, UnitsOrNone

IN_THE_BAND = (Fraction(3, 4), Fraction(1, 2), Fraction(1, 4))


class Attempt(Frozen):
    """A result of one's own to try."""

    valid_units: UnitsOrNone | None = None
    won_units: UnitsOrNone = 0
    widths_below: Multiple | None = Field(
        None, description="In a DM Auction: how far below the top the last unit of the minimum is."
    )

    def valid(self) -> int:
        valid = self.won_units if self.valid_units is None else self.valid_units
        if self.won_units > valid:
            raise Faults([("won_units", "you cannot win more units than you quote validly")])
        return valid


class Outcome(NamedTuple):
    """One way in which a DM Auction can end for a firm."""

    if_you: str
    record: BiddingRecord
    penalty: Decimal = ZERO


def of_hedge(record: BiddingRecord, least: int, attempt: Attempt) -> dict[str, BiddingRecord]:
    tried = {
        "If you do not bid": (0, 0),
        "If every line is invalid: too wide, or with one price": (0, 0),
    }
    if least:
        tried[f"If you quote {units(least)} validly, and win none"] = (least, 0)
    tried[f"If you quote and win {units(least or 1)}"] = (least or 1, least or 1)
    if valid := attempt.valid():
        won = attempt.won_units
        tried[f"If you quote {units(valid)} validly, and win {won or 'none'}"] = (valid, won)
    return {
        text: after_hedging(record, least, max(least - valid, 0), won)
        for text, (valid, won) in tried.items()
    }


def of_sale(
    record: BiddingRecord, sale: DmFormat, own: Invitation, rules: Parameters, attempt: Attempt
) -> list[Outcome]:
    least = sale.minimum(own.member.code)
    if not own.mandatory:
        won = Outcome("If you win", after_taking(record, 1, rules))
        return [won] if rules.dm_winners_senior else []

    def outcome(text: str, share: Fraction | int, valid: int = least, won: int = 0) -> Outcome:
        after = after_dm(record, Fraction(1 if valid < least else share), least, won)
        return Outcome(text, after_taking(after, won, rules), sale.penalty_for(own, valid))

    found = [outcome("If you do not bid", 1, valid=0)]
    if least > 1:
        found.append(outcome(f"If you bid for only {units(least - 1)}", 1, valid=least - 1))
    within, beyond = rules.sufficient_within, rules.junior_beyond
    if rules.has_band:
        found.append(outcome(f"If you bid {_below(beyond)}, or lower", 1))
        for share in IN_THE_BAND:
            far = within + (beyond - within) * share.numerator / share.denominator
            found.append(outcome(f"If you bid {_below(far)}: a DM share of {share}", share))
        found.append(outcome(f"If you bid at most {_below(within)}, and do not win", 0))
    else:
        found.append(outcome("If you bid below the Juniorization Threshold", 1))
        found.append(outcome("If you bid at or above it, and do not win", 0))
    win = f"If you win {units(least)}, with a sufficient bid" if sale.units > 1 else "If you win"
    found.append(outcome(win, 0, won=least))

    tried = attempt.widths_below
    if (valid := attempt.valid()) or tried is not None:
        valid = least if attempt.valid_units is None and valid < least else valid
        price = "a sufficient price" if tried is None else _below(tried)
        text = f"If you bid for {units(valid)} at {price}, and win {attempt.won_units or 'none'}"
        found.append(outcome(text, _share(tried or ZERO, rules), valid, attempt.won_units))
    return found


def _share(widths: Decimal, rules: Parameters) -> Fraction:
    within, beyond = rules.sufficient_within, rules.junior_beyond
    if widths <= within or widths >= beyond:
        return Fraction(widths > within)
    return ratio(widths - within, beyond - within)


def _below(widths: Decimal) -> str:
    return f"{widths.normalize():f} width{'' if widths == 1 else 's'} below the top"
