PYTHON ?= python3
BIN := .venv/bin
# The editable install links each file, so a new file needs it again. A folder's time changes when it gains one.
FOLDERS := $(shell find src/faultcast cli flows tasks templates config -type d -not -name __pycache__)

.PHONY: setup demo quick test lint catalogues reference benchmarks

setup: .venv/linked

.venv/installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "faultcast needs Python 3.11 or later: make PYTHON=python3.11")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check -c constraints.txt uv
	$(BIN)/uv pip install --quiet --python .venv --compile-bytecode -c constraints.txt -r pyproject.toml --extra dev 'setuptools>=77'
	touch $@

.venv/linked: .venv/installed $(FOLDERS)
	$(BIN)/uv pip install --quiet --python .venv --no-deps --no-build-isolation --reinstall --editable . --config-setting editable_mode=strict
	$(BIN)/python -m compileall -q build/__editable__.*
	touch $@

demo: setup
	$(BIN)/faultcast demo

# A test skips itself here as soon as it asks for a PDF or starts a server.
quick: lint
	FAULTCAST_QUICK=1 $(BIN)/pytest --numprocesses 2 --dist loadfile -r fE --ignore tests/flows

# In their own order the long files come early, so that both workers end together.
test: setup
	$(BIN)/pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

catalogues: setup
	$(BIN)/python scripts/catalogues.py $(NEW)

reference: setup
	$(BIN)/python scripts/reference.py

benchmarks: setup
	for benchmark in calibration tune_releases tune_latent company escapes score_backlog fits analyze reading gate dating changes report flow dormancy scale; do $(BIN)/python benchmarks/$$benchmark.py || exit; done
