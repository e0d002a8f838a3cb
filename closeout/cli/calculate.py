"""`closeout calculate` and `closeout schema`."""

import gc
import json
from pathlib import Path

import click

from closeout.cli.output import BadInput
from closeout.cli.result_tables import print_result
from rulebook import calculation
from rulebook.case import Case
from rulebook.case_file import MOST_BYTES, read_case
from rulebook.result import Result
from rulebook.values import Faults

MOST_FAULTS_SHOWN = 50


def work_out(path: Path) -> tuple[Case, Result]:
    try:
        with path.open("rb") as file:
            case = read_case(file.read(MOST_BYTES + 1))
        return case, calculation.calculate(case)
    except OSError as error:
        raise BadInput(f"{path}: {error.strerror}") from None
    except Faults as error:
        lines = [f"{path}: {line}" for line in error.lines()[:MOST_FAULTS_SHOWN]]
        if (more := len(error.faults) - MOST_FAULTS_SHOWN) > 0:
            lines.append(f"and {more} more faults")
        raise BadInput("\n".join(lines)) from None


@click.command()
@click.argument("cases", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option("--json", "as_json", is_flag=True, help="Print one result a line, as JSON.")
@click.option("--working", is_flag=True, help="Show clause, formula and inputs of each figure.")
def calculate(cases: tuple[Path, ...], as_json: bool, working: bool) -> None:
    """Work out case files offline."""
    gc.disable()  # Many small objects and no cycles: collecting would cost a fifth of the time.
    # All are worked out before any is printed, so that a bad file leaves no partial output.
    for case, result in [work_out(path) for path in cases]:
        if as_json:
            click.echo(result.as_json(working=working))
        else:
            print_result(case, result, working=working)


@click.command()
@click.argument("which", type=click.Choice(["case", "result"]))
def schema(which: str) -> None:
    """Print the JSON Schema of the case file or of its result."""
    body = (Case if which == "case" else Result).model_json_schema()
    dialect = "https://json-schema.org/draft/2020-12/schema"
    click.echo(json.dumps({"$schema": dialect, **body}, indent=1))
