"""The ticket's reader of pastes and files. It answers the page's script, and places no bid."""

from decimal import Decimal
from uuid import UUID

from django.forms import CharField, ChoiceField, Form, IntegerField
from django.http import HttpResponse, JsonResponse

from auctions.access import auction_for
from auctions.bids.ladder_cells import MARKS, plainly
from auctions.bids.ladders import COLUMNS, Layout, MarkInDoubt, Reading, layout_of, read_lines
from auctions.bids.pastes import read_paste
from closeout.callers.calls import Call
from closeout.web.common.forms import FileForm
from closeout.web.common.pages import POST, page
from closeout.web.traders.ticket_form import price_text
from closeout_core.values import Faults
from members.models import TRADER


class PasteForm(Form):
    """What was pasted and where, or nothing for a file; and the answer to a doubt."""

    text = CharField(required=False, strip=False)
    column = ChoiceField(choices=COLUMNS, required=False)
    line = IntegerField(min_value=1, required=False)
    decimal_mark = ChoiceField(choices=[(mark, mark) for mark in MARKS], required=False)


@page(TRADER, methods=POST)
def ladder(call: Call, auction_id: UUID) -> HttpResponse:
    auction = auction_for(call.role, auction_id)
    currency = auction.currency
    try:
        reading = _read(call, currency, layout_of(auction))
    except MarkInDoubt as doubt:
        question = (
            f'Nothing is filled in yet. Which does "{doubt.cell}" mean? '
            "Your answer holds for every cell."
        )
        choices = [{"mark": mark, "label": plainly(v)} for mark, v in doubt.readings.items()]
        return JsonResponse({"question": question, "choices": choices}, status=400)
    except Faults as faults:
        return JsonResponse({"message": str(faults) or "The file is empty."}, status=400)
    rows = [{name: _cell(v, currency) for name, v in row.items()} for row in reading.rows]
    other = [{"mark": reading.other_mark, "label": "Read it the other way"}]
    choices = other if reading.other_mark else []
    return JsonResponse({"rows": rows, "notes": reading.notes, "choices": choices})


def _read(call: Call, currency: str, layout: Layout) -> Reading:
    if not (form := PasteForm(call.request.POST)).is_valid():
        raise Faults([("", "That could not be read. Paste it as plain cells, or type it.")])
    given = form.cleaned_data
    mark = given["decimal_mark"] or None
    if not given["text"]:
        return read_lines(FileForm(call).value(), currency, mark, layout)
    column, line = given["column"] or "units", given["line"] or 1
    return read_paste(given["text"], column, line, currency, mark, layout)


def _cell(value: int | Decimal | None, currency: str) -> str:
    return str(value) if isinstance(value, int) else price_text(value, currency)
