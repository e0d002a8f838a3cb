#!/usr/bin/env python
"""Django's own commands, such as makemigrations. Users need only `closeout`."""

import sys

from django.core.management import execute_from_command_line

from closeout.server import environment

if __name__ == "__main__":
    environment.prepare()
    execute_from_command_line(sys.argv)
