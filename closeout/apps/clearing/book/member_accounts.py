"""The member's account that a book is opened for, which is made if the member lacks it."""

from members.models import Account, LiquidationGroup, Member


def account_for(
    member: Member, code: str, kind: str, group: LiquidationGroup, currencies: tuple[str, ...] = ()
) -> Account:
    licensed = member.licences.filter(group=group).values_list("currency", flat=True)
    details = {"kind": kind, "group": group, "currencies": sorted(set(currencies or licensed))}
    return member.accounts.get_or_create(code=code, defaults=details)[0]
