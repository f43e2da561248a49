PYTHON ?= python3
VENV := .venv
BIN := $(CURDIR)/$(VENV)/bin
RUST := Cargo.toml Cargo.lock $(shell find rust -name '*.rs' -o -name Cargo.toml)
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
export PYO3_PYTHON := $(BIN)/python

.PHONY: demo test test-rust test-python lint lint-rust lint-python format check-install bench \
	validate tables

demo: $(VENV)/built ## Set up, then analyse the example
	@$(BIN)/waloddi analyze examples/ball_bearings.csv

test: test-rust test-python ## Set up, then run every test, with and without vector instructions

# A level that the processor lacks falls back to its widest.
test-rust:
	cargo test --locked -p waloddi-core
	cargo test --locked -p waloddi-cells
	for level in scalar sse2 sse4_2 avx2; do \
		WALODDI_SIMD=$$level cargo test --locked --quiet -p waloddi-core --lib || exit 1; done

test-python: $(VENV)/built $(VENV)/dev
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses=2 --dist=worksteal

lint: lint-rust lint-python

lint-rust: | $(VENV)/pyvenv.cfg
	cargo fmt --all --check
	cargo clippy --locked --workspace --all-targets -- -D warnings

lint-python: $(VENV)/built $(VENV)/dev
	$(BIN)/ruff format --check
	$(BIN)/ruff check
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy
	$(BIN)/python -m mypy.stubtest --mypy-config-file pyproject.toml waloddi._core

format: $(VENV)/dev
	cargo fmt --all
	$(BIN)/ruff format

# ROUTES="wheel sdist git" checks all three; the last two compile the core again.
check-install: $(VENV)/built
	PATH="$(BIN):$$PATH" bash .ci/check-install $(ROUTES)

bench: $(VENV)/built $(VENV)/dev $(VENV)/bench ## Print the table of ratios; ARGS=--write-docs saves it
	$(BIN)/pytest benches -q -W default --benchmark-quiet $(ARGS)

validate: $(VENV)/built ## Measure the figures in docs/ again, or only some SECTIONS
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m studies.validate $(SECTIONS)

tables: $(VENV)/built ## Simulate the shipped tables again
	$(BIN)/python -m studies.make_tables

$(VENV)/pyvenv.cfg:
	$(PYTHON) -m venv $(VENV)

# Given the project itself, pip would compile the core again for every extra.
install = @echo "Installing the $(@F) requirements" && $(BIN)/python -c \
	'import tomllib; toml = tomllib.load(open("pyproject.toml", "rb")); print(*$(1), sep="\n")' >$@.txt && \
	$(PIP) --requirement $@.txt

$(VENV)/base: $(VENV)/pyvenv.cfg pyproject.toml
	$(call install,toml["build-system"]["requires"] + toml["project"]["dependencies"])
	@touch $@

$(VENV)/dev $(VENV)/bench: $(VENV)/%: $(VENV)/base
	$(call install,toml["project"]["optional-dependencies"]["$*"])
	@touch $@

$(VENV)/built: $(VENV)/base $(RUST)
	@echo "Compiling the core"
	@PATH="$(BIN):$$PATH" $(PIP) --no-build-isolation --no-deps --editable .
	@touch $@
