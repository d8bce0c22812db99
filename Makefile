# Each target makes the virtual environment that it needs. Only Python 3.11 or later must be installed.
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo test lint wheel-check check-types check-weeks check-scans audit bench fuzz catalogue pictures

demo: $(VENV)/.installed
	$(BIN)/reliexam demo

test: $(VENV)/.installed-test
	$(BIN)/python -m compileall -q reliexam
	$(BIN)/pytest -q -n auto --dist worksteal

lint: $(VENV)/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Installs a wheel into an empty environment, and runs the demo from outside the checkout.
wheel-check:
	set -e; work=$$(mktemp -d); trap 'rm -rf "$$work"' EXIT; \
	$(PYTHON) -m venv "$$work/venv"; \
	"$$work/venv/bin/pip" wheel -q --no-deps -w "$$work" .; \
	"$$work/venv/bin/pip" install -q --no-compile "$$work"/*.whl; \
	cd "$$work" && venv/bin/reliexam demo

# The long checks. They take from minutes to an hour, so CI runs a seeded share of them.
check-types: $(VENV)/.installed-test
	RELIEXAM_VARIANTS=1000 $(BIN)/pytest -q -n auto tests/problems/test_every_type.py

check-weeks: $(VENV)/.installed-test
	RELIEXAM_WEEKS=1000 $(BIN)/pytest -q tests/results/test_random_weeks.py tests/results/test_random_edits.py tests/record/test_migration.py

check-scans: $(VENV)/.installed-test
	RELIEXAM_SCRIPTS=100 $(BIN)/pytest -q tests/scans/test_whole_trip.py

audit: $(VENV)/.installed
	$(BIN)/reliexam audit --variants 2000

bench: $(VENV)/.installed-test
	$(BIN)/python -m compileall -q reliexam
	$(BIN)/python benchmarks/speed.py
	$(BIN)/python benchmarks/serve.py
	$(BIN)/python benchmarks/desk.py
	$(BIN)/python benchmarks/scans.py
	$(BIN)/python benchmarks/handwriting.py

fuzz: $(VENV)/.installed-test
	$(BIN)/python benchmarks/fuzz_answers.py 180
	$(BIN)/python benchmarks/fuzz_tables.py 180

catalogue: $(VENV)/.installed
	$(BIN)/python docs/catalogue.py
	$(BIN)/python docs/holds.py

pictures: $(VENV)/.installed-test
	$(BIN)/python docs/pictures.py

$(VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install -q --disable-pip-version-check -e .
	touch $@

$(VENV)/.installed-%: $(VENV)/.installed
	$(BIN)/pip install -q --disable-pip-version-check -e ".[$*]"
	touch $@
