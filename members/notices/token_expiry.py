"""A token that is used a few times a year must not be found dead on the day of a default."""

from datetime import datetime

from journal.locks import change, locked
from journal.times import timed
from members.notices import mail, sending
from members.tokens import WARNING, unrevoked


def remind(token_id: str, now: datetime) -> None:
    with change():
        token = unrevoked().filter(id=token_id, expires_at__lte=now + WARNING).first()
        if token is None or locked(token).reminded:
            return
        unrevoked().filter(id=token_id).update(reminded=True)
        role = token.role
        subject = f"An API token of {role} expires on {timed(token.expires_at, role.house.zone)}"
        text = f'Programs that use the token "{token.name}" stop then. Make a new one before.'
        if role.for_firm:
            sending.send([role.firm], "access", subject, text, "/account/", now)
        elif role.user.email:
            body = f"{text}\n\n{mail.address_of('/account/')}"
            mail.post([mail.letter(role.house, role.user.email, subject, body, now)])
