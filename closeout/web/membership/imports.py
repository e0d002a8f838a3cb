"""The pages that preview and apply an import of members' data."""

from django.http import HttpResponse
from django.shortcuts import redirect
from pydantic import ValidationError

from closeout.callers.calls import Call, attachment
from closeout.web.common import forms
from closeout.web.common.money_steps import taken
from closeout.web.common.pages import FORM, form_page, page, show
from closeout.workflows import imports
from closeout.workflows.money.balances import ApplyImport
from closeout_core.values import Faults
from journal.edits import ChangedMeanwhile
from members.models import HOUSE, OPERATOR
from members.uploads import Upload


class ImportForm(forms.FileForm):
    """The form for the file to import."""

    button = "Preview"


@page(OPERATOR, methods=FORM)
def upload(call: Call, table: str) -> HttpResponse:
    kind = imports.kind_named(table)

    def preview(file: Upload) -> HttpResponse:
        return redirect("import-preview", imports.upload(call.role, table, file, call.now).id)

    columns = [(name, column.required) for name, column in kind.columns.items()]
    effect = kind.effect.format(currency=call.role.house.currency)
    shown = {"table": table, "effect": effect, "columns": columns}
    return form_page(
        call, ImportForm(call), preview, "/control/members/", "membership/import", **shown
    )


@page(*HOUSE)
def template(call: Call, table: str, extension: str) -> HttpResponse:
    return attachment(call, f"{table}.{extension}", imports.template(call.role, table, extension))


@page(OPERATOR, methods=FORM)
def preview(call: Call, import_id: int) -> HttpResponse:
    given, clash = imports.as_uploaded(call.role, import_id), None
    if call.request.method == "POST":
        given = _as_shown(call, import_id)
        try:
            outcome = ApplyImport(call.role.house).take(call.role, given, call.now)
            return taken(call, outcome, "The whole file is imported.", "members")
        except ChangedMeanwhile as refusal:
            clash = refusal.message
    shown, previewed = imports.try_out(call.role, given, call.now)
    context = {"preview": shown, "made_from": previewed.model_dump_json(), "clash": clash}
    return show(call, "membership/preview", 409 if clash else 200, **context)


def _as_shown(call: Call, import_id: int) -> imports.Previewed:
    if not (sent := call.request.POST.get("made_from")):
        return imports.as_uploaded(call.role, import_id)
    try:
        made_from = imports.Previewed.model_validate_json(sent).made_from
    except ValidationError:
        raise Faults([("", "that preview was damaged on its way: open it again")]) from None
    return imports.Previewed(id=import_id, made_from=made_from)
