"""`closeout trades`: check, list, value and settle swaps from their files, with no database."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from decimal import Decimal, InvalidOperation
from functools import wraps
from itertools import islice
from pathlib import Path
from typing import Any

import click

from closeout.books import Book, MarginSettings, read_book
from closeout.cli.output import plain
from closeout.cli.trades_tables import print_checks, print_flows, print_settlement, print_valuation
from closeout.errors import BadInput
from closeout_core.bulk import quiet_gc

DAY = click.DateTime(["%Y-%m-%d"])
PATH = click.Path(path_type=Path)
USUAL = MarginSettings()


@click.group()
def trades() -> None:
    """Check, list, value and settle swaps from FpML, CSV or XLSX files."""


def reads_book(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command the shared options, and hands it what they name as a Book."""

    @click.argument("files", nargs=-1, required=True, type=PATH)
    @click.option("--as-of", type=DAY, metavar="YYYY-MM-DD", help="By default, today in UTC.")
    @click.option("--market", type=PATH, metavar="DIR", help="Curves, fixings and holidays.")
    @click.option("--party", metavar="ID", help="Whose side to take in FpML; else the first named.")
    @click.option("--encoding", metavar="NAME", help="The code page of a table not in Unicode.")
    @click.option("--json", "as_json", is_flag=True, help="Print JSON instead of tables.")
    @wraps(command)
    def run(
        files: tuple[Path, ...],
        as_of: datetime | None,
        market: Path | None,
        party: str | None,
        encoding: str | None,
        **options: Any,
    ) -> None:
        day = (as_of or datetime.now(UTC)).date()
        book = read_book(files, day, market=market, party=party, encoding=encoding)
        say(book.notes)
        command(book, **options)

    return quiet_gc()(run)


def say(notes: Iterable[str]) -> None:
    for note in notes:
        click.echo(f"Note: {plain(note)}", err=True)


def print_trades(rows: Iterable[dict[str, Any]], **beside: object) -> None:
    """Print JSON a few trades at a time, as a large book's cash flows would not fit in memory."""
    out, rows, comma = sys.stdout, iter(rows), ""
    out.write('{"trades": [')
    while some := list(islice(rows, 100)):
        out.write(comma + json.dumps(some, check_circular=False)[1:-1])
        comma = ", "
    rest = "".join(f", {json.dumps(name)}: {json.dumps(part)}" for name, part in beside.items())
    out.write(f"]{rest}}}\n")
    out.flush()


@trades.command()
@reads_book
def check(book: Book, as_json: bool) -> None:
    """Say which trades can be cleared, with every reason against the others."""
    reasons = book.check()
    if not as_json:
        print_checks(book.trades, reasons, book.as_of)
        return
    print_trades(
        {
            "id": trade.id,
            "eligible": not against,
            "reasons": [{"clause": each.clause, "message": each.message} for each in against],
        }
        for trade, against in zip(book.trades, reasons, strict=True)
    )


@trades.command()
@reads_book
def cashflows(book: Book, as_json: bool) -> None:
    """List every calculation period with its dates, rate and amount."""
    listed = book.cash_flows()
    if as_json:
        print_trades(flows.as_json() for flows in listed)
    else:
        for flows in listed:
            print_flows(flows)


@trades.command()
@reads_book
@click.option("--confidence", default=str(USUAL.confidence), show_default=True, metavar="LEVEL")
@click.option("--horizon", default=USUAL.horizon, show_default=True, help="Rows in a scenario.")
@click.option("--look-back", default=USUAL.look_back, show_default=True, help="Scenarios.")
@click.option(
    "--stress",
    type=(DAY, DAY),
    multiple=True,
    metavar="FIRST LAST",
    help="A stress period, whose margin is a floor. May be repeated.",
)
def value(
    book: Book,
    as_json: bool,
    confidence: str,
    horizon: int,
    look_back: int,
    stress: tuple[tuple[datetime, datetime], ...],
) -> None:
    """Value each trade, and give each currency's DV01 and Initial Margin."""
    periods = tuple((first.date(), last.date()) for first, last in stress)
    try:
        settings = MarginSettings(Decimal(confidence), horizon, look_back, periods)
    except InvalidOperation:
        raise BadInput(f"--confidence {confidence} is not a number such as 0.995") from None
    except ValueError as error:
        raise BadInput(error) from None
    with progress_bar() as progress:
        valuation = book.value(settings, progress=progress)
    say(valuation.notes)
    if as_json:
        print_trades(valuation.json_rows(), **valuation.as_json(trades=False))
    else:
        print_valuation(valuation)


@trades.command()
@reads_book
@click.option("--working", is_flag=True, help="Under the tables, show each trade's arithmetic.")
def settle(book: Book, as_json: bool, working: bool) -> None:
    """Give the day's Variation Settlement and Price Alignment of trades held since the last."""
    settlement = book.settle()
    say(settlement.notes)
    if as_json:
        print_trades((row.as_json() for row in settlement.rows), **settlement.summary())
    else:
        print_settlement(settlement, working)


@contextmanager
def progress_bar() -> Iterator[Callable[[float, str], None]]:
    """A callback that moves a progress bar, which is shown on a terminal only."""
    with click.progressbar(
        length=100, label="Valuing", file=sys.stderr, hidden=not sys.stderr.isatty()
    ) as bar:
        yield lambda share, _: bar.update(int(100 * share) - bar.pos)
