"""Every CSV and XLSX that can be fetched, from a house whose users typed formulas everywhere."""

import csv
import io
import re
import zipfile
from itertools import product

from django.urls import reverse
from python_calamine import CalamineWorkbook

from closeout.apps.drills.models import Drill
from closeout.apps.portfolio.models import Batch
from closeout.workflows.imports import KINDS
from closeout_core.swaps.writers import trades_csv
from members.models import Account, Member
from tests import books
from tests.access.routes import ROUTES
from tests.access.scene import all_routes
from tests.closeout.apps.clearing.cast import MONDAY, Floor, swap
from tests.world import quote, uuid_of

TYPED = "=A1;@B2"
FORMULA = re.compile(r"\s*[=+@-]")
NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?")
AMOUNT_AS_TEXT = re.compile(r"([A-Z]{3} )?-[0-9,.]+")


def set_up(world):
    """The arguments that the routes to files take."""
    Member.objects.update(name=TYPED)
    floor = Floor(world, names=("ATL", "CAM"))
    [novation] = floor.submit(swap(TYPED), second="CAM")
    world.operator.do("clearing/runs/", {"day": str(MONDAY)})
    world.wait(0)
    books.load_market(world)
    book = trades_csv([trade._replace(id=TYPED + trade.id) for trade in books.trades()])
    files = {"group": "IRS", "files": [books.upload("book.csv", book)]}
    world.operator.do(f"tasks/{books.run_task(world, 'trades/', files)['id']}/acceptance/")
    world.wait(0)
    hedging = world.announce("hedging", code="+H1", units=2, invited=["ATL"])
    world.atl.bid(hedging, lines=[quote(2, 90000, "-98765.43")])
    world.close()
    world.operator.do(f"{world.default}items/", {"kind": "recovery", "amount": "1", "note": TYPED})
    world.step(f"{world.default}publication/")
    terms = {"code": TYPED, "group": "IRS", "currency": "EUR", "window_seconds": 600}
    task = books.run_task(world, "units/", terms | {"mandatory": ["ATL"]})
    assert world.approve({"id": task["output"]["proposal"]}).status_code == 200
    sale = f"auctions/{task['output']['auction']}/"
    Account.objects.filter(code="HOUSE").update(code=TYPED)
    world.operator.do("drills/", {"name": TYPED})
    return {
        "default_id": [world.default_id],
        "account_id": [floor.ids["ATL"]],
        "instruction_id": [novation["id"]],
        "day": [str(MONDAY)],
        "lot_id": [Batch.objects.first().id],
        "drill_id": [Drill.objects.get().id],
        "auction_id": [uuid_of(sale)],
        "file_id": [file["id"] for file in world.operator.get(sale)["files"]],
        "table": list(KINDS),
        "extension": ["csv", "xlsx"],
        "file_type": ["xlsx"],
    }


def downloads(world, known):
    """Found among the routes, so that a new one is tried too."""
    for name, arguments in all_routes().items():
        person = world.atl if name == "api-statement-file" else world.operator
        if "operator" not in ROUTES[name].get("GET", ()) or not known.keys() >= set(arguments):
            continue
        for values in product(*map(known.get, arguments)):
            url = reverse(name, kwargs=dict(zip(arguments, values, strict=True)))
            if url.endswith((".csv", ".xlsx")) or "file_id" in arguments:
                got = (
                    person.call("GET", url) if name.startswith("api-") else person.browser.get(url)
                )
                if file := re.search(r'"(.*\.(csv|xlsx))"', got.get("Content-Disposition", "")):
                    yield file[1], got.content


def test_every_file_opens_safely_and_negative_amounts_are_numbers(world):
    texts, numbers = {}, {}
    for name, content in downloads(world, set_up(world)):
        assert re.fullmatch(r"\w[\w.-]*", name)
        if name.endswith(".csv"):
            text = content.decode("utf-8-sig")
            cells = [cell for row in csv.reader(io.StringIO(text)) for cell in row]
            # A German spreadsheet splits the same file at its semicolons.
            parts = [part for cell in cells for part in cell.split(";")[1:]]
            for cell in cells + parts:
                assert NUMBER.fullmatch(cell) or not FORMULA.match(cell), name
            numbers[name] = [float(cell) for cell in cells if NUMBER.fullmatch(cell)]
            texts[name] = [cell.replace("'", "") for cell in cells if not NUMBER.fullmatch(cell)]
        else:
            parts = zipfile.ZipFile(io.BytesIO(content))
            assert not any(re.search(rb"<(f|hyperlink)\b", parts.read(p)) for p in parts.namelist())
            book = CalamineWorkbook.from_filelike(io.BytesIO(content))
            rows = [row for n in book.sheet_names for row in book.get_sheet_by_name(n).to_python()]
            texts[name] = [cell for row in rows for cell in row if isinstance(cell, str)]
            numbers[name] = [cell for row in rows for cell in row if isinstance(cell, float)]
        assert not list(filter(AMOUNT_AS_TEXT.fullmatch, texts[name])), name

    def kinds(names):
        return {re.sub(r"-|\d|ATL|DRILL|\..*", "", name) for name in names}

    typed = kinds(name for name in texts if any(TYPED in cell for cell in texts[name]))
    negative = kinds(name for name in numbers if min(numbers[name], default=0) < 0)
    assert typed & negative >= {"upload", "values", "settlement", "report", "statement"}
    assert typed >= {"members", "accounts"} and negative >= {"trades", "positions", "AB"}
    assert kinds(texts) >= {*KINDS, "defaultfund"} and any("DRILL" in name for name in texts)
    assert "statement" in kinds(name for name in numbers if -98765.43 in numbers[name])
