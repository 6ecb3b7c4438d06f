PYTHON ?= python3
BIN := .venv/bin
LOWEST := build/lowest
NEWEST := build/newest
# The tests that lean on other people's libraries, or on the interpreter's own machinery.
OUTSIDE_TESTS := $(addprefix proofs_tests/, \
  core/formats/test_disputed_files.py core/formats/test_other_writers.py core/test_arrays.py \
  core/test_modelling.py exact/test_dropin.py float lab/cli lab/plots \
  lab/solvers/test_export.py lab/solvers/test_files_and_commands.py lab/solvers/test_options.py \
  lab/solvers/test_real_solvers.py lab/study/test_cluster.py lab/workers)
# Where `make proofs` puts icm-verified-check.
INSTALL_DIR ?= $(BIN)

.PHONY: demo lint test test-long test-lowest test-newest test-outside newest-packages
.PHONY: proofs planted coq-packages bench

demo: .venv/has-plot
	$(BIN)/icm claims

lint: .venv/has-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

test: lint
	@# Many tests start the command, which must not compile its source each time.
	$(BIN)/python -m compileall -q icm_*
	$(BIN)/pytest -q -n 2 --dist worksteal

test-long: .venv/has-test
	HYPOTHESIS_PROFILE=long $(BIN)/pytest -q -n 2

# The tests, or those named in TESTS, with each dependency at the floor that pyproject.toml declares.
test-lowest: $(LOWEST)/installed
	$(LOWEST)/bin/python -m pytest -q $(or $(TESTS),-n 2)

$(LOWEST)/installed: pyproject.toml proofs_tests/support/lowest.py
	$(PYTHON) -m venv $(LOWEST)
	$(PYTHON) proofs_tests/support/lowest.py pyproject.toml > $(LOWEST)/floors.txt
	$(LOWEST)/bin/python -m pip install --quiet --no-compile -r $(LOWEST)/floors.txt --editable .
	touch $@

# The same with the newest Python at hand, or NEWEST_PYTHON, and the newest dependencies.
test-newest: newest-packages
	$(NEWEST)/bin/python -m pytest -q $(or $(TESTS),-n 2 --dist worksteal)

newest-packages:
	python="$(or $(NEWEST_PYTHON),$$($(PYTHON) proofs_tests/support/newest.py))"; \
	  test "$$($(NEWEST)/bin/python -V 2>&1)" = "$$("$$python" -V)" || "$$python" -m venv --clear $(NEWEST)
	$(NEWEST)/bin/python -V
	$(NEWEST)/bin/python -m pip install --quiet --upgrade --upgrade-strategy eager --editable ".[test]"
	$(NEWEST)/bin/python -m compileall -q icm_*

test-outside: newest-packages
	$(NEWEST)/bin/python -m pytest -q -n 2 --dist worksteal $(OUTSIDE_TESTS)

proofs: coq-packages .venv/has-test
	$(MAKE) -j 2 -C proofs_tests/coq INSTALL_DIR="$(abspath $(INSTALL_DIR))"
	ICM_VERIFIED_CHECK="$(abspath $(INSTALL_DIR))/icm-verified-check" \
	  $(BIN)/pytest -q -n 2 proofs_tests/coq/differential.py
	ICM_VERIFIED_CHECK="$(abspath $(INSTALL_DIR))/icm-verified-check" \
	  $(BIN)/pytest -q proofs_tests/exact/search -k verified_checker

planted:
	$(MAKE) -C proofs_tests/coq planted

coq-packages:
	@$(MAKE) --no-print-directory -C proofs_tests/coq packages

bench: .venv/has-test
	$(BIN)/python -m benchmarks

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
