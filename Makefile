PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
CONFIG ?= configs/example.yaml
ALL_CORES := --numprocesses auto --dist worksteal

.PHONY: demo run quick test slow-list lint lint-js bench docs

demo: $(VENV)/.base  ## Set up, and run the whole pipeline on the example hub
	$(BIN)/hubeval demo

run: $(VENV)/.base  ## Run a config: make run CONFIG=configs/europe.yaml
	$(BIN)/hubeval run "$(CONFIG)"

quick: $(VENV)/.dev  ## The tests that are not marked slow
	$(BIN)/pytest $(ALL_CORES) -m "not slow"

test: $(VENV)/.dev
	$(BIN)/pytest $(ALL_CORES)

slow-list: $(VENV)/.dev  ## Run every test, and list those that were slow in tests/slow.txt
	$(BIN)/pytest $(ALL_CORES) --list-slow

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

lint-js: node_modules/.installed  ## Lint and type-check the report's scripts; only this needs Node
	npm run --silent lint

bench: $(VENV)/.bench  ## All benchmarks, or some: make bench ARGS="cold refresh --hub DIR"
	$(BIN)/python -m benchmarks $(ARGS)

docs: $(VENV)/.base  ## Write the command reference and the stub of the Python functions from the options
	$(BIN)/python -m hubeval.cli.reference docs/reference.md
	$(BIN)/python -m hubeval.api.signatures hubeval/__init__.pyi

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "hubeval needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.base: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	@$(BIN)/python -m compileall -q hubeval
	@touch $@

$(VENV)/.dev $(VENV)/.bench: $(VENV)/.%: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable '.[$*]'
	@$(BIN)/python -m compileall -q hubeval
	@touch $@ $(VENV)/.base

node_modules/.installed: package.json package-lock.json
	@command -v npm >/dev/null || { echo "make lint-js needs Node 18.18 or later, with npm." >&2; exit 1; }
	npm ci --ignore-scripts --no-audit --no-fund
	@touch $@
