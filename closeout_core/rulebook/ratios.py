"""How each survivor's bidding ranks its contribution: 4.2 (2) (vii), (ix), (x) and 3.2.1 (6)."""

from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from closeout_core.money import ratio
from closeout_core.rulebook.case import Case, DmAuction, HedgingAuction
from closeout_core.rulebook.dm import Classification, DmResult
from closeout_core.rulebook.hedging import HedgingResult
from closeout_core.rulebook.working import Count, Working, exactly
from closeout_core.values import Frozen, Ratio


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
    dm_mandatory: int = 0
    dm_won: int = 0
    dm_failed: int = 0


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
        count_dm(records, sale, dm[sale.id])
    return records


def count_hedging(records: Records, auction: HedgingAuction, result: HedgingResult) -> None:
    won = result.units_won()
    for member in set(auction.invited) - set(auction.excused_after_close):
        key = (auction.group, member)
        failed = 0 if member in result.cured else result.failed_units.get(member, 0)
        records[key] = after_hedging(records[key], auction.minimum_units, failed, won[member])


def count_dm(records: Records, sale: DmAuction, result: DmResult) -> None:
    for member, class_ in result.classes.items():
        key = (sale.group, member)
        records[key] = after_dm(records[key], class_, result.winner == member)


def after_hedging(record: BiddingRecord, minimum: int, failed: int, won: int) -> BiddingRecord:
    return record._replace(
        minimums=record.minimums + minimum, failed=record.failed + failed, won=record.won + won
    )


def after_dm(record: BiddingRecord, class_: Classification, won: bool) -> BiddingRecord:
    return record._replace(
        dm_mandatory=record.dm_mandatory + 1,
        dm_won=record.dm_won + won,
        dm_failed=record.dm_failed + (class_ != "sufficient"),
    )


@lru_cache(maxsize=4096)  # Most firms share one of a few records.
def ratios_of(record: BiddingRecord) -> Ratios:
    minimums, failed, won, dm_mandatory, dm_won, dm_failed = record
    non_bidding = ratio(failed, minimums)
    winning = min(ratio(won, minimums), Fraction(1))
    remedied = min(ratio(dm_won, dm_mandatory), non_bidding)
    senior = min(winning, 1 - (non_bidding - remedied))
    junior = 1 - senior if dm_failed else non_bidding - remedied

    def show(
        figure: str, value: Fraction, clause: str, formula: str, **inputs: int | Fraction
    ) -> Working:
        named = {name.replace("_", " "): exactly(number) for name, number in inputs.items()}
        return Working(
            figure=figure, value=exactly(value), clause=clause, formula=formula, inputs=named
        )

    hedging_ratios = {"Non-Bidding Ratio": non_bidding, "Remedied Ratio": remedied}
    working = (
        show(
            "Non-Bidding Ratio",
            non_bidding,
            "4.2 (2) (vii)",
            "uncured failed units ÷ sum of minimums",
            uncured_failed_units=failed,
            sum_of_minimums=minimums,
        ),
        show(
            "Winning Ratio",
            winning,
            "4.2 (2) (x)",
            "hedge units won ÷ sum of minimums, at most 1",
            hedge_units_won=won,
            sum_of_minimums=minimums,
        ),
        show(
            "Remedied Ratio",
            remedied,
            "4.2 (2) (ix)",
            "DM Auctions won ÷ mandatory DM Auctions, at most the Non-Bidding Ratio",
            DM_Auctions_won=dm_won,
            mandatory_DM_Auctions=dm_mandatory,
        ),
        show(
            "Senior share",
            senior,
            "3.2.1 (12)",
            "the Winning Ratio, at most 1 − (Non-Bidding Ratio − Remedied Ratio)",
            Winning_Ratio=winning,
            **hedging_ratios,
        ),
        show(
            "Junior share",
            junior,
            "3.2.1 (6) (i)",
            "1 − senior share, as a DM bid was missing or insufficient",
            senior_share=senior,
            missing_or_insufficient_bids=dm_failed,
        )
        if dm_failed
        else show(
            "Junior share",
            junior,
            "3.2.1 (6) (iv)",
            "Non-Bidding Ratio − Remedied Ratio",
            **hedging_ratios,
        ),
    )
    return Ratios(
        non_bidding=non_bidding,
        remedied=remedied,
        winning=winning,
        dm_non_bidder=bool(dm_failed),
        junior=junior,
        senior=senior,
        working=working,
    )
