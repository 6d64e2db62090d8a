PYTHON ?= $(shell command -v python3.11 || command -v python3)
BIN := .venv/bin
PYTEST_OPTIONS ?= --numprocesses auto --maxprocesses 4 --dist loadfile
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt

.PHONY: install demo example test test-lowest lint benchmarks constraints

install: .venv/installed

demo: install
	$(BIN)/windmon demo

example: install
	$(BIN)/python examples/la-haute-borne/run.py

test: .venv/installed-dev
	$(BIN)/python -m pytest $(PYTEST_OPTIONS)

test-lowest: .venv-lowest/installed
	.venv-lowest/bin/python -m pytest $(PYTEST_OPTIONS)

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

# Each "name>=version" of pyproject.toml is pinned to that version. What those packages need is as new as they allow.
.venv-lowest/installed: pyproject.toml
	$(PYTHON) -m venv --clear .venv-lowest
	grep -oE '"[^" ]+>=[^",]+' pyproject.toml | sed -E 's/"|\[.*\]//g; s/>=/==/' > .venv-lowest/bounds.txt
	.venv-lowest/bin/python -m pip install --quiet --disable-pip-version-check \
		--constraint .venv-lowest/bounds.txt --editable '.[all,test]'
	touch $@
