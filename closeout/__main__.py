from closeout.cli import main

main(prog_name="closeout")
