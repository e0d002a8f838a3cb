"""What firms are told in their access areas. Every firm gets the same words at the same moment."""

from collections import defaultdict
from datetime import datetime, timedelta

from django.db.models import Q, QuerySet

from auctions.access import taking_part
from auctions.lots import lots_of
from auctions.models import Auction
from auctions.ranking import Rankings
from auctions.views import if_missed
from journal import jobs
from journal.entries import CLOCK
from journal.locks import change, locked
from journal.times import dated, timed
from members import appointments
from members.defaults.models import Default
from members.models import Appointment, Member, Role
from members.notices import calendar, sending
from members.notices.models import Notice
from members.policy import Policy

LONGEST_WARNING = timedelta(minutes=15)


def at(auction: Auction, moment: datetime | None) -> str:
    return timed(moment, auction.default.house.zone)


def _firms(auction: Auction) -> QuerySet[Member]:
    bidders = auction.mandates.filter(active=True).values("bidder")
    concerned = Q(id__in=auction.invitations.values("member")) | Q(id__in=bidders)
    return Member.objects.filter(concerned, defaulted_at=None)


def _entry(auction: Auction, now: datetime) -> str:
    assert auction.opens_at and auction.closes_at
    return calendar.event(
        auction.default.house,
        str(auction.id),
        str(auction),
        auction.opens_at,
        auction.closes_at,
        now,
        cancelled=auction.state == Auction.State.CANCELLED,
    )


def link(auction: Auction) -> str:
    return f"/auctions/{auction.id}/"


def declared(default: Default, now: datetime) -> None:
    text = (
        f"{default.member} is in default, with {dated(default.opening.date)} as the day of "
        "termination. Please have your traders ready: invitations to auctions will follow here."
    )
    firms = default.house.members.filter(defaulted_at=None)
    sending.send(
        firms, "default", "A default management process has begun", text, "/auctions/", now
    )


def invite(auction: Auction, now: datetime, only: Member | None = None) -> None:
    opens, closes = at(auction, auction.opens_at), at(auction, auction.closes_at)
    window = f"{auction} is open from {opens} to {closes}."
    reasons = {each["member"]: each["reason"] for each in auction.obligations if each["mandatory"]}
    firms = [only] if only else list(_firms(auction))
    texts = {
        firm.code: f"{window} You may bid for a firm that has appointed you." for firm in firms
    }
    unable, ranks = _unable_appointees(auction), Rankings(auction.default)
    for invitation in auction.invitations.select_related("member"):
        code = invitation.member.code
        duty = "Your firm must bid." if invitation.mandatory else "Your firm may bid."
        parts = (window, duty, reasons.get(code), if_missed(auction, invitation, ranks))
        texts[code] = " ".join(filter(None, (*parts, *unable[invitation.member_id])))
    subject = f"Invitation to {auction}, closing {at(auction, auction.closes_at)}"
    sending.send(firms, "invitation", subject, texts, link(auction), now, _entry(auction, now))
    if not only:
        _plan_reminder(auction)


def _unable_appointees(auction: Auction) -> dict[int, list[str]]:
    """What to tell each firm whose Selected Auction Participant cannot bid, as it counts on it."""
    told = defaultdict(list)
    if auction.format.appointee_takes_award:
        mandated = set(auction.mandates.filter(active=True).values_list("member", "bidder"))
        made = appointments.in_force().filter(kind=auction.format.appointee, group=auction.group)
        for each in made.select_related("appointee"):
            if (each.member_id, each.appointee_id) not in mandated:
                text = f"{each.appointee} has no {auction.currency} licence, so cannot bid for you."
                told[each.member_id].append(text)
    return told


def extended(auction: Auction, now: datetime) -> None:
    subject = f"{auction} now closes {at(auction, auction.closes_at)}"
    text = f"{auction.notice}\n\nBids already placed stand."
    sending.send(_firms(auction), "change", subject, text, link(auction), now, _entry(auction, now))
    _plan_reminder(auction)


def held(auction: Auction, now: datetime) -> None:
    sending.send(
        _firms(auction), "change", f"{auction} is held", auction.notice, link(auction), now
    )


def cancelled(auction: Auction, now: datetime) -> None:
    text = f"{auction.notice}\n\nNo bid will be opened, and the auction counts for no ratio."
    subject = f"{auction} is cancelled"
    sending.send(_firms(auction), "change", subject, text, link(auction), now, _entry(auction, now))


def decided(auction: Auction, now: datetime) -> None:
    text = "Your firm's result, and what it does to your contribution, is on the auction's page."
    sending.send(_firms(auction), "result", f"Result of {auction}", text, link(auction), now)
    if auction.format.sells_portfolio:
        thresholds_told(auction.default, auction.terms.group, auction.currency, now)


def thresholds_told(default: Default, group: str, currency: str, now: datetime) -> None:
    """Tell the bidders of earlier auctions, once each, that a sale has ended the withholding."""
    lots = lots_of(default, group, currency)
    due = [sale.auction for sale in lots.closed if sale.unsold and lots.is_sold(sale.terms.lot)]
    text = (
        "Its trades are now wholly sold. Its Juniorization Threshold, and what your firm's bid "
        "does to your contribution, are on the auction's page."
    )
    for auction in due:
        told = Notice.objects.filter(member__in=_firms(auction), link=link(auction), text=text)
        if not told.exists() and auction.format.steps():
            subject = f"Bids in {auction} are now classified"
            sending.send(_firms(auction), "result", subject, text, link(auction), now)


def _reminder_time(auction: Auction) -> datetime:
    assert auction.opens_at and auction.closes_at
    return auction.closes_at - min(LONGEST_WARNING, (auction.closes_at - auction.opens_at) / 3)


def _plan_reminder(auction: Auction) -> None:
    jobs.schedule("auction.remind", auction.id, _reminder_time(auction))


def remind(auction_id: str, now: datetime) -> None:
    """Remind the firms that must bid and have not, and those they appointed, once a deadline."""
    with change():
        auction = locked(Auction(id=auction_id))
        due = auction.status(now) == "open" and now >= _reminder_time(auction)
        if not due or auction.reminded_for == auction.closes_at:
            return
        auction.reminded_for = auction.closes_at
        auction.save(update_fields=["reminded_for"])
        withdrawn = dict(auction.bids.values_list("member", "withdrawn"))
        mandatory = taking_part(auction).filter(mandatory=True).values_list("member", flat=True)
        silent = [member for member in mandatory if withdrawn.get(member, True)]
        appointed = auction.mandates.filter(active=True, member__in=silent).values("bidder")
        firms = list(_firms(auction).filter(Q(id__in=silent) | Q(id__in=appointed)))
        subject = f"Reminder: {auction} closes {at(auction, auction.closes_at)}"
        text = "A mandatory bid of yours, or one that you were appointed for, is still missing."
        sending.send(firms, "reminder", subject, text, link(auction), now)
        auction.log(now, CLOCK, "auction.reminded", members=[firm.code for firm in firms])


def appointment(by: Role, made: Appointment, verb: str, now: datetime) -> None:
    other = made.appointee if by.firm == made.member else made.member
    text = f"{made.member} has named {made.appointee}: {made.get_kind_display()} in {made.group}."
    if not made.accepted_at and not made.ended_at:
        text += " It takes effect once a coordinator of your firm accepts it."
    if made.kind == Appointment.Kind.SELECTED and not made.ended_at:
        text += f" It covers only the currencies for which {made.appointee} has a licence."
    sending.send([other], "appointment", f"An appointment was {verb}", text, "/firm/", now)


def policy_changed(by: Role, policy: Policy, now: datetime) -> None:
    """Tell a firm that its rule on approving bids has changed.

    One coordinator can lift the second pair of eyes, but not unseen.
    """
    need = "now need" if policy.bids_need_approval else "no longer need"
    subject = f"Your firm's bids {need} a second person's approval"
    sending.send([by.firm], "access", subject, f"{by} has changed this.", "/firm/", now)
