"""The waterfall's page, and the forms for items, publishing and finishing."""

from django.http import HttpResponse
from django.urls import reverse

from auctions.models import Auction
from closeout.apps.fund.loss_account import items
from closeout.apps.fund.loss_account.item_kinds import AnyItem
from closeout.apps.fund.waterfall.breakdown import Payer, breakdown
from closeout.apps.fund.waterfall.live_case import case_and_result
from closeout.apps.fund.waterfall.recoveries import recovery_in
from closeout.callers.calls import Call
from closeout.reports.statements.loss import loss_lines
from closeout.reports.statements.payments import with_a_stake
from closeout.web.common.forms import ActionForm, ReasonForm
from closeout.web.common.money_steps import taken
from closeout.web.common.pages import FORM, POST, form_page, page, proposed, show
from closeout.web.fund.item_form import PAYMENTS, ItemForm, kinds_on_offer
from closeout.web.fund.layer_chart import layer_chart
from closeout.workflows.finish import FinishDefault
from closeout.workflows.money.items import EnterItems, NewItems, StrikeItem, Striking
from closeout.workflows.publish import PublishResult
from closeout_core.rulebook.dm import penalty_working
from closeout_core.rulebook.result import Result
from closeout_core.rulebook.working import Working
from closeout_core.values import Frozen
from hedging.models import Round
from members.defaults.access import default_for, default_view
from members.defaults.proposals import Reasoned
from members.models import HOUSE, OPERATOR


@page(*HOUSE)
def waterfall(call: Call, default_id: int) -> HttpResponse:
    default = default_for(call.role, default_id)
    standing = breakdown(call.role, default)
    result = standing.result
    payers = with_a_stake(standing.payers, result)
    case, latest = case_and_result(default)
    names = {payer.code: payer.name for payer in payers}
    return show(
        call,
        "fund/waterfall",
        default=default_view(default),
        waterfall=standing,
        result=result,
        recovery=recovery_in(case, latest),
        indemnified=case.indemnity is not None,
        chart=layer_chart(standing),
        payers=[(payer, _working_of(payer, result)) for payer in payers],
        loss_lines=loss_lines(case, latest),
        covered=standing.loss - standing.uncovered,
        penalties=sum(payer.penalties for payer in standing.payers),
        repaid=sum(payer.repaid for payer in standing.payers),
        rankings=[
            (
                group,
                [
                    (names[code], code, own, result.parts[group].get(code))
                    for code, own in ratios.items()
                    if code in names
                ],
            )
            for group, ratios in result.ratios.items()
        ],
        running=list(
            default.auctions.filter(state=Auction.State.ANNOUNCED).values_list("id", flat=True)
        ),
        offering=Round.objects.filter(auction__default=default, ended_at=None).exists(),
        proposed=default.proposals.filter(state="pending", action__in=("publish", "finish"))
        .values_list("id", flat=True)
        .first(),
        entered=items.item_views(call.role, default),
        kinds=kinds_on_offer(default),
    )


def _fault(penalty: Working) -> str:
    return "too few units" if "its minimum" in penalty.inputs else "no bid"


def _working_of(payer: Payer, result: Result) -> list[Working]:
    """The working of each figure in a payer's row: rank, payments, penalties and repayments."""
    ranks = [parts[payer.code] for parts in result.parts.values() if payer.code in parts]
    repayments = [row for row in result.repayments if row.payer == payer.code]
    penalties = [
        how.model_copy(update={"figure": f"Penalty for {_fault(how)} in {code}"})
        for code, sale in result.dm_auctions.items()
        for how in penalty_working(sale, payer.code)
    ]
    return [
        *(how for payment in payer.payments for how in payment.working),
        *(how for parts in ranks for how in parts.working),
        *penalties,
        *(how for repayment in repayments for how in repayment.working),
    ]


@page(OPERATOR, methods=FORM)
def new_item(call: Call, default_id: int, kind: str) -> HttpResponse:
    default = default_for(call.role, default_id)
    back = reverse("assessments" if kind in PAYMENTS else "waterfall", args=[default_id])

    def act(item: AnyItem) -> HttpResponse:
        outcome = EnterItems(default).take(call.role, NewItems(items=[item]), call.now)
        return taken(call, outcome, f"Entered: {item.words()}.", back)

    return form_page(call, ItemForm(call, default, kind), act, back)


@page(OPERATOR, methods=FORM)
def strike(call: Call, default_id: int, item_id: int) -> HttpResponse:
    default, back = default_for(call.role, default_id), reverse("waterfall", args=[default_id])

    def act(why: Reasoned) -> HttpResponse:
        given = Striking(item=item_id, reason=why.reason)
        outcome = StrikeItem(default).take(call.role, given, call.now)
        return taken(call, outcome, "The item is struck.", back)

    known = {item.id: item.words for item in items.item_views(call.role, default)}
    title = f"Strike: {known.get(item_id, 'no such item')}"
    return form_page(call, ReasonForm(call), act, back, title=title, button="Strike")


@page(OPERATOR, methods=POST)
def publish(call: Call, default_id: int) -> HttpResponse:
    default = default_for(call.role, default_id)
    return proposed(call, PublishResult(default).propose(call.role, None, call.now))


class FinishForm(ActionForm):
    """The confirmation that a default is to be finished."""

    model = Frozen
    title = "Finish the default"
    intro = (
        "Members are told that the process is over. Demands not yet met lapse, and what was "
        "delivered and not needed becomes excess. If the fund was not used, the Capped Period "
        "ends. Costs and recoveries can still be entered afterwards."
    )
    button = "Propose"


@page(OPERATOR, methods=FORM)
def finish(call: Call, default_id: int) -> HttpResponse:
    default, back = default_for(call.role, default_id), reverse("default", args=[default_id])

    def act(_: Frozen) -> HttpResponse:
        return proposed(call, FinishDefault(default).propose(call.role, None, call.now))

    return form_page(call, FinishForm(call), act, back)
