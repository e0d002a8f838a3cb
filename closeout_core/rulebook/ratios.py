"""How each survivor's bidding ranks its contribution: 4.2 (2) (vii), (ix), (x) and 3.2.1 (6)."""

from collections import defaultdict
from collections.abc import Hashable, Mapping
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from closeout_core.money import ratio
from closeout_core.rulebook.case import Case, DmAuction, HedgingAuction
from closeout_core.rulebook.dm import DmResult
from closeout_core.rulebook.hedging import HedgingResult
from closeout_core.rulebook.house.words import numbering
from closeout_core.rulebook.parameters import Parameters
from closeout_core.rulebook.threshold import BAND_CLAUSE
from closeout_core.rulebook.working import Count, Working, exactly
from closeout_core.values import Frozen, Ratio

WINNERS_CLAUSE = "the house's seniority for DM winners"


class Ratios(Frozen):
    """A member's bidding ratios in one group, and its contribution's junior and senior shares."""

    non_bidding: Ratio
    remedied: Ratio
    winning: Ratio
    dm_non_bidder: bool
    junior: Ratio
    senior: Ratio
    working: tuple[Working, ...] = ()


class BiddingRecord(NamedTuple):
    """One firm's bidding in one group, over the whole default."""

    minimums: int = 0
    failed: int = 0
    won: int = 0
    dm_minimums: int = 0
    dm_won: int = 0  # Units, in the auctions in which it had to bid.
    dm_failed: int = 0  # Bids that were missing or insufficient.
    dm_share: Fraction = Fraction(0)  # The largest.
    dm_in_units: bool = False  # One of those auctions had several units.
    dm_senior_units: int = 0  # All that it took, where the rules make winners senior.

    @property
    def is_senior_winner(self) -> bool:
        return bool(self.dm_senior_units) and not self.dm_share


Records = defaultdict[tuple[str, str], BiddingRecord]  # By group and member.

AGENT_DEFAULTED = Ratios(
    non_bidding=Fraction(0),
    remedied=Fraction(0),
    winning=Fraction(0),
    dm_non_bidder=False,
    junior=Fraction(1),
    senior=Fraction(0),
    working=(
        Working(
            figure="Junior share",
            value=Count(1),
            clause="3.2.1 (6) (iii)",
            formula="1, as its clearing agent is the defaulter",
            inputs={},
        ),
    ),
)


def rank(
    case: Case, hedging: Mapping[str, HedgingResult], dm: Mapping[str, DmResult]
) -> dict[str, dict[str, Ratios]]:
    """The ratios by relevant group, then survivor."""
    records = records_of(case, hedging, dm)
    bidder = {code: case.members[code].agent or code for code in case.survivors}
    return {
        group: {
            member: AGENT_DEFAULTED if firm == case.defaulter else ratios_of(records[group, firm])
            for member, firm in bidder.items()
        }
        for group in case.relevant
    }


def records_of(
    case: Case, hedging: Mapping[str, HedgingResult], dm: Mapping[str, DmResult]
) -> Records:
    records: Records = defaultdict(BiddingRecord)
    for auction in case.hedging_auctions:
        count_hedging(records, auction, hedging[auction.id])
    for sale in case.dm_auctions:
        count_dm(records, sale, dm[sale.id], case.rules)
    return records


def count_hedging(records: Records, auction: HedgingAuction, result: HedgingResult) -> None:
    won = result.units_won()
    for member in set(auction.invited) - set(auction.excused_after_close):
        key = (auction.group, member)
        failed = 0 if member in result.cured else result.failed_units.get(member, 0)
        records[key] = after_hedging(records[key], auction.minimum(member), failed, won[member])


def count_dm(records: Records, sale: DmAuction, result: DmResult, rules: Parameters) -> None:
    won = result.units_won()
    for member in result.classes:
        key, least = (sale.group, member), sale.minimum(member)
        record = after_dm(records[key], result.share(member), least, won[member])
        records[key] = record._replace(dm_in_units=record.dm_in_units or sale.units > 1)
    for member in won.keys() - set(sale.excused_after_close):
        records[sale.group, member] = after_taking(records[sale.group, member], won[member], rules)


def after_hedging(record: BiddingRecord, minimum: int, failed: int, won: int) -> BiddingRecord:
    return record._replace(
        minimums=record.minimums + minimum, failed=record.failed + failed, won=record.won + won
    )


def after_dm(record: BiddingRecord, share: Fraction, minimum: int, won: int) -> BiddingRecord:
    """After a DM Auction in which the firm had to bid, and its bid had this DM share."""
    return record._replace(
        dm_minimums=record.dm_minimums + minimum,
        dm_won=record.dm_won + won,
        dm_failed=record.dm_failed + (share == 1),
        dm_share=max(record.dm_share, share),
        dm_in_units=record.dm_in_units or max(minimum, won) > 1,
    )


def after_taking(record: BiddingRecord, units: int, rules: Parameters) -> BiddingRecord:
    """After the firm took DM units, whether or not it had to bid."""
    senior = units if rules.dm_winners_senior else 0
    return record._replace(dm_senior_units=record.dm_senior_units + senior)


def ratios_of(record: BiddingRecord) -> Ratios:
    return _ratios_of(record, numbering())


@lru_cache(maxsize=4096)  # Most firms share one of a few records.
def _ratios_of(record: BiddingRecord, cited_by: Hashable) -> Ratios:
    non_bidding = ratio(record.failed, record.minimums)
    winning = min(ratio(record.won, record.minimums), Fraction(1))
    remedied = min(ratio(record.dm_won, record.dm_minimums), non_bidding)
    senior = min(winning, 1 - (non_bidding - remedied))
    junior = max(non_bidding - remedied, record.dm_share * (1 - senior))
    if record.is_senior_winner:
        senior = 1 - junior
    ratios = Ratios(
        non_bidding=non_bidding,
        remedied=remedied,
        winning=winning,
        dm_non_bidder=record.dm_share == 1,
        junior=junior,
        senior=senior,
    )
    working = (*_hedging_working(record, ratios), _senior(record, ratios), _junior(record, ratios))
    return ratios.model_copy(update={"working": working})


def _show(
    figure: str, value: Fraction, clause: str, formula: str, inputs: Mapping[str, int | Fraction]
) -> Working:
    named = {name: exactly(number) for name, number in inputs.items()}
    return Working(
        figure=figure, value=exactly(value), clause=clause, formula=formula, inputs=named
    )


def _hedging_working(record: BiddingRecord, ratios: Ratios) -> tuple[Working, ...]:
    minimums = {"sum of minimums": record.minimums}
    won, due = "DM Auctions won", "mandatory DM Auctions"
    if record.dm_in_units:
        won, due = "DM units taken where it had to bid", "sum of its DM minimums"
    return (
        _show(
            "Non-Bidding Ratio",
            ratios.non_bidding,
            "4.2 (2) (vii)",
            "uncured failed units ÷ sum of minimums",
            {"uncured failed units": record.failed, **minimums},
        ),
        _show(
            "Winning Ratio",
            ratios.winning,
            "4.2 (2) (x)",
            "hedge units won ÷ sum of minimums, at most 1",
            {"hedge units won": record.won, **minimums},
        ),
        _show(
            "Remedied Ratio",
            ratios.remedied,
            "4.2 (2) (ix)",
            f"{won} ÷ {due}, at most the Non-Bidding Ratio",
            {won: record.dm_won, due: record.dm_minimums},
        ),
    )


def _unremedied(ratios: Ratios) -> dict[str, Fraction]:
    return {"Non-Bidding Ratio": ratios.non_bidding, "Remedied Ratio": ratios.remedied}


def _senior(record: BiddingRecord, ratios: Ratios) -> Working:
    if record.is_senior_winner:
        formula = "1 − junior share, as it took a DM unit and no DM bid of its own fell short"
        taken: dict[str, int | Fraction] = {"DM units taken": record.dm_senior_units}
        inputs = taken | {"junior share": ratios.junior}
        return _show("Senior share", ratios.senior, WINNERS_CLAUSE, formula, inputs)
    formula = "the Winning Ratio, at most 1 − (Non-Bidding Ratio − Remedied Ratio)"
    usual = {"Winning Ratio": ratios.winning, **_unremedied(ratios)}
    return _show("Senior share", ratios.senior, "3.2.1 (12)", formula, usual)


def _junior(record: BiddingRecord, ratios: Ratios) -> Working:
    inputs: dict[str, int | Fraction] = dict(_unremedied(ratios))
    clause, formula = "3.2.1 (6) (iv)", "Non-Bidding Ratio − Remedied Ratio"
    if ratios.dm_non_bidder:
        clause = "3.2.1 (6) (i)"
        formula = "1 − senior share, as a DM bid was missing or insufficient"
        inputs = {"senior share": ratios.senior, "missing or insufficient bids": record.dm_failed}
    elif record.dm_share:
        clause = BAND_CLAUSE
        formula = f"the higher of {formula}, and its largest DM share × (1 − senior share)"
        inputs |= {"its largest DM share": record.dm_share, "senior share": ratios.senior}
    return _show("Junior share", ratios.junior, clause, formula, inputs)
