# Each target makes its own virtual environment when needed. Python 3.11 to 3.14.
PYTHON = python3
VENV = .venv
BIN = $(VENV)/bin
FLOORS = .venv-floors
DATASET =
PORT = 8501

.PHONY: run test test-slow floors lint format docs pins

run: $(VENV)/.runtime
	$(BIN)/tailcore app $(if $(DATASET),"$(DATASET)") --port $(PORT)

# The tests start many processes, which share their bytecode.
PYTEST = PYTHONDONTWRITEBYTECODE= OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 \
	$(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder
test: $(VENV)/.dev
	$(PYTEST) -m "not slow" $(ARGS)

# The rest, which tests/conftest.py lists. They need Chromium.
test-slow: $(VENV)/.dev
	$(PYTEST) -m slow $(ARGS)

# A fit, the server, two pages, maps and files, on the lowest versions that pyproject.toml allows.
PAGE = tests/dashboard/test_pages.py::test_page_opens_and_keeps_names_as_text
FLOOR_TESTS = tests/commands/test_fit.py "$(PAGE)[overview]" "$(PAGE)[stations]" tests/dashboard/test_hosting.py \
	tests/plots/test_maps.py tests/io/test_areas.py tests/io/test_dataset_days.py tests/io/test_tables.py
floors: $(FLOORS)/.installed
	PYTHONDONTWRITEBYTECODE= OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(FLOORS)/bin/pytest $(FLOOR_TESTS) $(ARGS)

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/mypy

format: $(VENV)/.dev
	$(BIN)/ruff format .

# The manual as a site, in build/manual. A broken link or anchor fails it.
docs: $(VENV)/.dev
	$(BIN)/mkdocs build
	@echo "To read and search it: $(BIN)/mkdocs serve"

# Brings the pins into line with pyproject.toml, for every platform. Add ARGS=--upgrade for new versions.
COMPILE = $(BIN)/uv pip compile pyproject.toml --universal --python-version 3.11 --quiet --no-annotate \
	--custom-compile-command "make pins" $(ARGS)
pins: $(VENV)/.dev
	$(BIN)/python -m pip install --quiet uv
	$(COMPILE) -o requirements.txt
	$(COMPILE) --all-extras -c requirements.txt -o requirements-dev.txt

$(VENV)/.runtime: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(0 if (3, 11) <= sys.version_info < (3, 15) else \
		"tailcore needs Python 3.11 to 3.14. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --disable-pip-version-check -r requirements.txt -e .
	touch $@

$(VENV)/.dev: $(VENV)/.runtime requirements-dev.txt
	$(BIN)/python -m pip install --disable-pip-version-check -r requirements-dev.txt
	touch $@

$(FLOORS)/.installed: pyproject.toml
	$(PYTHON) -m venv --clear $(FLOORS)
	$(FLOORS)/bin/python -m pip install --disable-pip-version-check --quiet uv
	$(FLOORS)/bin/uv pip install --python $(FLOORS) --quiet --resolution lowest-direct -e .
	$(FLOORS)/bin/uv pip install --python $(FLOORS) --quiet pytest pytest-xdist hypothesis
	touch $@
