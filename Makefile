# Each target makes the virtual environment that it needs. PYTHON chooses the interpreter.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test test-quick test-faults test-cluster test-lowest lint benchmark coverage-study scorecard generated reference figures

demo: $(VENV)/installed
	$(BIN)/metocean-dist run jobs/demo.toml --overwrite
	$(BIN)/metocean-dist screen jobs/demo.zarr --criteria jobs/criteria/demo.toml
	$(BIN)/metocean-dist report jobs/demo.zarr --criteria jobs/criteria/demo.toml --output jobs/demo.html

test: $(VENV)/installed-dev
	$(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal

# The tests that start no workers and are not marked as slow.
test-quick: $(VENV)/installed-dev
	$(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal --quick

test-faults: $(VENV)/installed-dev
	$(BIN)/pytest -m faults

# Needs root, iproute2 and SLURM: see .ci/run.
test-cluster: $(VENV)/installed-dev
	$(BIN)/pytest -m cluster

# The oldest versions that pyproject.toml allows, in a virtual environment of their own. Old
# versions warn about their own newer dependencies, so warnings are not errors here.
LOWEST ?= .venv-lowest
LOWEST_TESTS ?= tests/hindcast/formats/test_other_formats.py tests/hindcast/tables/test_typed.py \
	tests/hindcast/variables/test_units.py tests/hindcast/test_region.py tests/core \
	tests/engine/test_damage.py tests/report/test_export.py tests/cli/test_mistakes.py \
	tests/engine/cluster/test_kubernetes.py
test-lowest: $(LOWEST)/installed
	$(LOWEST)/bin/pytest -o filterwarnings= -k "not operators_schema" $(LOWEST_TESTS)

$(LOWEST)/installed: pyproject.toml
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/python -m pip install --quiet --disable-pip-version-check uv
	$(LOWEST)/bin/uv pip install --quiet --python $(LOWEST) --resolution lowest-direct \
		-e '.[plot,grib,mike,s3,jobqueue,kubernetes]'
	$(LOWEST)/bin/uv pip freeze --quiet --python $(LOWEST) --exclude-editable > $(LOWEST)/versions.txt
	$(LOWEST)/bin/uv pip install --quiet --python $(LOWEST) -c $(LOWEST)/versions.txt \
		pytest hypothesis 'moto[s3]' flask flask-cors jsonschema
	@touch $@

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: $(VENV)/installed-dev
	$(BIN)/python -m benchmarks

coverage-study: $(VENV)/installed
	$(BIN)/python -m benchmarks.coverage

scorecard: $(VENV)/installed
	$(BIN)/python -m benchmarks.scorecard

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
