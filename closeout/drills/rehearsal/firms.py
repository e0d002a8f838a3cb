"""The licences, agreements and appointments that a rehearsal's case implies."""

import base64
from collections.abc import Collection, Iterable, Sequence

from closeout.drills.rehearsal.operators import Json, Operators
from closeout_core.rulebook.case import Case
from closeout_core.tables import Cell, write_csv


class Arrangements:
    """The firms' arrangements in one rehearsal, made through the API."""

    def __init__(self, case: Case, operators: Operators, coordinators: dict[str, str]) -> None:
        self.case, self.operators, self.coordinators = case, operators, coordinators
        self.currencies = sorted({case.currency, *case.fx})
        self.selected = {
            (sale.group, bid.member, bid.by)
            for sale in case.dm_auctions
            for bid in sale.bids
            if bid.by and bid.by != bid.member
        }
        obliged = {
            *(code for sale in case.dm_auctions for code in sale.mandatory),
            *(code for auction in case.hedging_auctions for code in auction.invited),
            *(code for _, *pair in self.selected for code in pair),
        }
        members = [c for c in case.survivors if case.members[c].requirements or c in obliged]
        self.members = members or case.survivors  # The others are clients.

    def make(self) -> None:
        if not self.members:
            return
        places = [(code, group) for code in self.members for group in self.case.relevant]
        every = " ".join(self.currencies)
        self._import("licences", ("member", "group", "currency"), [(*p, every) for p in places])
        accounts = [(*place, f"OWN-{n}", "own", every) for n, place in enumerate(places)]
        self._import("accounts", ("member", "group", "account", "kind", "currencies"), accounts)
        quoting = {(code, a.group) for a in self.case.hedging_auctions for code in a.invited}
        for code, group in sorted(quoting):
            scope = {"group": group, "currencies": self.currencies}
            signed = self._post(code, "participants/agreement/", scope)
            self.operators.post(f"participants/{signed}/countersignature/")
        for group, code, bidder in sorted(self.selected):
            named = {"kind": "selected_participant", "appointee": bidder, "group": group}
            self._post(
                bidder, f"appointments/{self._post(code, 'appointments/', named)}/acceptance/"
            )
        voluntary = {
            (sale.group, code) for sale in self.case.dm_auctions for code in sale.voluntary
        }
        for group, code in sorted(voluntary):
            if code not in self.members:
                consent = {"kind": "client", "appointee": code, "group": group}
                self._post(self.members[0], "appointments/", consent)

    def oblige(self, group: str, mandatory: Collection[str]) -> None:
        """Import volumes for exactly these firms, so the server works out that they must bid."""
        day = self.case.date
        rows = [(code, group, day, "own", int(code in mandatory)) for code in self.members]
        if rows:
            self._import("volumes", ("member", "group", "date", "kind", "volume"), rows)

    def _post(self, code: str, path: str, body: Json | None = None) -> object:
        return self.operators.send("POST", path, self.coordinators[code], body).get("id")

    def _import(self, table: str, header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
        content = base64.b64encode(write_csv(header, rows)).decode()
        previewed = self.operators.post(
            f"imports/{table}/", {"name": f"{table}.csv", "content": content}
        )
        self.operators.post(f"imports/{previewed['id']}/application/")
