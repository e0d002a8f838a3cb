import socket
from datetime import UTC, date, datetime
from email import message_from_bytes, policy

import pytest
from aiosmtpd.controller import Controller
from django.core import mail
from icalendar import Calendar

from members.business_days import add_business_days
from members.defaults.models import Acknowledgement
from members.notices.models import Notice
from tests.world import quote, refusal

DAY = 24 * 3600


def subjects(person):
    return [notice["subject"].split(" ")[0] for notice in person.get("notices/")["results"]][::-1]


def test_firms_are_invited_reminded_if_silent_and_told_the_result_with_no_price_by_mail(world):
    world.add("cam-desk", "viewer", "CAM", email="desk@camelot.example")
    world.wait(1)
    auction = world.announce("hedging")
    world.atl.bid(auction, lines=[quote(2, 91234, -101234)])
    world.wait(400)
    world.wait(210)
    assert subjects(world.atl) == ["A", "Invitation", "Result", "Confirmation"]
    assert sorted(subjects(world.cam)) == ["A", "Invitation", "Offer", "Reminder:", "Result"]
    assert len(mail.outbox) == 4
    assert not any("101234" in sent.message().as_string().replace(",", "") for sent in mail.outbox)
    [event] = Calendar.from_ical(mail.outbox[0].attachments[0][1]).walk("VEVENT")
    assert event.decoded("dtend") == datetime(2026, 12, 14, 9, 10, 1, tzinfo=UTC)


def test_mail_waits_for_its_server_and_is_then_sent_once(world, settings):
    received = []

    class Mailbox:
        async def handle_DATA(self, server, session, envelope):
            received.append(message_from_bytes(envelope.content, policy=policy.default))
            return "250 OK"

    with socket.create_server(("127.0.0.1", 0)) as free:
        settings.EMAIL_HOST, settings.EMAIL_PORT = free.getsockname()
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    world.add("cam-desk", "viewer", "CAM", email="desk@camelot.example")
    world.operator.do(
        "rule-changes/", {"title": "A\nBcc: x@y.example", "text": "T", "effective_on": "2027-06-01"}
    )
    world.wait(0)
    assert world.operator.get("mail/")["waiting"] == 1 and world.operator.get("mail/")["last_fault"]
    server = Controller(Mailbox(), hostname="127.0.0.1", port=settings.EMAIL_PORT)
    server.start()
    try:
        world.wait(60)
        world.wait(60)
    finally:
        server.stop()
    assert [(m["To"], m["Bcc"]) for m in received] == [("desk@camelot.example", None)]
    assert world.operator.get("mail/") == {"waiting": 0, "last_fault": ""}


def test_the_house_sees_a_read_receipt_but_the_text_only_with_consent(world):
    path = f"notices/{world.atl.get('notices/')['results'][0]['id']}/"
    assert world.operator.call("GET", path).status_code == 404
    world.coordinator("ATL").do("consent/", {"days": 1}, "PUT")
    assert world.operator.get(path)["read_at"] is None
    world.atl.get(path)
    read = [
        (n["member"], n["read_by"])
        for n in world.operator.get("notices/")["results"]
        if n["read_at"]
    ]
    assert read == [("ATL", "atl-trader")]
    world.wait(DAY)
    assert world.operator.call("GET", path).status_code == 404


def test_confidentiality_is_acknowledged_before_a_download(world):
    sale = world.announce("dm", files=[{"name": "unit.csv", "content": "YWJj"}])
    Acknowledgement.objects.all().delete()
    file = f"{sale}files/{world.atl.get(sale)['files'][0]['id']}/"
    assert refusal(world.atl.call("GET", file)) == (409, "confidentiality")
    assert "Before you download" in world.bri.page(f"/{file}")
    world.atl.do(f"{world.default}confidentiality/")
    assert (
        world.atl.call("GET", file).content == world.bri.browser.post(f"/{file}").content == b"abc"
    )


@pytest.mark.parametrize(
    ("start", "count", "end"),
    [
        ("2026-12-14", 15, "2027-01-06"),
        ("2026-04-02", 1, "2026-04-07"),
        ("2026-05-04", -1, "2026-04-30"),
    ],
)
def test_business_days_skip_targets_holidays(start, count, end):
    assert add_business_days(date.fromisoformat(start), count).isoformat() == end


def test_a_rule_change_keeps_the_periods_of_6_2(world):
    change = {"title": "Fees", "text": "Lower", "effective_on": "2027-01-05"}
    assert "06 Jan 2027 at the earliest" in world.operator.post("rule-changes/", change).text
    published = world.operator.do("rule-changes/", change | {"effective_on": "2027-01-06"})
    assert published["comments_until"] == "2026-12-29"
    told = dict(Notice.objects.filter(kind="rules").values_list("member__code", "text"))
    assert sorted(told) == ["ATL", "BRI", "CAM", "ELD"]
    assert "Unless your firm objects before that day, it accepts" in told["ELD"]

    def taken(which=published):
        path, firm = f"rule-changes/{which['id']}/responses/", world.coordinator("ATL")
        return [
            k
            for k in ("comment", "objection")
            if firm.post(path, {"kind": k, "text": "x"}).status_code == 204
        ]

    world.wait(15 * DAY)
    assert taken() == ["comment", "objection"]
    world.wait(DAY)
    assert taken() == ["objection"]
    assert world.bri.get("rule-changes/")["results"][0]["responses"] == []
    revision = change | {"effective_on": "2027-02-01", "replaces": published["id"]}
    revised = world.operator.do("rule-changes/", revision)
    assert (taken(), taken(revised)) == ([], ["objection"])
    world.wait(33 * DAY)
    assert taken(revised) == []


def test_a_rule_change_can_be_withdrawn_until_it_takes_effect(world):
    change = {"title": "Fees", "text": "Higher", "effective_on": "2027-01-06"}
    first, second = (
        f"rule-changes/{world.operator.do('rule-changes/', change)['id']}/" for _ in "12"
    )
    why, objection = {"reason": "Members' comments"}, {"kind": "objection", "text": "No"}
    world.operator.browser.post(f"/{first.replace('rule-changes', 'rules')}withdraw/", why)
    assert "Withdrawn:" in subjects(world.atl)
    listed = world.atl.page("/rules/")
    assert (listed.count("In effect from"), listed.count("does not take effect")) == (1, 1)
    assert refusal(world.coordinator("ATL").post(f"{first}responses/", objection))[1] == "too_late"
    world.wait(23 * DAY)
    assert refusal(world.operator.post(f"{second}withdrawal/", why)) == (409, "too_late")
