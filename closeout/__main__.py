"""`python -m closeout`, which is the `closeout` command."""

from closeout.cli import main

main(prog_name="closeout")
