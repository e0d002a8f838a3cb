"""Anyone outside the clearing house acknowledges this before downloading a portfolio."""

from datetime import datetime

from journal.locks import change
from journal.refusals import Refusal
from members.defaults.models import Default
from members.models import DMC, FIRM, Role

UNDERTAKING = (
    "The defaulter's portfolio, and the terms of its auctions, are confidential. I will use them "
    "only for my part in this default, and share them only with those who need them for that. "
    "I will not trade on them otherwise. Each download is recorded."
)


class NotAcknowledged(Refusal):
    """The refusal of a download before its confidentiality is acknowledged."""

    def __init__(self, default: Default) -> None:
        where = f"/api/v1/defaults/{default.id}/confidentiality/"
        super().__init__("confidentiality", f"First acknowledge this at {where}: {UNDERTAKING}")


def acknowledge(by: Role, default: Default, now: datetime) -> None:
    by.require(*FIRM, DMC)
    with change():
        if default.acknowledgements.get_or_create(role=by, defaults={"at": now})[1]:
            default.log(now, by, "confidentiality.acknowledged", default.id, text=UNDERTAKING)


def has_acknowledged(role: Role, default: Default) -> bool:
    return role.for_house or default.acknowledgements.filter(role=role).exists()
