"""E-mail. It says that something is waiting, and where: never a price or an amount."""

from collections.abc import Iterable
from datetime import datetime

from django.conf import settings
from django.core.mail import EmailMessage

from journal import jobs
from journal.locks import change
from journal.models import Job
from members.models import House
from members.notices.models import LocalAddress, Mail

USUAL_URL = "http://127.0.0.1:8000"


def serving_at(url: str) -> None:
    """Links lead here, unless the installation has a public address."""
    with change():
        LocalAddress.objects.update_or_create(id=1, defaults={"url": url})


def address_of(link: str) -> str:
    site = settings.PUBLIC_URL or LocalAddress.objects.values_list("url", flat=True).first()
    return f"{site or USUAL_URL}{link}"


def letter(
    house: House, to: str, subject: str, body: str, now: datetime, calendar: str = ""
) -> Mail:
    if house.is_drill:
        subject, body = f"DRILL: {subject}", f"This is a drill. Nothing in it is real.\n\n{body}"
    return Mail(
        house=house,
        to=to,
        subject=" ".join(subject.split()),  # A line break would start a new header.
        body=f"{body}\n\n{house.name}\n",
        calendar=calendar,
        queued_at=now,
    )


def post(letters: Iterable[Mail]) -> None:
    queued = Mail.objects.bulk_create(letters)
    jobs.schedule_all("mail.send", [(m.id, m.queued_at) for m in queued], Job.Queue.MAIL)


def deliver(mail_id: str, now: datetime) -> None:
    """After a crash it may go out twice, with the same Message-ID, but never not at all."""
    waiting = Mail.objects.filter(id=mail_id, sent_at=None)
    if (mail := waiting.first()) is None:
        return
    headers = {"Message-ID": f"<{mail.id}@closeout>", "Auto-Submitted": "auto-generated"}
    message = EmailMessage(mail.subject, mail.body, to=[mail.to], headers=headers)
    if mail.calendar:
        message.attach("auction.ics", mail.calendar, "text/calendar")
    try:
        message.send()
    except OSError as error:
        with change():
            waiting.update(last_fault=str(error)[:200] or type(error).__name__)
        raise
    with change():
        waiting.update(sent_at=now, last_fault="")
