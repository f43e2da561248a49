PYTHON ?= python3
VENV := .venv
BIN := $(CURDIR)/$(VENV)/bin
RUST := Cargo.toml Cargo.lock $(shell find rust -name '*.rs' -o -name Cargo.toml)
export PYO3_PYTHON := $(BIN)/python

.PHONY: demo test lint format check-install bench validate tables

demo: $(VENV)/built ## Set up, then analyse the example
	@$(BIN)/waloddi analyze examples/ball_bearings.csv

test: $(VENV)/built $(VENV)/dev ## Set up, then run every test, with and without vector instructions
	cargo test --locked -p waloddi-core
	WALODDI_SIMD=scalar cargo test --locked -p waloddi-core
	$(BIN)/pytest

lint: $(VENV)/built $(VENV)/dev
	cargo fmt --all --check
	cargo clippy --locked --workspace --all-targets -- -D warnings
	$(BIN)/ruff format --check
	$(BIN)/ruff check
	$(BIN)/mypy
	$(BIN)/python -m mypy.stubtest --mypy-config-file pyproject.toml waloddi._core

format: $(VENV)/dev
	cargo fmt --all
	$(BIN)/ruff format

# ROUTES="wheel sdist git" checks all three; the last two compile the core again.
check-install: $(VENV)/dev
	PATH="$(BIN):$$PATH" bash .ci/check-install $(ROUTES)

bench: $(VENV)/built $(VENV)/dev $(VENV)/bench ## Print the table of ratios; ARGS=--write-docs saves it
	$(BIN)/pytest benches -q -W default --benchmark-quiet $(ARGS)

validate: $(VENV)/built ## Measure the figures in docs/ again, or only some SECTIONS
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m studies.validate $(SECTIONS)

tables: $(VENV)/built ## Simulate the shipped tables again
	$(BIN)/python -m studies.make_tables

$(VENV)/pyvenv.cfg:
	$(PYTHON) -m venv $(VENV)

$(VENV)/built: $(VENV)/pyvenv.cfg pyproject.toml $(RUST)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	@touch $@

$(VENV)/dev $(VENV)/bench: $(VENV)/%: pyproject.toml | $(VENV)/built
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[$*]'
	@touch $@
