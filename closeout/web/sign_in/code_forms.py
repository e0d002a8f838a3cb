"""The forms that ask for a code, and the pages that pair an authenticator app."""

import base64

import qrcode  # type: ignore[import-untyped]
from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from qrcode.image.svg import SvgPathFillImage  # type: ignore[import-untyped]

from closeout.web.sign_in import second_factor
from journal import clock
from members.models import User

UNPAIRED = "unpaired_secret"
WRONG = "That code is wrong, or has been used. Wait for the app's next one."


def code_field(help_text: str = "", *, required: bool = True) -> forms.CharField:
    widget = forms.TextInput({"autocomplete": "one-time-code", "spellcheck": "false"})
    return forms.CharField(
        label="Code", help_text=help_text, required=required, max_length=64, widget=widget
    )


def password_field() -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": "current-password"})
    return forms.CharField(strip=False, widget=widget)


class PostedForm(forms.Form):
    """A form that is bound whenever its request is a POST."""

    def __init__(self, request: HttpRequest) -> None:
        super().__init__(request.POST if request.method == "POST" else None, label_suffix="")


class CodeForm(PostedForm):
    """The second step of signing in: a code from the app, or a recovery code."""

    intro = "Open your authenticator app, and enter the six digits that it shows for Closeout."
    code = code_field("Without the app, enter one of your recovery codes.")
    code.widget.attrs["autofocus"] = True


class PairingForm(PostedForm):
    """The form that pairs an authenticator app, by asking for its first code."""

    code = code_field("The six digits that the app now shows.")

    def __init__(self, request: HttpRequest) -> None:
        super().__init__(request)
        # The same until it is paired, so that a reload does not void what was scanned.
        self.secret: str = request.session.setdefault(UNPAIRED, second_factor.new_secret())

    def clean_code(self) -> str:
        code: str = self.cleaned_data["code"]
        self.step = second_factor.step_of(self.secret, code, clock.now())
        if not self.step:
            raise forms.ValidationError("That is not the code. Check the phone's clock.")
        return code


class ReplacementForm(PairingForm):
    """The form that pairs another app in place of the old one. It asks for the password too."""

    password = password_field()

    def __init__(self, request: HttpRequest, user: User) -> None:
        super().__init__(request)
        self.user = user

    def clean_password(self) -> None:
        if not self.user.check_password(self.cleaned_data["password"]):
            raise forms.ValidationError("That is not your password.")


def pairing(form: PairingForm, user: User) -> dict[str, str]:
    uri = second_factor.generator(form.secret).get_provisioning_uri(user.username, "Closeout")
    picture = qrcode.make(uri, image_factory=SvgPathFillImage).to_string()
    key = second_factor.setup_key(form.secret)
    return {
        "picture": base64.b64encode(picture).decode(),
        "key": " ".join(key[start : start + 4] for start in range(0, len(key), 4)),
    }


def recovery_page(request: HttpRequest, codes: list[str], then: str) -> HttpResponse:
    request.session.pop(UNPAIRED, None)
    return render(request, "recovery_codes.html", {"codes": codes, "then": then})
