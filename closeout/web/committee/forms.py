"""The forms of the committee's pages."""

from typing import Any

from django.forms import ChoiceField, RadioSelect, ValidationError

from auctions.access import auctions_for
from closeout.apps.committee import advice, meetings, membership
from closeout.apps.committee.decision_views import NewDecision
from closeout.apps.committee.models import Advice, Committee, Matter, Meeting, Seat
from closeout.callers.calls import Call
from closeout.web.common import choices, forms
from closeout.web.common.edit_forms import EditForm
from journal.refusals import NotFound
from members.defaults.access import defaults_for
from members.models import DMC, House
from members.people import active_roles


def _defaults(call: Call) -> choices.Choices:
    return [(str(default.id), default.name) for default in defaults_for(call.role)]


def _auctions(call: Call) -> choices.Choices:
    """A code may be used in two defaults, and again after its proposal was dropped."""
    several = defaults_for(call.role).count() > 1
    auctions = auctions_for(call.role).select_related("default")
    return [
        (
            str(each.id),
            (f"{each.default}: " if several else "")
            + f"{each.get_kind_display()} {each.code}, {each.currency} in {each.group} "
            f"({each.status(call.now)})",
        )
        for each in auctions.order_by("-default_id", "proposed_at")
    ]


class OnDefaultForm(forms.ActionForm):
    """A form about a default, or one of its auctions. The address may choose them beforehand."""

    default = forms.choice("Default", [])
    auction = forms.choice("Auction", [])
    matter = forms.choice("Matter", Matter.choices)

    def __init__(self, call: Call) -> None:
        super().__init__(call, call.request.GET.dict())
        self.fields["default"] = forms.choice("Default", _defaults(call))
        self.fields["auction"] = forms.choice(
            "Auction", _auctions(call), required=False, otherwise="None: the default as a whole"
        )

    def payload(self, given: dict[str, Any]) -> dict[str, Any]:
        return {name: value for name, value in given.items() if name != "default"}


class AdviceForm(OnDefaultForm):
    """A DMC member's advice."""

    model = advice.NewAdvice
    title = "Give advice"
    stance = ChoiceField(label="My advice", choices=Advice.Stance.choices, widget=RadioSelect)
    text = forms.long_text(
        "Reasons", "The clearing house and your committee read this. It cannot be changed."
    )


class DecisionForm(OnDefaultForm):
    """A decision of the board that no approval has recorded."""

    model = NewDecision
    title = "Record the board's decision"
    intro = "Approving, rejecting or cancelling an auction with advice records one by itself."
    text = forms.long_text("The decision, with its reasons")
    follows_advice = ChoiceField(
        label="It follows the committee's advice",
        choices=[("yes", "Yes"), ("no", forms.house_words("No: draft the notice to BaFin"))],
        widget=RadioSelect,
    )

    def payload(self, given: dict[str, Any]) -> dict[str, Any]:
        return super().payload(given) | {"follows_advice": given["follows_advice"] == "yes"}


class NoticeWithdrawalForm(forms.ReasonForm):
    """Why a drafted notice to BaFin is no longer true."""

    title = forms.house_words("Withdraw the notice to BaFin")
    intro = "The draft stays on the record with your reason, and is no longer to be sent."
    button = "Withdraw"


class CommitteeForm(forms.ActionForm):
    """A new committee."""

    model = membership.NewCommittee
    title = "Establish a committee"
    name = forms.text("Name")
    established_on = forms.day("Established on")

    def __init__(self, call: Call) -> None:
        super().__init__(call)
        self.fields["groups"] = forms.several("Liquidation groups", choices.groups(call.role.house))


class SeatForm(EditForm[House]):
    """A seat on a committee, new or to be changed."""

    model = membership.SeatDetails
    title = "Seat"
    username = forms.choice("Person", [])
    kind = forms.choice("Sits as", Seat.Kind.choices)
    notified_on = forms.day("Employer told on", "At least three months before the establishment.")
    agreed_on = forms.day(
        "Agreement signed on",
        "Due within a month. Until then the seat shows nothing.",
        required=False,
    )

    def __init__(self, call: Call, committee: Committee, seat_id: int | None) -> None:
        self.committee, self.seat_id = committee, seat_id
        super().__init__(call, call.role.house, {"kind": Seat.Kind.MEMBER})
        advisers = active_roles().filter(house=call.role.house, kind=DMC)
        self.fields["username"] = forms.choice(
            "Person", [(str(role), str(role)) for role in advisers], "Add DMC members under People."
        )
        self.fields["username"].disabled = seat_id is not None

    def stored(self, row: House) -> dict[str, Any]:
        self.seats = membership.committee_view(self.committee, row.day_at(self.now)).seats
        known = next((seat for seat in self.seats if seat.id == self.seat_id), None)
        if known is None and self.seat_id is not None:
            raise NotFound("seat")
        return dict(known) if known else {}

    def clean_username(self) -> str:
        username: str = self.cleaned_data["username"]
        if self.seat_id is None and username in {seat.username for seat in self.seats}:
            raise ValidationError("This person has a seat already. Change that one.")
        return username


class MeetingForm(forms.ActionForm):
    """A meeting to convene. It begins with the default in the address, or the only open one."""

    model = meetings.NewMeeting
    title = "Convene a meeting"
    intro = "The committee gets an e-mail with the time and place. The agenda stays here."
    committee = forms.choice("Committee", [])
    default = forms.choice("Default", [])
    starts_at = forms.moment("Starts")
    place = forms.text("Place or dial-in")
    agenda = forms.long_text("Agenda")

    def __init__(self, call: Call) -> None:
        defaults, committees = defaults_for(call.role), membership.committees_for(call.role)
        asked = call.number("default")
        likely = defaults.filter(id=asked) if asked else defaults.filter(finished_at=None)
        initial = {}
        if len(likely) == 1:
            own = committees.filter(groups__in=likely[0].groups.all()).distinct()
            initial = {"default": likely[0].id, "committee": own[0].id if len(own) == 1 else None}
        super().__init__(call, initial)
        self.fields["committee"] = forms.choice(
            "Committee", [(str(c.id), c.name) for c in committees]
        )
        self.fields["default"] = forms.choice(
            "Default",
            _defaults(call),
            "Its report lists the meeting.",
            required=False,
            otherwise="None: it is not about a default",
        )


class MinutesForm(EditForm[Meeting]):
    """A meeting's minutes."""

    model = meetings.WrittenMinutes
    title = "Minutes"
    minutes = forms.long_text("Minutes", "With who attended.")

    def stored(self, row: Meeting) -> dict[str, Any]:
        return {"minutes": row.minutes}
