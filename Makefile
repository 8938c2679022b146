# Each target makes the virtual environment that it needs. PYTHON chooses the interpreter.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test test-faults test-cluster lint benchmark coverage-study generated reference figures

demo: $(VENV)/installed
	$(BIN)/metocean-dist run jobs/demo.toml --overwrite
	$(BIN)/metocean-dist screen jobs/demo.zarr --criteria jobs/criteria/demo.toml
	$(BIN)/metocean-dist report jobs/demo.zarr --criteria jobs/criteria/demo.toml --output jobs/demo.html

test: $(VENV)/installed-dev
	$(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal

test-faults: $(VENV)/installed-dev
	$(BIN)/pytest -m faults

# Needs root, iproute2 and SLURM: see .ci/run.
test-cluster: $(VENV)/installed-dev
	$(BIN)/pytest -m cluster

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: $(VENV)/installed-dev
	$(BIN)/python -m benchmarks

coverage-study: $(VENV)/installed
	$(BIN)/python -m benchmarks.coverage

# The reference, the type stubs and the pinned interface, which tests hold to the code.
generated: $(VENV)/installed-dev
	$(BIN)/python docs/write_reference.py > docs/reference.md
	$(BIN)/python docs/write_stubs.py > metocean_dist/__init__.pyi
	$(BIN)/python -m tests.interface

reference: generated

figures: $(VENV)/installed
	for script in docs/figures/draw_*.py; do $(BIN)/python $$script || exit; done

$(VENV)/installed-dev: EXTRAS := [dev]
$(VENV)/installed $(VENV)/installed-dev: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed. Name it, as in: make PYTHON=python3.12")'
	test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt -e '.$(EXTRAS)'
	@# An editable install leaves the package uncompiled. Where Python may keep no bytecode, each
	@# command and worker would compile it again.
	$(BIN)/python -m compileall -q metocean_dist
	@touch $(VENV)/installed $@
