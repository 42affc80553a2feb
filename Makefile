# PYTHON is the first interpreter found that is 3.11 or newer. PORT and TESTS are optional.
PYTHON ?= $(shell for name in python3 python3.13 python3.12 python3.11 python; do \
	$$name -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && echo $$name && break; done)
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt
REQUIREMENTS := pyproject.toml constraints.txt

.PHONY: demo test install lint

demo: install
	@exec $(BIN)/auricle demo $(if $(PORT),--port $(PORT))

test: .venv/installed-test
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses 3 --dist loadgroup --no-loadscope-reorder $(TESTS)

install: .venv/installed

# For developers: unlike the targets above, this one needs Node.js.
lint: .venv/installed-test .venv/installed-lint node_modules/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PYTHONPATH=. $(BIN)/mypy
	$(BIN)/lint-imports
	node_modules/.bin/biome ci --error-on-warnings
	node_modules/.bin/tsc --project jsconfig.json

$(BIN)/pip:
	@test -n "$(PYTHON)" || { echo "Auricle needs Python 3.11 or newer; name one with PYTHON=..."; exit 1; }
	$(PYTHON) -m venv .venv

.venv/installed: $(REQUIREMENTS) | $(BIN)/pip
	@echo "Installing Auricle into .venv; the first time takes a minute or two."
	$(INSTALL) --editable .
	@touch $@

.venv/installed-%: $(REQUIREMENTS) | $(BIN)/pip
	$(INSTALL) --editable '.[$*]'
	@touch $@ .venv/installed

node_modules/installed: package.json
	npm install --silent --no-audit --no-fund --no-package-lock
	@touch $@
