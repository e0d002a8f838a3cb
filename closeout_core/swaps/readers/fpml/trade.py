"""A trade element as a trade, seen from the party that it names first."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from closeout_core.swaps.eligibility.documentation import FRAMEWORK, OTHER_DEFINITIONS
from closeout_core.swaps.indices import find_index
from closeout_core.swaps.readers import values
from closeout_core.swaps.readers.fpml import dates
from closeout_core.swaps.readers.fpml.fra import read_fra
from closeout_core.swaps.readers.fpml.node import FpmlFault, Node
from closeout_core.swaps.readers.fpml.stream import read_stream
from closeout_core.swaps.tenor import TERM
from closeout_core.swaps.trade import UNADJUSTED, Fee, Leg, Product, Trade

# Labels, references and figures that follow from the terms: none changes a cash flow.
# fmt: off
HARMLESS = {
    "primaryAssetClass", "secondaryAssetClass", "assetClass", "productType", "productId",
    "payerAccountReference", "receiverAccountReference", "buyerAccountReference",
    "sellerAccountReference", "calculationPeriodDatesReference", "resetDatesReference",
    "calculationPeriodNumberOfDays", "adjustedDate", "paymentType", "settlementInformation",
    "stubStartDate", "stubEndDate", "discountFactor", "presentValueAmount", "embeddedOptionType",
}
BREAK_CLAUSES = ("earlyTerminationProvision", "cancelableProvision")
MEANINGS = {
    "capRateSchedule": "a cap", "observationCapRate": "a cap on the daily rate",
    "floorRateSchedule": "a floor", "observationFloorRate": "a floor on the daily rate",
    "extendibleProvision": "an option to extend", "averagingMethod": "averaging",
    "futureValueNotional": "a notional stated at maturity", "step": "a schedule in this place",
}
PRODUCTS = {
    "capFloor": "cap or floor", "fxSingleLeg": "foreign exchange trade", "fxSwap": "FX swap",
    "fxOption": "FX option",
}
# fmt: on


class TradeWithParties(NamedTuple):
    """A trade as the party that it names first sees it, with both parties."""

    trade: Trade
    parties: tuple[str, ...]  # references to ours and the other; none for a product we do not read


def read_trade(node: Node, place: str) -> TradeWithParties:
    """The trade in an element. A fault is raised as FpmlFault, or added to the node's findings."""
    header = node.need("tradeHeader")
    product = next((child for child in node.children if child is not header), None)
    if product is None:
        raise node.malformed("has no product")
    ids = (child for child in header.walk() if child.name == "tradeId" and child.text)
    name = next((found.parse(values.trade_id, "") for found in ids), place)
    agreed = header.find("tradeDate")
    trade_date = agreed.day() if agreed and agreed.text else None
    trade = Trade(name, Product.OTHER, "", (), trade_date=trade_date, place=place)
    inflation = any(child.name == "inflationRateCalculation" for child in product.walk())
    if product.name not in ("swap", "fra") or inflation:
        words = re.sub("(?<=[a-z])(?=[A-Z])", " ", product.name).lower()
        what = "inflation swap" if inflation else PRODUCTS.get(product.name, words)
        currency = next((child.text for child in product.walk() if child.name == "currency"), "")
        return TradeWithParties(trade._replace(description=what, currency=currency[:3].upper()), ())

    parties = _parties(node, product)
    if product.name == "fra":
        legs: tuple[Leg, ...] = read_fra(product, _pair(product, "buyer", "seller") == parties)
    else:
        legs = tuple(_streams(product, parties[0]))
    fees = [_fee(payment, parties) for payment in product.all("additionalPayment")]
    for payment in node.all("otherPartyPayment"):
        if set(_pair(payment)) == set(parties):
            fees.append(_fee(payment, parties))
        else:
            node.findings.notes.append("a payment to a third party is no part of the trade")
    for clause in BREAK_CLAUSES:
        for found in product.all(clause):
            found.skip()
            node.findings.notes.append("its break clause is left out, under 2.1.5.1 (20)")
    product.find("additionalTerms")  # it may be empty; whatever is in it is refused
    _refuse_unread(product)
    documentation = node.find("documentation")
    named = documentation.all("contractualDefinitions") if documentation else []
    if (texts := [each.text for each in named if each.text]) and not any(
        map(FRAMEWORK.match, texts)
    ):
        node.findings.remarks.append(OTHER_DEFINITIONS)
    trade = trade._replace(
        product=_product(product, legs),
        currency=legs[0].currency if legs else "",
        legs=legs,
        fees=tuple(filter(None, fees)),
        unsupported=tuple(dict.fromkeys(node.findings.unsupported)),
        remarks=tuple(dict.fromkeys(node.findings.remarks)),
    )
    return TradeWithParties(trade.in_settlement_currency(), parties)


def _pair(node: Node, first: str = "payer", second: str = "receiver") -> tuple[str, str]:
    one, other = (node.need(f"{role}PartyReference").href for role in (first, second))
    if one == other or not one or not other:
        raise node.malformed(f"needs two different parties as {first} and {second}")
    return one, other


def _parties(trade: Node, product: Node) -> tuple[str, str]:
    """The two that pay each other, in the order in which the trade names them."""
    if product.name == "fra":
        pair = _pair(product, "buyer", "seller")
    else:
        pair = _pair(product.need("swapStream"))
        if any(set(_pair(stream)) != set(pair) for stream in product.all("swapStream")):
            raise product.malformed("has legs between more than two parties")
    first = next(node.href for node in trade.walk() if node.href in pair)
    return pair if first == pair[0] else (pair[1], pair[0])


def _streams(swap: Node, ours: str) -> Iterator[Leg]:
    for stream in swap.all("swapStream"):
        try:
            yield read_stream(stream, pay=_pair(stream)[0] == ours)
        except FpmlFault as fault:  # the other legs may have faults too
            swap.findings.faults.append(fault)


def _fee(payment: Node, parties: tuple[str, str]) -> Fee | None:
    pair = _pair(payment)
    if set(pair) != set(parties):
        payment.refuse("a fee with a third party")
        return None
    money = payment.need("paymentAmount")
    amount = money.need("amount").number()
    stated = payment.find("adjustedPaymentDate")
    if stated and not payment.find("paymentDate"):
        day, adjustment = stated.day(), UNADJUSTED
    else:
        day, adjustment = dates.adjustable(payment.need("paymentDate"))
    signed = -amount if pair == parties else amount
    return Fee(day, signed, money.need("currency").currency(), adjustment)


def _refuse_unread(node: Node) -> None:
    for child in node.children:
        if child.seen:
            _refuse_unread(child)
        elif child.name not in HARMLESS:
            child.refuse(MEANINGS.get(child.name, ""))


def _product(node: Node, legs: tuple[Leg, ...]) -> Product:
    single = all(leg.terms.frequency == TERM for leg in legs)
    labelled = any(label.text.upper().endswith("FRA") for label in node.all("productType"))
    if node.name == "fra" or (single and labelled):
        return Product.FRA
    indices = [find_index(leg.floating.option) for leg in legs if leg.floating]
    if len(indices) > 1:
        return Product.BASIS
    if any(index and index.overnight for index in indices):
        return Product.OIS
    return Product.ZC if any(leg.terms.payment_frequency == TERM for leg in legs) else Product.IRS
