# The first that is new enough, unless PYTHON names one.
PYTHON ?= $(shell for each in python3 python3.13 python3.12 python3.11; do \
  $$each -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && echo $$each && break; done)
BIN := .venv/bin
export PIP_DISABLE_PIP_VERSION_CHECK := 1

.PHONY: demo test install lint bench chaos

demo: .venv/runs
	$(BIN)/closeout demo

test: install
	$(BIN)/pytest -n 2 --dist worksteal

bench: install
	$(BIN)/python -m benchmarks.load $(ARGS)

chaos: install
	$(BIN)/python -m chaos $(ARGS)

install: .venv/installed

lint: install
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[lint]'
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

.venv/pyvenv.cfg:
	@test -n "$(PYTHON)" || { echo "Closeout needs Python 3.11 or later. Name it: make PYTHON=/path/to/python"; exit 1; }
	@echo "Setting up .venv. The first time, this takes a minute or two."
	$(PYTHON) -m venv .venv || { rm -f $@; exit 1; }

# The demo does not wait for the test tools.
.venv/runs: .venv/pyvenv.cfg pyproject.toml constraints.txt
	$(BIN)/pip install --quiet --constraint constraints.txt --editable .
	@touch $@

.venv/installed: .venv/pyvenv.cfg pyproject.toml constraints.txt
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[test]'
	@touch $@ .venv/runs
