PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
READY := $(VENV)/.ready

.PHONY: demo test lint bench catalogues env

demo: $(READY)
	$(BIN)/aeronoise demo --out demo-out
	@echo "To use these commands, first run: . $(BIN)/activate"

test: $(READY)
	$(BIN)/python -m pytest -q -n auto --maxprocesses 4 --dist worksteal

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

bench: $(READY)
	$(BIN)/python -m benchmarks $(ONLY)

catalogues: $(READY)
	$(BIN)/python -m tools.catalogues $(ADD)

env: $(READY)

$(READY): pyproject.toml requirements.txt
	$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "aeronoise needs Python 3.11 or later")'
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install -q $(PIP_FLAGS) -r requirements.txt
	$(BIN)/python -m pip install -q --no-deps -e .
	touch $@
