"""E-mail against a real SMTP server: refusals, and the calendar files that it carries."""

from email import message_from_bytes, policy

import pytest
from aiosmtpd.controller import Controller
from django.urls import reverse
from icalendar import Calendar

from chaos.processes import free_port
from journal.models import Job

DESK = "desk@camelot.example"


class Mailbox:
    def __init__(self):
        self.replies, self.tries, self.received = {}, 0, []

    async def handle_MAIL(self, server, session, envelope, address, options):
        self.tries, envelope.mail_from = self.tries + 1, address
        return self.replies.get("MAIL", "250 OK")

    async def handle_RCPT(self, server, session, envelope, address, options):
        envelope.rcpt_tos.append(address)
        return self.replies.get("RCPT", "250 OK")

    async def handle_DATA(self, server, session, envelope):
        self.received.append(message_from_bytes(envelope.content, policy=policy.default))
        return self.replies.get("DATA", "250 OK")


@pytest.fixture
def mailbox(world, settings):
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", free_port()
    settings.DEFAULT_FROM_EMAIL = "Utopia <auctions@utopia.example>"
    world.add("cam-desk", "viewer", "CAM", email=DESK)
    server = Controller(box := Mailbox(), hostname="127.0.0.1", port=settings.EMAIL_PORT)
    server.start()
    yield box
    server.stop()


def give_notice(world):
    world.operator.do("rule-changes/", {"title": "Fees", "text": "T", "effective_on": "2027-06-01"})
    for _ in range(3):
        world.wait(60)


@pytest.mark.parametrize("step", ["RCPT", "DATA"])
def test_mail_that_is_refused_for_good_is_given_up_and_shown(world, mailbox, step):
    mailbox.replies[step] = "550 No such <b>user</b>"
    give_notice(world)
    state = world.operator.get("mail/")
    assert (mailbox.tries, state["waiting"], state["last_fault"]) == (1, 0, "")
    assert not Job.objects.filter(handler="mail.send", done_at=None)
    [refused] = state["refused"]
    assert [refused[name] for name in ("person", "member", "address", "cause")] == [
        *("cam-desk", "CAM", DESK, "550 No such <b>user</b>")
    ]
    page = world.operator.page("/notices/")
    assert DESK in page and "<b>user" not in page and DESK not in world.atl.page("/notices/")
    steps = world.operator.page(f"/control/{world.default}")
    assert "E-mail does not reach cam-desk of CAM" in steps

    mailbox.replies.clear()
    give_notice(world)
    assert "refused" not in world.operator.get("mail/")


@pytest.mark.parametrize(
    ("step", "reply"),
    [
        ("RCPT", "450 Try later"),
        ("DATA", "451 Try later"),
        ("RCPT", "530 Sign in first"),
        ("MAIL", "550 Unknown sender"),
    ],
)
def test_mail_waits_out_a_passing_refusal_and_one_of_our_settings(world, mailbox, step, reply):
    mailbox.replies[step] = reply
    give_notice(world)
    state = world.operator.get("mail/")
    assert mailbox.tries > 1 and state["waiting"] == 1 and "refused" not in state
    mailbox.replies.clear()
    world.wait(3600)
    assert world.operator.get("mail/")["waiting"] == 0


def test_calendar_files_update_and_cancel_their_event_even_within_one_second(world, mailbox):
    sale = world.announce("dm")
    [invitation] = [n for n in world.cam.get("notices/")["results"] if "Invit" in n["subject"]]
    world.step(f"{sale}extension/", {"closes_at": "2026-12-14T10:00:00Z", "reason": "More time"})
    world.step(f"{sale}cancellation/", {"reason": "Wrong lot"})
    world.wait(0)

    parts = [part for mail in mailbox.received for part in mail.iter_attachments()]
    files = [Calendar.from_ical(part.get_content()) for part in parts]
    events = [file.walk("VEVENT")[0] for file in files]
    methods = ["REQUEST", "REQUEST", "CANCEL"]
    assert [part.get_param("method") for part in parts] == [f["method"] for f in files] == methods
    assert events[0]["sequence"] < events[1]["sequence"] < events[2]["sequence"]
    assert [(e.decoded("dtend").hour, e["status"]) for e in events] == [
        *((9, "CONFIRMED"), (10, "CONFIRMED"), (10, "CANCELLED"))
    ]
    assert {(e["uid"], e["organizer"], e["attendee"]) for e in events} == {
        (events[0]["uid"], "mailto:auctions@utopia.example", f"mailto:{DESK}")
    }
    from_the_first_notice = world.cam.browser.get(reverse("calendar", args=[invitation["id"]]))
    assert Calendar.from_ical(from_the_first_notice.getvalue())["method"] == "CANCEL"
