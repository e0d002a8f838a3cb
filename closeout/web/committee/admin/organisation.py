"""The committees themselves: seats and meetings."""

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern
from django.utils.timezone import localdate

from closeout.apps.committee import meetings, membership
from closeout.apps.committee.models import Committee, Meeting
from closeout.callers.calls import Call
from closeout.web.committee import forms
from closeout.web.committee.scoped_admin import ScopedAdmin, moment
from closeout.web.committee.site import role_of, site
from closeout.web.common.pages import POST, done
from journal.times import dated
from members.models import OPERATOR


@admin.register(Committee, site=site)
class CommitteeAdmin(ScopedAdmin):
    """The committees, with their seats."""

    adders = (OPERATOR,)
    adding = "Add committee"
    nothing = "There is no committee to show. An operator establishes one, and gives out its seats."
    list_display = ("name", "established")

    @admin.display(description="Established on")
    def established(self, committee: Committee) -> str:
        return dated(committee.established_on)

    def get_queryset(self, request: HttpRequest) -> QuerySet[Committee]:
        return membership.committees_for(role_of(request))

    def get_urls(self) -> list[URLPattern]:
        leaving = "<str:object_id>/seats/<int:seat_id>/remove/"
        return [
            self.route("<str:object_id>/seat/", "seat", self.seat, OPERATOR),
            self.route(leaving, "unseat", self.unseat, OPERATOR, methods=POST),
            *super().get_urls(),
        ]

    def add(self, call: Call) -> HttpResponse:
        form = forms.CommitteeForm(call)
        return self.ask(
            call,
            form,
            lambda new: membership.establish(call.role, new, call.now),
            "The committee is established. Now give out its seats.",
        )

    def seat(self, call: Call, object_id: str) -> HttpResponse:
        committee = self.row(call, object_id)

        def save(details: membership.SeatDetails) -> object:
            membership.save_seat(call.role, committee, details, call.now)
            return committee

        return self.ask(
            call,
            forms.SeatForm(call, committee, call.number("seat")),
            save,
            "The seat is saved.",
            self.url("change", object_id),
        )

    def unseat(self, call: Call, object_id: str, seat_id: int) -> HttpResponse:
        membership.remove_seat(call.role, self.row(call, object_id), seat_id, call.now)
        return done(call, "The seat is removed.", self.url("change", object_id))

    def shown(self, call: Call, row: Committee) -> dict[str, object]:
        return {"committee": membership.committee_view(row, localdate(call.now))}


@admin.register(Meeting, site=site)
class MeetingAdmin(ScopedAdmin):
    """The meetings, with their agendas and minutes."""

    adders = (OPERATOR,)
    adding = "Add meeting"
    nothing = "No meeting has been convened. The committee gets an e-mail when one is."
    list_display = (moment("starts_at", "Starts"), "committee", "default", "place")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Meeting]:
        return meetings.meetings_for(role_of(request))

    def get_urls(self) -> list[URLPattern]:
        minutes = self.route("<str:object_id>/minutes/", "minutes", self.minutes, OPERATOR)
        return [minutes, *super().get_urls()]

    def add(self, call: Call) -> HttpResponse:
        form = forms.MeetingForm(call)
        return self.ask(
            call,
            form,
            lambda new: meetings.convene(call.role, new, call.now),
            "The meeting is convened.",
        )

    def minutes(self, call: Call, object_id: str) -> HttpResponse:
        meeting = self.row(call, object_id)

        def save(minutes: meetings.WrittenMinutes) -> object:
            meetings.record_minutes(call.role, meeting.id, minutes, call.now)
            return meeting

        form = forms.MinutesForm(call, meeting)
        return self.ask(call, form, save, "The minutes are saved.", self.url("change", object_id))

    def shown(self, call: Call, row: Meeting) -> dict[str, object]:
        return {"meeting": meetings.meeting_view(row)}
