PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test install lint bench chaos

demo: install
	$(BIN)/closeout demo

test: install
	$(BIN)/pytest -n 2 --dist worksteal

bench: install
	$(BIN)/python -m benchmarks.load

chaos: install
	$(BIN)/python -m chaos $(ARGS)

install: .venv/installed

lint: install
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[lint]'
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

.venv/installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Closeout needs Python 3.11 or later: try make PYTHON=python3.11")'
	@echo "Setting up .venv. The first time, this takes a minute or two."
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[test]'
	@touch $@
