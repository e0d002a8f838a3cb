"""The setting *four eyes on all money*. One operator can switch it on, and only two off."""

from datetime import datetime

from pydantic import Field, StrictBool

from closeout_core.values import Frozen
from journal.locks import change, locked
from journal.refusals import Refusal
from members.defaults.actions import HouseAction, Wording
from members.defaults.models import Proposal
from members.models import OPERATOR, House, Role
from members.people import active_roles

NAME = "Four eyes on all money"


class FourEyes(Frozen):
    """Whether a second operator must approve every change of money."""

    four_eyes_on_money: StrictBool = Field(
        description="Whether a change of money by one operator becomes a proposal."
    )


def setting_of(house: House) -> FourEyes:
    return FourEyes(four_eyes_on_money=house.four_eyes_on_money)


def choose(by: Role, wanted: FourEyes, now: datetime) -> Proposal | None:
    by.require(OPERATOR)
    with change():
        house = locked(by.house)
        if setting_of(house) == wanted:
            return None
        if house.four_eyes_on_money:
            return EndFourEyes(house).propose(by, wanted, now)
        if active_roles().filter(house=house, kind=OPERATOR, sponsor=None).count() < 2:
            message = "Invite a second operator first. Nobody could approve a change, or end this."
            raise Refusal("no_second_operator", message)
        store(by, wanted, now)
    return None


def store(by: Role, setting: FourEyes, now: datetime) -> None:
    House.objects.filter(id=by.house_id).update(**dict(setting))
    by.log(now, "four_eyes.set", by.house_id, **dict(setting))


class EndFourEyes(HouseAction[FourEyes, FourEyes]):
    """Switching the setting off."""

    key, payload_model = "end_four_eyes", FourEyes

    def subject(self, payload: FourEyes) -> tuple[None, int]:
        return None, self.house.id

    def prepare(self, by: Role, given: FourEyes, now: datetime) -> FourEyes:
        return given

    def check(self, by: Role, payload: FourEyes, now: datetime) -> None:
        if not self.house.four_eyes_on_money:
            raise Refusal("already_off", f"{NAME} is off already.")

    def facts(self, payload: FourEyes, now: datetime) -> dict[str, str]:
        return {NAME: "on" if self.house.four_eyes_on_money else "off"}

    def wording(self, by: Role, payload: FourEyes, now: datetime) -> Wording:
        effect = "One operator alone can then change money. The others are told afterwards."
        return Wording(f"Switch off {NAME.lower()}", {NAME: "off (was on)", "Warning": effect})

    def carry_out(self, proposal: Proposal, payload: FourEyes, now: datetime) -> None:
        assert proposal.decided_by
        store(proposal.decided_by, payload, now)
