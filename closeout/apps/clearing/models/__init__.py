from closeout.apps.clearing.models.books import (
    Book,
    Contract,
    Deposit,
    MarketData,
    Position,
    Risk,
    Shape,
)
from closeout.apps.clearing.models.instructions import Instruction, Party, Record
from closeout.apps.clearing.models.runs import IndexEvent, Payment, Run, Statement

__all__ = [
    "Book",
    "Contract",
    "Deposit",
    "IndexEvent",
    "Instruction",
    "MarketData",
    "Party",
    "Payment",
    "Position",
    "Record",
    "Risk",
    "Run",
    "Shape",
    "Statement",
]
