PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
FLOORS := build/floors
PIP := -m pip install --quiet --disable-pip-version-check

.PHONY: demo test floors lint install clean

demo: $(VENV)/.installed
	mkdir -p out
	$(BIN)/streamline discover examples/spaces/design.py --size 5,24,8,1 -o out/design-5-24-8-1.json
	$(BIN)/streamline vdw --colours 3 --length 7 --method zipper -o out/vdw-3-7.json
	$(BIN)/streamline graceful double-wheel 24 -o out/double-wheel-24.json
	$(BIN)/streamline verify --brute-force out/vdw-3-7.json out/double-wheel-24.json

# Compiling first spares each test process, and each worker, from doing it again.
test: lint
	$(BIN)/streamline compile
	$(BIN)/pytest -q -n auto $(TESTS)

# The tests, with the oldest version of each dependency that pyproject.toml allows.
floors: $(FLOORS)/.installed
	$(FLOORS)/bin/streamline compile
	$(FLOORS)/bin/pytest -q -n auto $(TESTS)

lint: $(VENV)/.installed-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

install: $(VENV)/.installed

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python $(PIP) --editable .
	touch $@

$(VENV)/.installed-test: pyproject.toml | $(BIN)/python
	$(BIN)/python $(PIP) --editable '.[test]'
	touch $@ $(VENV)/.installed

$(FLOORS)/.installed: pyproject.toml .ci/floors.py
	$(PYTHON) -m venv --clear $(FLOORS)
	$(FLOORS)/bin/python .ci/floors.py > $(FLOORS)/constraints.txt
	$(FLOORS)/bin/python $(PIP) --constraint $(FLOORS)/constraints.txt --editable '.[test]'
	touch $@

clean:
	rm -rf $(VENV) out build dist *.egg-info .mypy_cache .pytest_cache .ruff_cache
	find streamline constructions -name __pycache__ -prune -exec rm -rf {} +
