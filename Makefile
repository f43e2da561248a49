# Every path here is relative, so the folder's own name may hold spaces, quotes or accents.
PYTHON ?= python3
# Another PYTHON gets an environment of its own.
ifeq ($(origin PYTHON),file)
VENV := .venv
else
VENV := .venv-$(shell "$(PYTHON)" -c 'import platform; print(platform.python_version())')
endif
PY := $(VENV)/bin/python
PIP := $(PY) -m pip install --quiet --disable-pip-version-check
TOOLS := PATH="$$PWD/$(VENV)/bin:$$PATH"
RUST := Cargo.toml Cargo.lock $(shell find rust -name '*.rs' -o -name Cargo.toml)
export PYO3_PYTHON := $(CURDIR)/$(PY)

.PHONY: demo test test-rust test-python test-oldest test-arm lint lint-rust lint-python format \
	docs wheels check-install bench validate tables

demo: $(VENV)/built ## Set up, then analyse the example
	@$(PY) -m waloddi analyze examples/ball_bearings.csv

test: test-rust test-python ## Set up, then run every test, with and without vector instructions

# A level that the processor lacks falls back to its widest.
test-rust:
	cargo test --locked -p waloddi-core
	cargo test --locked -p waloddi-cells
	for level in scalar sse2 sse4_2 avx2; do \
		WALODDI_SIMD=$$level cargo test --locked --quiet -p waloddi-core --lib || exit 1; done

test-python: $(VENV)/built $(VENV)/dev
	OPENBLAS_NUM_THREADS=1 $(PY) -m pytest --numprocesses=2 --dist=worksteal $(ARGS)

test-oldest: ## The Python tests, with the oldest versions that pyproject.toml allows
	$(MAKE) test-python VENV=.venv-oldest OLDEST=1

test-arm: ## The Rust tests for aarch64 under qemu
	bash .ci/with-arm cargo test --locked --target aarch64-unknown-linux-gnu \
		-p waloddi-core -p waloddi-cells

lint: lint-rust lint-python

lint-rust: | $(VENV)/pyvenv.cfg
	cargo fmt --all --check
	cargo clippy --locked --workspace --all-targets -- -D warnings

lint-python: $(VENV)/built $(VENV)/dev
	$(PY) -m ruff format --check
	$(PY) -m ruff check
	$(VENV)/bin/lint-imports --no-cache
	$(PY) -m mypy
	$(PY) -m mypy.stubtest --mypy-config-file pyproject.toml waloddi._core

format: $(VENV)/dev
	cargo fmt --all
	$(PY) -m ruff format

docs: $(VENV)/built $(VENV)/docs ## The manual as a site: open site/index.html
	OPENBLAS_NUM_THREADS=1 $(PY) -m docs.generator site

# zig links against an old glibc, whatever this system has.
WHEEL = maturin build --release --locked --zig --compatibility manylinux2014 --out dist --target
wheels: $(VENV)/wheels ## Linux wheels for x86-64 and aarch64, and the sdist, in dist/
	rm -rf dist
	$(TOOLS) $(WHEEL) x86_64-unknown-linux-gnu
	$(TOOLS) bash .ci/with-arm $(WHEEL) aarch64-unknown-linux-gnu
	$(TOOLS) maturin sdist --out dist
	for wheel in dist/*.whl; do $(PY) -m auditwheel show "$$wheel" || exit 1; done

# Each of ROUTES is wheel, sdist, git or a file in dist/. An sdist and git compile the core again.
check-install: $(VENV)/built
	$(TOOLS) bash .ci/check-install $(ROUTES)

bench: $(VENV)/built $(VENV)/dev $(VENV)/bench ## Print the table of ratios; ARGS=--write-docs saves it
	OPENBLAS_NUM_THREADS=1 $(PY) -m pytest benches -q -W default --benchmark-quiet $(ARGS)

validate: $(VENV)/built ## Measure the figures in docs/ again, or only some SECTIONS
	OPENBLAS_NUM_THREADS=1 $(PY) -m studies.validate $(SECTIONS)

tables: $(VENV)/built ## Simulate the shipped tables again
	$(PY) -m studies.make_tables

$(VENV)/pyvenv.cfg:
	"$(PYTHON)" -m venv $(VENV)

# Given the project itself, pip would compile the core again for every extra.
install = @echo "Installing the $(@F) requirements" && \
	$(PY) .ci/requirements.py $(if $(OLDEST),--oldest) $(1) >$@.txt && \
	$(PIP) --requirement $@.txt && touch $@

$(VENV)/base: $(VENV)/pyvenv.cfg pyproject.toml
	$(call install)

$(addprefix $(VENV)/,dev bench docs wheels): $(VENV)/%: $(VENV)/base
	$(call install,$*)

$(VENV)/built: $(VENV)/base $(RUST)
	@echo "Compiling the core"
	@$(TOOLS) $(PIP) --no-build-isolation --no-deps --editable .
	@touch $@
