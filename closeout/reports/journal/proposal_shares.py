"""Whose money a proposal is about, and how much of it, from what was stored with the proposal."""

from collections.abc import Callable, Collection
from decimal import Decimal

from auctions.models import PhonedBid
from closeout.reports.journal import shares
from closeout.reports.journal.shares import Shares
from closeout_core.money import written
from closeout_core.rulebook.case import CCP
from members.defaults.models import Proposal

Codes = Collection[str]

# How the summary of a publication begins the line of a payer, and what that means for the payer.
EFFECTS = {
    "Taken now from": "pays",
    "Given back to": "gets back",
    "Repaid now to": "is repaid",
    "Repayment returned by": "returns",
}


def _nobody(proposal: Proposal, codes: Codes) -> Shares:
    return {}


def _subject(proposal: Proposal, codes: Codes) -> Shares:
    return {proposal.subject: ""} if proposal.subject in codes else {}


def _defaulter(proposal: Proposal, codes: Codes) -> Shares:
    assert proposal.default
    return {proposal.default.member.code: ""}


def _movement(proposal: Proposal, codes: Codes) -> Shares:
    text = proposal.payload["text"]  # The title has it too, unless that was cut short.
    return dict.fromkeys(_subject(proposal, codes), "" if text in proposal.title else text)


def _reversal(proposal: Proposal, codes: Codes) -> Shares:
    posted = shares.of_posting(shares.postings().get(id=int(proposal.subject)))
    return {code: f"undoes {share}" if share else "" for code, share in posted.items()}


def _publication(proposal: Proposal, codes: Codes) -> Shares:
    """The shares of a proposal to publish.

    Its payload is only a digest, so the amounts are in the lines that its approver read.
    """
    effects = shares.gathered(
        (code, f"{verb} {amount}")
        for label, amount in proposal.summary
        for start, verb in EFFECTS.items()
        if label.startswith(start)
        for code in codes
        if label.endswith(f" ({code})") or label == f"{start} {code}"
    )
    return _defaulter(proposal, codes) | effects


def _finish(proposal: Proposal, codes: Codes) -> Shares:
    """The shares of a proposal to finish.

    Open demands lapse, and what was delivered and not needed goes back.
    """
    assert proposal.default
    demanded = proposal.default.demands.filter(made_at__lte=proposal.proposed_at)
    firms = dict.fromkeys(demanded.values_list("member__code", flat=True), "")
    return _defaulter(proposal, codes) | firms


def _hand_over(proposal: Proposal, codes: Codes) -> Shares:
    sale = proposal.payload
    return {sale["member"]: f"buys at {written(Decimal(sale['price']), sale['currency'])}"}


def _phoned(proposal: Proposal, codes: Codes) -> Shares:
    """The firm of a phoned bid, with no amount: its price is sealed."""
    firm = PhonedBid.objects.filter(proposal=proposal).values_list("member__code", flat=True)
    return dict.fromkeys(firm, "")


def _money_step(proposal: Proposal, codes: Codes) -> Shares:
    return shares.gathered(
        (each["member"] or CCP, f"{each['what']} from {each['was']} to {each['now']}")
        for each in proposal.payload["changes"]
    )


# By the action that a proposal stores.
WHOSE_MONEY: dict[str, Callable[[Proposal, Codes], Shares]] = {
    "declare": _subject,
    "amend": _defaulter,
    "announce": _nobody,
    "extend": _nobody,
    "cancel": _nobody,
    "decide": _nobody,
    "override": _nobody,
    "excuse": lambda proposal, _: dict.fromkeys(proposal.payload["members"], ""),
    "phoned": _phoned,
    "hand_over": _hand_over,
    "record_porting": _defaulter,
    "demand": lambda proposal, _: shares.of_amounts(proposal.payload["amounts"]),
    "withdraw_demands": lambda proposal, _: shares.of_demands(proposal.payload["demands"]),
    "publish": _publication,
    "finish": _finish,
    "post": _movement,
    "reverse": _reversal,
    "end_four_eyes": _nobody,
    "adopt_rules": _nobody,
    **dict.fromkeys(("save_house", "save_group", "save_member", "apply_import"), _money_step),
    **dict.fromkeys(("enter_items", "strike_item", "move_collateral"), _money_step),
}


def of_proposal(proposal: Proposal, codes: Codes) -> Shares:
    """The firms whose money a proposal is about. `codes` are those of the house's firms."""
    return WHOSE_MONEY.get(proposal.action, _subject)(proposal, codes)
