"""The defaulter's portfolio: its batches and lots, their valuations, and the work on them."""

from closeout.apps.portfolio.models.book import Batch, Carry, Lot, Marks, Valuation
from closeout.apps.portfolio.models.sales import AuctionUnit, HedgeUnit, PaymentDays
from closeout.apps.portfolio.models.tasks import Task, TaskFile

__all__ = [
    "AuctionUnit",
    "Batch",
    "Carry",
    "HedgeUnit",
    "Lot",
    "Marks",
    "PaymentDays",
    "Task",
    "TaskFile",
    "Valuation",
]
