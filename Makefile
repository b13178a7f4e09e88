# Each target makes the environment that it needs, in .venv. Python 3.11 or later.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test test-notebook lint lint-scripts check-install system-packages

# make run ARGS="sales.csv --port 9000"
run: .venv/installed
	$(BIN)/fsdash serve $(ARGS)

# make test ARGS="tests/engine -x"
test: .venv/installed-dev system-packages
	$(BIN)/python -m pytest $(ARGS)

test-notebook: .venv/installed-dev system-packages
	$(BIN)/python -m pip install --disable-pip-version-check jupyterlab
	$(BIN)/python -m pytest tests/notebook/in_jupyterlab.py

# What mypy infers can depend on the hash seed. A fixed one gives every run the same verdict.
lint: .venv/installed-dev lint-scripts
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	PYTHONHASHSEED=1 $(BIN)/mypy

# Only this target needs Node.js. The scripts of the first release are left as they are.
SCRIPTS := $(filter-out $(shell cat .ci/released-scripts),$(wildcard assets/*/*.js)) .ci/globals.d.ts
lint-scripts: node_modules/installed
	node_modules/.bin/biome ci --error-on-warnings $(SCRIPTS)
	node_modules/.bin/tsc --noEmit --allowJs --checkJs --strict --target es2023 $(SCRIPTS)

node_modules/installed: package.json
	@sh .ci/system-packages npm
	npm install --no-package-lock --no-audit --no-fund
	@touch $@

check-install: .venv/installed
	$(BIN)/python .ci/check_install.py

system-packages:
	@sh .ci/system-packages

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "fsdash needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --disable-pip-version-check --editable .
	@touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --disable-pip-version-check --editable ".[cluster,dev]"
	@touch $@ .venv/installed
