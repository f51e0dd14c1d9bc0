PYTHON ?= python3
BIN := .venv/bin
NPM := cd vscode-extension && PATH="$(CURDIR)/.tools/bin:$$PATH" npm

.PHONY: bytecode run test lint bench wheel vsix check-extension test-editors

run: bytecode
	$(BIN)/hedgerow check docs/examples || test $$? = 1
	$(BIN)/hedgerow fix --diff docs/examples || test $$? = 1

test: bytecode
	$(BIN)/pytest -q -n 2 --dist worksteal

lint: .venv/ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: bytecode
	$(BIN)/python -m tests.benchmarks

wheel: .venv/ready
	$(BIN)/python -m build --wheel --outdir dist

vsix: wheel vscode-extension/node_modules/.ready
	$(NPM) run package -- --out ../dist/hedgerow.vsix

check-extension: vscode-extension/node_modules/.ready
	$(NPM) run lint
	$(NPM) test

test-editors: vsix .tools/editors.ready .tools/wheels.ready
	tests/editors/run.sh

# Many short processes start, and where Python may not cache bytecode itself, each would compile the source.
bytecode: .venv/ready
	$(BIN)/python -m compileall -q analyzers server

.venv/ready: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@

.tools/node.ready: vscode-extension/scripts/install-node.sh | .venv/ready
	$< $(BIN)/python .tools
	touch $@

vscode-extension/node_modules/.ready: vscode-extension/package-lock.json .tools/node.ready
	$(NPM) ci --ignore-scripts --no-audit --no-fund
	touch $@

.tools/editors.ready: tests/editors/install-tools.sh .tools/node.ready
	$< $(BIN)/python .tools
	touch $@

# The server's dependencies, so that the tests can let the extension install it with no network.
.tools/wheels.ready: pyproject.toml | .venv/ready
	$(BIN)/pip download --quiet --dest .tools/wheels .
	touch $@
