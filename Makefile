PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-long bench

demo: .venv/has-plot
	$(BIN)/icm claims

test: .venv/has-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/pytest -q -n 2

test-long: .venv/has-test
	HYPOTHESIS_PROFILE=long $(BIN)/pytest -q -n 2

bench: .venv/has-bench
	$(BIN)/python -m benchmarks

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
