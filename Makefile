PYTHON ?= $(shell command -v python3.11 || command -v python3)
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt

.PHONY: install demo example test lint benchmarks constraints

install: .venv/installed

demo: install
	$(BIN)/windmon demo

example: install
	$(BIN)/python examples/la-haute-borne/run.py

test: .venv/installed-dev
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmarks: .venv/installed-dev
	$(PIP) --editable '.[peers]'
	$(BIN)/python -m benchmarks

# Pins the versions that are installed now. Run it after an upgrade, once the tests pass.
constraints: .venv/installed-dev
	{ echo '# The tested versions. Renew with: make constraints'; \
	  $(BIN)/python -m pip list --format freeze --exclude-editable --exclude pip --exclude setuptools; } > constraints.txt

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) --editable '.[all]'
	touch $@

.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) --editable '.[all,dev]'
	touch .venv/installed $@
