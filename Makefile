PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# The demo needs only the program; everything else needs the tools of development too.
PROGRAM := $(VENV)/.program
READY := $(VENV)/.ready
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -q --dist worksteal
# These run whole stations, browsers and documents. CI runs them as well as `make test`.
LONG := tests/aeronoise/cli/test_collect.py tests/aeronoise/cli/test_verdict_cases.py \
	tests/aeronoise/demo/test_demo.py tests/aeronoise/office/documents tests/aeronoise/office/mail \
	tests/aeronoise/public tests/aeronoise/station tests/aeronoise/web/test_addresses_page.py \
	tests/aeronoise/web/test_browser.py tests/aeronoise/web/test_notices.py \
	tests/aeronoise/web/test_review.py tests/aeronoise/web/test_roles.py \
	tests/aeronoise/web/test_scene.py tests/ingest/test_faults.py tests/promises tests/test_year.py
# Costly properties, scores and clusters. CI runs them last, if its time allows.
SLOW := tests/aeronoise/office/documents/test_cases.py tests/aeronoise/office/documents/test_revisions.py \
	tests/aeronoise/office/zones/test_refine.py tests/aeronoise/results/test_cluster.py \
	tests/aeronoise/results/test_running_month.py tests/aeronoise/web/test_upload.py \
	tests/ingest/detection/test_detection.py tests/ingest/files/test_habits_property.py \
	tests/ingest/files/test_round_trip.py tests/processing/compliance/test_spoilt_weeks.py \
	tests/processing/correlation/test_scores.py tests/processing/correlation/test_sound.py \
	tests/processing/levels/test_account.py tests/test_guides.py

.PHONY: demo test test-long test-slow lint bench catalogues env

demo: $(PROGRAM)
	$(BIN)/aeronoise demo --out demo-out
	@echo "To use these commands, first run: . $(BIN)/activate"

test: $(READY)
	$(PYTEST) -n auto --maxprocesses 4 $(addprefix --ignore=,$(LONG) $(SLOW))

# These wait much on brokers and browsers, so two cores keep three of them going.
test-long: $(READY)
	$(PYTEST) -n 3 $(LONG) $(addprefix --ignore=,$(SLOW))

test-slow: $(READY)
	$(PYTEST) -n auto --maxprocesses 4 $(SLOW)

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

$(PROGRAM): pyproject.toml requirements.txt
	$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "aeronoise needs Python 3.11 or later")'
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install -q $(PIP_FLAGS) -c requirements.txt -e .
	touch $@

$(READY): $(PROGRAM)
	$(BIN)/python -m pip install -q $(PIP_FLAGS) -r requirements.txt
	touch $@
