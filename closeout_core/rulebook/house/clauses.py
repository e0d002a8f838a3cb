"""The rules for which a house can give its own clause number, with Eurex's number for each.

The code cites Eurex's numbers throughout. `words.py` puts the house's in their place.
"""

from typing import NamedTuple

from closeout_core.rulebook.paragraphs import PARAGRAPHS


class Rule(NamedTuple):
    """One rule: its number in Eurex's Default Rules, and what it is about."""

    number: str
    topic: str


# By the key that a rules file uses. A rule without a number takes that of the rule that holds it.
RULES: dict[str, Rule] = {
    "contributions": Rule("3.1", "contributions"),
    "ssitg_in_recovery": Rule("3.1.3", "the SSITG under recovery"),
    "loss": Rule("3.2", "the loss"),
    "waterfall": Rule("3.2.1", "the waterfall"),
    **{
        f"paragraph_{number:d}": Rule(
            f"3.2.1 ({number:d})", f"paragraph {number:d} of the waterfall"
        )
        for number in PARAGRAPHS
    },
    "recoveries": Rule("3.2.3", "recoveries"),
    "further_contributions": Rule("3.3.1", "Further Contributions"),
    "liability_cap": Rule("3.3.1 (a)", "the Liability Cap"),
    "exemption": Rule("3.3.1 (b)", "the exemption of leavers"),
    "replenishment": Rule("3.3.2", "replenishment"),
    "further_dedicated_amount": Rule("3.3.4", "the Further Dedicated Amount"),
    "release": Rule("3.4", "the release of contributions"),
    "committee": Rule("4.1", "the committee"),
    "departure_from_advice": Rule("4.1.3", "departing from the committee's advice"),
    "hedging_auctions": Rule("4.2", "Hedging Auctions"),
    "valid_quotes": Rule("4.2 (2) (v)", "valid quotes"),
    "non_bidding": Rule("4.2 (2) (vii)", "the Non-Bidding Ratio"),
    "residual_offers": Rule("4.2 (2) (viii)", "residual offers"),
    "remedy": Rule("4.2 (2) (ix)", "the Remedied Ratio"),
    "winning": Rule("4.2 (2) (x)", "the Winning Ratio"),
    "allocation": Rule("4.2 (2) (xi)", "the allocation of units"),
    "independent_trades": Rule("4.3.1", "independent trades"),
    "dm_auctions": Rule("4.3.3", "DM Auctions"),
    "mandatory_participants": Rule("4.3.3 (2)", "Mandatory Participants"),
    "threshold": Rule("4.3.3 (3)", "the Juniorization Threshold"),
    "penalty": Rule("4.3.3 (5)", "penalties"),
    "cash_settlement": Rule("4.4", "cash settlement"),
    "drills": Rule("4.5", "drills"),
    "rule_changes": Rule("6.2", "changes to the rules"),
}
EUREX_NUMBERS = {key: rule.number for key, rule in RULES.items()}


def rules_holding(number: str) -> list[str]:
    """The keys of the rules that a number of Eurex's lies in, the narrowest first."""
    return sorted(
        (
            key
            for key, rule in RULES.items()
            if f"{number} ".startswith((f"{rule.number} ", f"{rule.number}."))
        ),
        key=lambda key: -len(RULES[key].number),
    )
