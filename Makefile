# Each target makes the virtual environment that it needs. PYTHON chooses the interpreter.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test test-faults test-cluster lint benchmark coverage-study reference

demo: $(VENV)/installed-plot
	$(BIN)/metocean-dist run jobs/demo.toml --overwrite
	$(BIN)/python jobs/demo_map.py jobs/demo.zarr jobs/demo.png

test: $(VENV)/installed-dev
	$(BIN)/pytest -n auto --maxprocesses 4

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

benchmark: $(VENV)/installed-plot
	$(BIN)/python -m benchmarks.monte_carlo
	$(BIN)/python -m benchmarks.reference_sweep
	$(BIN)/python -m benchmarks.ingest
	$(BIN)/python -m benchmarks.scaling
	$(BIN)/python -m benchmarks.extremes
	$(BIN)/python -m benchmarks.joint
	$(BIN)/python -m benchmarks.maximum_waves
	$(BIN)/python -m benchmarks.wave_by_wave
	$(BIN)/python -m benchmarks.contours
	$(BIN)/python -m benchmarks.climate
	$(BIN)/python -m benchmarks.maintenance

coverage-study: $(VENV)/installed-plot
	$(BIN)/python -m benchmarks.coverage

reference: $(VENV)/installed-plot
	$(BIN)/python docs/write_reference.py > docs/reference.md

$(VENV)/installed-%: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed. Name it, as in: make PYTHON=python3.12")'
	test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt -e '.[$*]'
	@touch $@
