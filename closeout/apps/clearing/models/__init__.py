"""The tables of the cleared book."""

from closeout.apps.clearing.models.books import (
    AccountBook,
    ClearedPosition,
    Contract,
    Deposit,
    MarketData,
    Risk,
    Shape,
)
from closeout.apps.clearing.models.instructions import Instruction, Party, Record
from closeout.apps.clearing.models.runs import CashInstruction, IndexEvent, Run, Statement

__all__ = [
    "AccountBook",
    "CashInstruction",
    "ClearedPosition",
    "Contract",
    "Deposit",
    "IndexEvent",
    "Instruction",
    "MarketData",
    "Party",
    "Record",
    "Risk",
    "Run",
    "Shape",
    "Statement",
]
