PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint bench wheel vsix

run: .venv/ready
	$(BIN)/hedgerow check docs/examples || test $$? = 1
	$(BIN)/hedgerow fix --diff docs/examples || test $$? = 1

test: .venv/ready
	$(BIN)/pytest -q -n 2

lint: .venv/ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/ready
	$(BIN)/python -m tests.benchmarks

wheel: .venv/ready
	$(BIN)/python -m build --wheel --outdir dist

.venv/ready: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@
