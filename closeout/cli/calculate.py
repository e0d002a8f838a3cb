"""`closeout calculate` and `closeout schema`."""

import gc
import json
from pathlib import Path

import click

from closeout import cases
from closeout.cli.result_tables import print_result
from closeout_core.rulebook.house.rules import HouseRules
from closeout_core.values import Frozen, json_schema

MODELS: dict[str, type[Frozen]] = {"case": cases.Case, "result": cases.Result, "rules": HouseRules}


@click.command()
@click.argument(
    "paths", metavar="CASE...", nargs=-1, required=True, type=click.Path(path_type=Path)
)
@click.option("--json", "as_json", is_flag=True, help="Print one result a line, as JSON.")
@click.option("--working", is_flag=True, help="Show clause, formula and inputs of each figure.")
def calculate(paths: tuple[Path, ...], as_json: bool, working: bool) -> None:
    """Work out case files offline."""
    gc.disable()  # Many small objects and no cycles: collecting would cost a fifth of the time.
    # All are worked out before any is printed, so that a bad file leaves no partial output.
    read = [(cases.read_case(path), str(path)) for path in paths]
    for case, result in [(case, cases.calculate(case, source=path)) for case, path in read]:
        if as_json:
            click.echo(result.as_json(working=working))
        else:
            print_result(case, result, working=working)


@click.command()
@click.argument("which", type=click.Choice(list(MODELS)))
def schema(which: str) -> None:
    """Print the JSON Schema of the case file, of its result or of the rules file."""
    click.echo(json.dumps(json_schema(MODELS[which]), indent=1))
