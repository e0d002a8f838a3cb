"""E-mail. It says that something is waiting, and where: never a price or an amount."""

import logging
from collections.abc import Iterable
from datetime import datetime
from smtplib import SMTPDataError, SMTPRecipientsRefused

from django.conf import settings
from django.core.mail import EmailMessage
from django.utils.encoding import force_bytes

from journal import jobs
from journal.locks import change
from journal.models import Job
from members.models import House
from members.notices.calendar import for_mail
from members.notices.models import LocalAddress, Mail

log = logging.getLogger("closeout.mail")

SIGN_IN_FIRST = 530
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
    """Send a letter, or note why not. After a crash it may go twice, with the same Message-ID."""
    waiting = Mail.objects.filter(id=mail_id, sent_at=None, refused_at=None)
    if (mail := waiting.first()) is None:
        return
    headers = {"Message-ID": f"<{mail.id}@closeout>", "Auto-Submitted": "auto-generated"}
    message = EmailMessage(mail.subject, mail.body, to=[mail.to], headers=headers)
    try:
        if mail.calendar:
            message.attach("auction.ics", *for_mail(mail.calendar, mail.to))
        message.send()
    except (OSError, ValueError) as error:
        refusal = _final_refusal(error)
        fault = " ".join((refusal or str(error) or type(error).__name__).split())[:200]
        with change():
            waiting.update(last_fault=fault, refused_at=now if refusal else None)
        if not refusal:
            raise
        log.error("mail %s was refused for good, and is given up", mail.id)
        return
    with change():
        waiting.update(sent_at=now, last_fault="")


def _final_refusal(error: Exception) -> str | None:
    """The cause, if this letter will never be taken: a reply of 5xx to its recipient or its text.

    Such a reply to our sign-in or our sender is about our settings. Once those are mended, every
    letter that has waited can still go.
    """
    match error:
        case SMTPRecipientsRefused():
            [(code, said)] = error.recipients.values()
        case SMTPDataError():
            code, said = error.smtp_code, force_bytes(error.smtp_error)
        case ValueError() if str(error).startswith("Invalid address"):  # Django's own check.
            return "This address cannot be written in an e-mail."
        case _:
            return None
    if code < 500 or code == SIGN_IN_FIRST:
        return None
    return f"{code} {said.decode(errors='replace')}"
