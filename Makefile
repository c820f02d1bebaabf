PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint benchmark wheel

demo: .venv/.installed
	$(BIN)/cosim run

# The report's tests need Chromium on PATH. Without it they skip, unless COSIM_REQUIRE_BROWSER is set.
test: .venv/.installed-dev
	$(BIN)/pytest -q -n 2

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

.venv/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	@touch $@ .venv/.installed

benchmark: .venv/.installed
	$(BIN)/python -m benchmarks $(DATA)

# Builds the wheel, installs it in a new environment, and runs the demonstration away from the checkout.
wheel: | $(BIN)/python
	rm -rf dist && $(BIN)/python -m pip wheel --quiet --no-deps --wheel-dir dist .
	away=$$(mktemp -d) && trap 'rm -rf "$$away"' EXIT && $(BIN)/python -m venv "$$away/env" \
	&& "$$away/env/bin/python" -m pip install --quiet dist/*.whl \
	&& cd "$$away" && env/bin/cosim --version && env/bin/cosim run --days 2 --strict && env/bin/cosim report runs/demo
