"""`closeout rules`."""

from pathlib import Path

import click

from closeout.cli.output import print_table
from closeout.errors import BadInput
from closeout_core.rulebook.house.plain_words import provisions
from closeout_core.rulebook.house.rules_file import MOST_BYTES, read_rules
from closeout_core.values import Faults


@click.command()
@click.argument("path", metavar="FILE", type=click.Path(path_type=Path))
@click.option("--json", "as_json", is_flag=True, help="Print the rules as JSON.")
def rules(path: Path, as_json: bool) -> None:
    """Check a rules file, and say in plain words what it states."""
    try:
        with path.open("rb") as file:
            read = read_rules(file.read(MOST_BYTES + 1)).rules
    except OSError as error:
        raise BadInput(f"{path}: {error.strerror}") from None
    except Faults as faults:
        raise BadInput("\n".join(f"{path}: {line}" for line in faults.lines())) from None
    if as_json:
        click.echo(read.model_dump_json())
        return
    rows = [(each.topic, each.clause or "", each.text) for each in provisions(read)]
    print_table(read.identity, ["Topic", "Clause", "Rule"], rows)
