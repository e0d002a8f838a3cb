"""Uploading trades and market data, and the margin's settings."""

from typing import Any

from django.forms import Field, ValidationError
from django.urls import reverse
from django.utils.html import format_html

from closeout.apps.portfolio.incoming import known_accounts
from closeout.apps.portfolio.mark_uploads import NewMarks
from closeout.apps.portfolio.position_uploads import PositionFiles
from closeout.apps.portfolio.uploads import MarketFiles, TradeFiles
from closeout.apps.portfolio.valuations import WantedValuation, latest_terms
from closeout.callers.calls import Call
from closeout.web.common import choices, forms
from closeout.web.common.edit_forms import EditForm
from members.defaults.models import Default


class TradesForm(forms.ActionForm):
    """The form for uploading the defaulter's trades."""

    model = TradeFiles
    title = "Upload the defaulter's trades"
    intro = "You will see what was read, or every fault by its row, before anything joins the book."
    button = "Read the files"
    files = forms.Uploads(  # type: ignore[assignment]
        label="Files", help_text="FpML, a CB202 report, or Eurex's table as CSV or XLSX; or zips."
    )
    party = forms.text(
        "The defaulter's party id",
        "For FpML. By default, each trade's first party.",
        required=False,
    )

    def __init__(self, call: Call, default: Default) -> None:
        super().__init__(call)
        self.fields["group"] = forms.choice("Liquidation group", choices.relevant_groups(default))
        if any("client" in known_accounts(default, g).values() for g in default.opening.relevant):
            self.fields["account"] = forms.folded("They are in a client's account", account_field())


def account_field() -> Field:
    help_text = (
        "If the files name none. A client's positions are held back until they are released."
    )
    return forms.text("Account", help_text, required=False)


class PositionsForm(forms.ActionForm):
    """The form for uploading positions in any product."""

    model = PositionFiles
    title = "Upload positions"
    intro = (
        "For futures, options, bonds, repos, and swaps that Closeout cannot value. You will see "
        "what was read, or every fault by its row, before anything joins the book."
    )
    button = "Read the files"
    files = forms.Uploads(  # type: ignore[assignment]
        label="Files",
        help_text="CSV or XLSX with the columns account, id, instrument, quantity, currency, value "
        "and margin; others are kept. Eurex's two layouts for listed positions are read too.",
    )

    def __init__(self, call: Call, default: Default) -> None:
        super().__init__(call, {"group": call.text("group")})
        self.fields |= {
            "group": forms.choice("Liquidation group", choices.relevant_groups(default)),
            "currency": forms.choice(
                "Currency", choices.currencies(default), required=False, otherwise="As in the files"
            ),
            "account": account_field(),
            "valued_at": forms.moment("Valued at", "If the files have values.", required=False),
            "source": forms.text("Valued by", "The system that they come from.", required=False),
        }


class MarksForm(forms.ActionForm):
    """The form for the clearing house's own values and margins of positions."""

    model = NewMarks
    title = "Upload values and margins"
    intro = "They replace those of the positions that they name. The book is then valued again."
    button = "Use these figures"
    files = forms.Uploads(label="Files")  # type: ignore[assignment]

    def __init__(self, call: Call, default: Default) -> None:
        super().__init__(call, {"group": call.text("group")})
        self.fields["files"].help_text = format_html(
            "CSV or XLSX with the columns id, value and margin, and perhaps dv01. You can start "
            'from <a href="{}">the positions as they stand</a>.',
            reverse(
                "position-figures-file", args=[default.id], query={"group": call.text("group")}
            ),
        )
        self.fields |= {
            "group": forms.choice("Liquidation group", choices.relevant_groups(default)),
            "valued_at": forms.moment("Valued at", "The time that the figures are for."),
            "source": forms.text("Valued by", "The system that they come from."),
        }


class MarketForm(forms.ActionForm):
    """The form for uploading market data in a default."""

    model = MarketFiles
    title = "Upload market data"
    intro = "Each file replaces the earlier one of its name. The portfolio is then valued again."
    button = "Read the files"
    files = forms.Uploads(  # type: ignore[assignment]
        label="Files",
        help_text="A zip of the market folder; or curves named like EUR-ESTR.csv, and fixings and "
        "exchange rates as their publishers serve them.",
    )


class MarginForm(EditForm[Default]):
    """The form for the settings of the Initial Margin."""

    model = WantedValuation
    title = "Initial Margin settings"
    intro = (
        "The margin is a historical simulation by full revaluation. If the portfolio can be valued "
        "with these settings, they stay in use."
    )
    button = "Value the portfolio"
    confidence = forms.amount("Confidence", "Such as 0.995.")
    horizon = forms.amount("Horizon, in business days")
    look_back = forms.amount("Look-back, in scenarios")
    stress_periods = forms.long_text(
        "Stress periods", "One a line, such as 2020-02-20 2020-04-30.", required=False
    )

    def __init__(self, call: Call, default: Default) -> None:
        group = call.request.POST.get("group") or call.request.GET.get("group", "")
        self.group = group if group in default.opening.relevant else default.opening.relevant[0]
        super().__init__(call, default, {"group": self.group})
        # With a choice of groups, one group's settings would replace another's unseen.
        only = [each for each in choices.relevant_groups(default) if each[0] == self.group]
        self.fields["group"] = forms.choice("Liquidation group", only)

    def stored(self, row: Default) -> dict[str, Any]:
        terms = latest_terms(row, self.group)
        periods = "\n".join(f"{first} {last}" for first, last in terms.stress_periods)
        return dict(terms) | {"stress_periods": periods}

    def clean_stress_periods(self) -> list[Any]:
        periods = [line.split() for line in self.cleaned_data["stress_periods"].splitlines()]
        if any(len(period) not in (0, 2) for period in periods):
            raise ValidationError("Give a first and a last day on each line.")
        return [period for period in periods if period]
