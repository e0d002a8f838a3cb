"""Forms only gather text. It is checked by the same models that check the API's input."""

import base64
from collections.abc import Callable, Iterable
from typing import Any, ClassVar, TypeVar

from django import forms
from django.utils.functional import lazy
from pydantic import BaseModel, ValidationError

from closeout.callers.calls import Call
from closeout.workflows.entering import entering
from closeout_core.fault_wording import part_in_words, place_in_words, sentence
from closeout_core.money import fund_currency
from closeout_core.rulebook.house import words
from closeout_core.values import Faults
from members.defaults.proposals import Reasoned
from members.uploads import Upload

Answer = TypeVar("Answer")


class ActionForm(forms.Form):
    """A form that gathers text for a pydantic `model`, and shows its faults beside the fields."""

    model: ClassVar[type[BaseModel]]
    title: str = ""
    intro: str = ""
    button: str = "Save"

    def __init__(self, call: Call, initial: dict[str, Any] | None = None) -> None:
        posted = call.request.method == "POST"
        data, files = (call.request.POST, call.request.FILES) if posted else (None, None)
        super().__init__(data, files, initial=initial, label_suffix="")
        self.entering = entering(call.role.house, call.now)

    def payload(self, given: dict[str, Any]) -> dict[str, Any]:
        """The model's input, from the fields that were filled in."""
        return given

    def value(self) -> Any:
        if not self.is_valid():
            raise Faults([])
        given = {name: v for name, v in self.cleaned_data.items() if v not in ("", None)}
        try:
            return self.model.model_validate(self.payload(given), context=self.entering)
        except ValidationError as error:
            raise Faults.of(error) from None

    def submit(self, act: Callable[[Any], Answer]) -> Answer:
        return act(self.value())

    def field_for(self, place: str) -> str | None:
        within = (name for name in self.fields if place.startswith((f"{name}.", f"{name}[")))
        return place if place in self.fields else max(within, key=len, default=None)

    def add_faults(self, faults: Faults) -> None:
        for place, cause in faults.faults:
            field = self.field_for(place)
            self.add_error(field, sentence(self._where(field, place), cause))

    def _where(self, field: str | None, place: str) -> str:
        """What the field's own label does not say of the place."""
        if field is None:
            return place_in_words(place)
        in_lines = isinstance(self.fields[field].widget, forms.Textarea)
        return part_in_words(place[len(field) :]) if in_lines and place.startswith(field) else ""


class ReasonForm(ActionForm):
    """A form that asks for a reason."""

    model: ClassVar[type[BaseModel]] = Reasoned
    reason = forms.CharField(widget=forms.Textarea({"rows": 3}))


def folded(summary: str, field: forms.Field) -> forms.Field:
    """A field that few need, which stays out of sight until its summary is opened."""
    field.fold = summary  # type: ignore[attr-defined]
    return field


def text(label: str, help_text: str = "", *, required: bool = True) -> forms.CharField:
    return forms.CharField(label=label, help_text=help_text, required=required)


def long_text(label: str, help_text: str = "", *, required: bool = True) -> forms.CharField:
    widget = forms.Textarea({"rows": 3})
    return forms.CharField(label=label, help_text=help_text, required=required, widget=widget)


def amount(label: str, help_text: str = "", *, required: bool = True) -> forms.CharField:
    widget = forms.TextInput({"class": "amount", "autocomplete": "off", "spellcheck": "false"})
    return forms.CharField(label=label, help_text=help_text, required=required, widget=widget)


def fund_amount(label: str, help_text: str = "", *, required: bool = True) -> forms.CharField:
    """A field for an amount in the fund's currency, which its label names."""
    return amount(later(lambda: f"{label}, {fund_currency()}"), help_text, required=required)


def house_words(text: str) -> str:
    """A form's text in the terms of the house that it is shown in."""
    return later(lambda: words.house_words(text))


def later(make: Callable[[], str]) -> str:
    """Text that is made each time it is shown. A form's class is built before a house is known."""
    return lazy(make, str)()


def choice(
    label: str,
    choices: Iterable[tuple[str, str]],
    help_text: str = "",
    *,
    required: bool = True,
    otherwise: str = "None",
) -> forms.ChoiceField:
    options = list(choices)
    if len(options) != 1 or not required:
        prompt = "Choose…" if options else "There is none to choose yet"
        options.insert(0, ("", prompt if required else otherwise))
    return forms.ChoiceField(label=label, choices=options, help_text=help_text, required=required)


def several(
    label: str, choices: Iterable[tuple[str, str]], help_text: str = ""
) -> forms.MultipleChoiceField:
    return forms.MultipleChoiceField(
        label=label,
        choices=list(choices),
        help_text=help_text,
        required=False,
        widget=forms.CheckboxSelectMultiple({"class": "choices"}),
    )


def tick(label: str, help_text: str = "") -> forms.BooleanField:
    return forms.BooleanField(label=label, help_text=help_text, required=False)


def day(label: str, help_text: str = "", *, required: bool = True) -> forms.DateField:
    widget = forms.DateInput({"type": "date"}, "%Y-%m-%d")
    return forms.DateField(
        label=label,
        help_text=help_text,
        required=required,
        widget=widget,
        input_formats=["%Y-%m-%d"],
    )


def moment(label: str, help_text: str = "", *, required: bool = True) -> forms.DateTimeField:
    widget = forms.DateTimeInput({"type": "datetime-local"}, "%Y-%m-%dT%H:%M")
    return forms.DateTimeField(
        label=label, help_text=help_text, required=required, widget=widget, input_formats=[]
    )


class ByCurrency(forms.CharField):
    """A field with one line for each currency: its code, then a figure."""

    def __init__(self, label: str, help_text: str) -> None:
        widget = forms.Textarea({"rows": 3, "class": "figures", "spellcheck": "false"})
        super().__init__(label=label, help_text=help_text, required=False, widget=widget)

    def prepare_value(self, value: Any) -> Any:
        if isinstance(value, dict):
            return "\n".join(f"{currency} {figure}" for currency, figure in value.items())
        return value

    def clean(self, value: Any) -> dict[str, str]:
        figures: dict[str, str] = {}
        for line in filter(None, map(str.strip, super().clean(value).splitlines())):
            currency, figure = line[:3].upper(), line[3:].strip(" \t:=")
            if not currency.isalpha() or not figure:
                raise forms.ValidationError(f'"{line}" should be a currency and then a figure.')
            if figures.setdefault(currency, figure) is not figure:
                raise forms.ValidationError(f"{currency} is given twice.")
        return figures


class ManyFiles(forms.FileInput):
    """A file input that takes several files."""

    allow_multiple_selected = True


class Uploads(forms.FileField):
    """A field for files, which it gives in the shape in which the API takes them."""

    widget = ManyFiles

    def clean(self, data: Any, initial: Any = None) -> list[dict[str, Any]]:
        one = super().clean
        files = [one(file, initial) for file in data] or [one(None, initial)]
        return [{"name": f.name, "content": base64.b64encode(f.read())} for f in files if f]


class FileForm(ActionForm):
    """A form for one CSV or XLSX file."""

    model = Upload
    file = forms.FileField(label="File", help_text="CSV or XLSX.")

    def payload(self, given: dict[str, Any]) -> dict[str, Any]:
        return {"name": given["file"].name, "content": base64.b64encode(given["file"].read())}
