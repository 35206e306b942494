PYTHON ?= python3
BIN := .venv/bin

# Tests start many processes, which are slow without cached bytecode.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run install test test-slow kernels check bench presets docs

run: install
	@$(BIN)/ecostab

install: .venv/installed

# A test file stays in one process, and so do the kernels that only it uses.
PYTEST := $(BIN)/pytest --numprocesses auto --maxprocesses 8 --dist loadfile

test: kernels
	$(PYTEST) -m "not slow" $(PYTEST_ARGS)

test-slow: kernels
	$(PYTEST) -m slow $(PYTEST_ARGS)

# Each model's kernels compile once, before the tests that share them.
kernels: .venv/installed-dev
	$(BIN)/ecostab compile

check: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/installed-dev
	$(BIN)/python -m benchmarks

presets: install
	$(BIN)/python scripts/make_presets.py

docs: .venv/installed-dev
	$(BIN)/python scripts/model_pages.py
	$(BIN)/python scripts/screenshot.py

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
		"ecostab needs Python 3.11 or newer: name one, as in make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

# pip would compile bytecode on one core, the libraries' own tests included, which is slower.
INSTALL := $(BIN)/pip install --no-compile --editable
BYTECODE := $(BIN)/python -m compileall -qq -j 0 -x /tests/ .venv/lib src || true

.venv/installed: pyproject.toml | $(BIN)/pip
	$(INSTALL) '.[figures]'
	$(BYTECODE)
	@touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/pip
	$(INSTALL) '.[dev]'
	$(BYTECODE)
	@touch $@ .venv/installed
