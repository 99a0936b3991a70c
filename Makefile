PYTHON ?= python3
BIN := .venv/bin
FLOORS := .venv-floors
LIBRARIES := .venv-libraries

# pytest rewrites its plugins, and without bytecode it would do so in each process that tests start.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-floors test-libraries gate lint generated

demo: .venv/has-core
	$(BIN)/randcheck demo

test: .venv/has-test
	$(BIN)/pytest -q -n logical --maxprocesses 4

test-floors: $(FLOORS)/has-test
	$(FLOORS)/bin/pytest -q -n logical --maxprocesses 4

test-libraries: $(LIBRARIES)/has-test
	$(LIBRARIES)/bin/pytest -q -n logical --maxprocesses 4 --dist loadfile tests/libraries/test_*.py

gate: .venv/has-core
	$(BIN)/randcheck gate

generated: .venv/has-lint
	$(BIN)/python -m randcheck.reports.results_file > src/randcheck/results.schema.json
	$(BIN)/python -m randcheck.api.stub > src/randcheck/api/checks.pyi
	$(BIN)/ruff format --quiet src/randcheck/api/checks.pyi
	$(BIN)/python -m randcheck.api.reference_page > docs/python.md

lint: .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/has-core: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	$(BIN)/python -m compileall -q src
	touch $@

.venv/has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	$(BIN)/python -m compileall -q src
	touch $@

$(FLOORS)/has-test: pyproject.toml .ci/floors.py
	$(PYTHON) -m venv $(FLOORS)
	$(FLOORS)/bin/python .ci/floors.py > $(FLOORS)/pins.txt
	$(FLOORS)/bin/python -m pip install --quiet --constraint $(FLOORS)/pins.txt --editable '.[test]'
	$(FLOORS)/bin/python -m compileall -q src
	touch $@

$(LIBRARIES)/has-test: pyproject.toml tests/libraries/requirements.txt
	$(PYTHON) -m venv $(LIBRARIES)
	$(LIBRARIES)/bin/python -m pip install --quiet --editable '.[test]' -r tests/libraries/requirements.txt
	touch $@
