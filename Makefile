PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
TESTS ?=
MUTANTS ?=
LOWEST := .venv-lowest

.PHONY: verify test test-lowest bench mutants notebooks record-release

verify: $(VENV)/.installed
	$(BIN)/safebid verify
	$(BIN)/safebid prove
	$(BIN)/safebid solve

test: $(VENV)/.installed-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/pytest -q -n auto $(TESTS)

test-lowest: $(LOWEST)/.installed
	$(LOWEST)/bin/pytest -q -n auto $(TESTS)

bench: $(VENV)/.installed-test
	$(BIN)/python -m benchmarks

mutants: $(VENV)/.installed-mutants
	$(BIN)/python -m mutation $(MUTANTS)

notebooks: $(VENV)/.installed-test
	PATH="$(abspath $(BIN)):$$PATH" $(BIN)/python notebooks/refresh.py

record-release: $(VENV)/.installed
	$(BIN)/python -m tests.releases.record

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: setup.cfg | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.installed-test: setup.cfg | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[test]"
	touch $@ $(VENV)/.installed

$(VENV)/.installed-mutants: setup.cfg | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[mutants]"
	touch $@ $(VENV)/.installed

# Each dependency is pinned to its lower bound on its own, so bounds that cannot hold together fail to install.
# The test tools take the newest versions that fit.
$(LOWEST)/.installed: setup.cfg
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/python -m pip install --quiet uv
	$(LOWEST)/bin/uv pip compile --quiet --python $(LOWEST) --resolution lowest-direct --no-deps \
		--extra pandas --extra dask --output-file $(LOWEST)/bounds.txt setup.cfg
	$(LOWEST)/bin/uv pip install --quiet --python $(LOWEST) --constraint $(LOWEST)/bounds.txt --editable ".[test]"
	touch $@
