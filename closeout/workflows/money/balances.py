"""Money steps that set balances: saving the house, a group or a member, and importing a file."""

from collections.abc import Iterable
from datetime import datetime

from pydantic import BaseModel

from closeout.workflows import house_setup, imports
from closeout.workflows.money import figures
from closeout.workflows.money.figures import Figures
from closeout.workflows.money.steps import MoneyStep, Tried
from journal.edits import Edit, in_words
from members import firms, house
from members.defaults.actions import HouseAction, Wording
from members.firms import MemberDetails
from members.house import GroupDetails, HouseDetails
from members.models import House, Member, Role


class HouseEdit(HouseDetails, Edit[HouseDetails]):
    """The clearing house's details, with what they were edited from."""


class GroupEdit(GroupDetails, Edit[GroupDetails]):
    """A liquidation group's details, with what they were edited from."""


class MemberEdit(MemberDetails, Edit[MemberDetails]):
    """A member's details, with what they were edited from."""


def _besides(was: BaseModel | None, wanted: BaseModel, fields: Iterable[str]) -> dict[str, str]:
    """What else an edit changes, which is no money but is approved with it."""
    pairs = {f: (in_words(getattr(was, f, None)), in_words(getattr(wanted, f))) for f in fields}
    return {
        field.replace("_", " ").capitalize(): f"{new} (was {old})"
        for field, (old, new) in pairs.items()
        if old != new
    }


class SaveHouse(HouseAction[HouseEdit, Tried[HouseEdit]], MoneyStep[HouseEdit, None]):
    """Saving the clearing house's details and its own resources."""

    key, payload_model = "save_house", Tried[HouseEdit]

    def subject(self, payload: Tried[HouseEdit]) -> tuple[None, int]:
        return None, self.house.id

    def _today(self) -> HouseDetails:
        return house.details_of(House.objects.get(id=self.house.id))

    def pinned(self, by: Role, given: HouseEdit, now: datetime) -> HouseEdit:
        today = self._today()
        return HouseEdit(**dict(given.onto(today, HouseDetails)), made_from=today)

    def apply(self, by: Role, given: HouseEdit, now: datetime) -> None:
        house_setup.save_house(by, given.onto(self._today(), HouseDetails), now)

    def figures(self, given: HouseEdit) -> Figures:
        return figures.of_house(self.house)

    def describe(self, given: HouseEdit) -> Wording:
        rest = _besides(given.made_from, given, ("name", "time_zone"))
        return Wording("Change the clearing house's own funds", rest)


class SaveGroup(HouseAction[GroupEdit, Tried[GroupEdit]], MoneyStep[GroupEdit, GroupDetails]):
    """Saving a liquidation group and its total margin."""

    key, payload_model = "save_group", Tried[GroupEdit]

    def subject(self, payload: Tried[GroupEdit]) -> tuple[None, str]:
        return None, payload.given.code

    def pinned(self, by: Role, given: GroupEdit, now: datetime) -> GroupEdit:
        today = house.group_details(self.house, given.code)
        return GroupEdit(**dict(given.onto(today, GroupDetails)), made_from=today)

    def apply(self, by: Role, given: GroupEdit, now: datetime) -> GroupDetails:
        details = given.onto(house.group_details(self.house, given.code), GroupDetails)
        house.save_group(by, details, now)
        return details

    def figures(self, given: GroupEdit) -> Figures:
        return figures.of_house(self.house)

    def describe(self, given: GroupEdit) -> Wording:
        title = f"{'Change' if given.made_from else 'Add'} the liquidation group {given.code}"
        return Wording(title, _besides(given.made_from, given, ("name",)))


class SaveMember(HouseAction[MemberEdit, Tried[MemberEdit]], MoneyStep[MemberEdit, Member]):
    """Saving a member, with its balances and requirements."""

    key, payload_model = "save_member", Tried[MemberEdit]

    def subject(self, payload: Tried[MemberEdit]) -> tuple[None, str]:
        return None, payload.given.code

    def pinned(self, by: Role, given: MemberEdit, now: datetime) -> MemberEdit:
        today = firms.member_details(self.house, given.code)
        wanted = given.onto(today, MemberDetails)
        # What a member holds stays as it is unless it is stated.
        kept = {"contribution": today.held} if today and wanted.contribution is None else {}
        kept |= (
            {"excess": today.excess} if today and "excess" not in wanted.model_fields_set else {}
        )
        return MemberEdit(**dict(wanted) | kept, made_from=today)

    def apply(self, by: Role, given: MemberEdit, now: datetime) -> Member:
        today = firms.member_details(self.house, given.code)
        return house_setup.save_member(by, given.onto(today, MemberDetails), now)

    def figures(self, given: MemberEdit) -> Figures:
        return figures.of_members(self.house, given.code)

    def facts(self, payload: Tried[MemberEdit], now: datetime) -> dict[str, str]:
        known = self.house.members.filter(code=payload.given.code).exists()
        return {"A member already": "yes" if known else "no", **super().facts(payload, now)}

    def describe(self, given: MemberEdit) -> Wording:
        known = firms.full_names(self.house).get(given.code)
        title = f"Change {known}" if known else f"Add the member {given.code}"
        return Wording(title, _besides(given.made_from, given, ("name", "licences")))


class ApplyImport(
    HouseAction[imports.Previewed, Tried[imports.Previewed]], MoneyStep[imports.Previewed, None]
):
    """Applying a previewed import."""

    key, payload_model = "apply_import", Tried[imports.Previewed]
    is_quick = False

    def subject(self, payload: Tried[imports.Previewed]) -> tuple[None, int]:
        return None, payload.given.id

    def pinned(self, by: Role, given: imports.Previewed, now: datetime) -> imports.Previewed:
        self.preview, previewed = imports.try_out(by, given, now)
        return previewed

    def apply(self, by: Role, given: imports.Previewed, now: datetime) -> None:
        imports.apply(by, given.id, now, given.made_from)

    def figures(self, given: imports.Previewed) -> Figures:
        return figures.of_members(self.house)

    def describe(self, given: imports.Previewed) -> Wording:
        seen = self.preview
        rows = {"New or changed rows": seen.added, "Rows replaced or removed": seen.removed}
        summary = {name: "\n".join(map(", ".join, each)) for name, each in rows.items() if each}
        return Wording(f"Import {seen.kind} from {seen.name}", summary)
