from django.http import HttpResponse
from django.shortcuts import redirect

from closeout.callers.calls import Call, attachment
from closeout.web.common import forms
from closeout.web.common.pages import FORM, done, form_page, page, show
from closeout.workflows import imports
from members.models import HOUSE, OPERATOR
from members.uploads import Upload


class ImportForm(forms.FileForm):
    button = "Preview"


@page(OPERATOR, methods=FORM)
def upload(call: Call, table: str) -> HttpResponse:
    kind = imports.kind_named(table)

    def preview(file: Upload) -> HttpResponse:
        return redirect("import-preview", imports.upload(call.role, table, file, call.now).id)

    columns = [(name, column.required) for name, column in kind.columns.items()]
    shown = {"table": table, "effect": kind.effect, "columns": columns}
    return form_page(
        call, ImportForm(call), preview, "/control/members/", "membership/import", **shown
    )


@page(*HOUSE)
def template(call: Call, table: str, extension: str) -> HttpResponse:
    return attachment(call, f"{table}.{extension}", imports.template(call.role, table, extension))


@page(OPERATOR, methods=FORM)
def preview(call: Call, import_id: int) -> HttpResponse:
    if call.request.method == "POST":
        imports.apply(call.role, import_id, call.now)
        return done(call, "The whole file is imported.", "members")
    return show(call, "membership/preview", preview=imports.preview(call.role, import_id, call.now))
