"""The one table from the keys that rows store to the code that they stand for.

A key that a release has stored must stay, whatever becomes of the code behind it.
"""

from auctions import bidder_notices, window
from auctions.bids.phoned import EnterPhonedBid
from auctions.changes import ExtendAuction
from auctions.figures import OverrideFigures
from closeout.apps.clearing.book import margin
from closeout.apps.clearing.instructions import processing
from closeout.apps.clearing.market import index_events
from closeout.apps.clearing.novation import backloading, client_allocation, criteria
from closeout.apps.clearing.post_trade import (
    compression,
    early_termination,
    netting,
    splits,
    transfers,
)
from closeout.apps.clearing.settlement import runs, shortfalls
from closeout.apps.fund.assessments import replenishment
from closeout.apps.fund.assessments.demand_withdrawal import WithdrawDemands
from closeout.apps.fund.assessments.demands import DemandContributions
from closeout.apps.fund.loss_account.amendment import AmendFacts
from closeout.apps.fund.movement_proposals import PostMovement, ReversePosting
from closeout.apps.portfolio import (
    cleared_book,
    cutting,
    hedges,
    position_uploads,
    tasks,
    unit_figures,
    uploads,
    valuations,
    winners,
)
from closeout.apps.portfolio.hand_over import HandOverTrades
from closeout.apps.portfolio.ported_accounts import RecordPorting
from closeout.drills import robots
from closeout.reports.journal import firm_index
from closeout.workflows import announce, close, house_scope, porting
from closeout.workflows.announce import AnnounceAuction
from closeout.workflows.cancel import CancelAuction
from closeout.workflows.decide_held import DecideHeldAuction
from closeout.workflows.declare import DeclareDefault
from closeout.workflows.excuse import ExcuseFirms
from closeout.workflows.finish import FinishDefault
from closeout.workflows.money import balances, collateral, items, setting
from closeout.workflows.own_rules.adoption import AdoptRules
from closeout.workflows.publish import PublishResult
from hedging import residual, surveys
from journal import jobs, scope
from members.defaults import actions
from members.notices import mail, token_expiry

# Job.handler: work that falls due.
jobs.HANDLERS.define(
    {
        "auction.close": close.close_auction,
        "auction.follow_up": close.follow_up,
        "auction.open": window.open_auction,
        "auction.remind": bidder_notices.remind,
        "clearing.advance": processing.advance,
        "clearing.close": runs.close_day,
        "clearing.cycle": backloading.run_cycle,
        "clearing.events": index_events.apply_levels,
        "clearing.net": netting.net_daily,
        "clearing.preliminary": backloading.report,
        "clearing.revalue": margin.revalue,
        "clearing.run": runs.perform,
        "clearing.shortfalls": shortfalls.report,
        "defaults.revalue": valuations.follow_index_event,
        "estate.update": cleared_book.update,
        "fund.replenish": replenishment.replenish,
        "journal.index": firm_index.extend,
        "mail.send": mail.deliver,
        "offer.end": residual.end_round,
        "robot.answer": robots.answer,
        "robot.bid": robots.bid,
        "survey.remind": surveys.remind,
        "task.run": tasks.run,
        "token.remind": token_expiry.remind,
        "unit.freeze": unit_figures.freeze,
        "unit.slice": winners.keep_unsold,
    }
)

# Job.scope: whose work a job is.
scope.ENTRANCES.define({"house": house_scope.resumed, scope.UNKNOWN: house_scope.resumed})

# Task.kind: long work on a defaulter's portfolio.
tasks.WORK.define(
    {
        "trades": uploads.read_trade_files,
        "table": position_uploads.read_position_files,
        "split": cutting.work_out,
        "market": uploads.read_market_files,
        "value": valuations.value,
        "hedge": hedges.work_out,
        "unit": announce.propose_unit_auction,
        "book": cleared_book.take_positions,
    }
)

# Instruction.kind: what an instruction does to the cleared book.
processing.PLANS.define(
    {
        "novation": criteria.plan,
        "backload": criteria.plan,
        "allocation": client_allocation.plan,
        "transfer": transfers.plan,
        "portfolio": transfers.plan,
        "conversion": transfers.plan,
        "split": splits.plan,
        "termination": early_termination.plan,
        "netting": netting.plan,
        "compression": compression.plan,
        "porting": porting.plan,
    }
)


# Proposal.action: the steps that need four eyes.
_FOUR_EYES: tuple[type[actions.AnyAction], ...] = (
    DeclareDefault,
    AmendFacts,
    AnnounceAuction,
    ExtendAuction,
    CancelAuction,
    DecideHeldAuction,
    OverrideFigures,
    EnterPhonedBid,
    ExcuseFirms,
    HandOverTrades,
    RecordPorting,
    DemandContributions,
    WithdrawDemands,
    PublishResult,
    FinishDefault,
    PostMovement,
    ReversePosting,
    balances.SaveHouse,
    balances.SaveGroup,
    balances.SaveMember,
    balances.ApplyImport,
    items.EnterItems,
    items.StrikeItem,
    collateral.MoveCollateral,
    setting.EndFourEyes,
    AdoptRules,
)
actions.ACTIONS.define({action.key: action for action in _FOUR_EYES})
