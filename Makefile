PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip
PINNED := --quiet --constraint constraints.txt
# uv installs in a fifth of pip's time. It does not read pip's settings, so pip stays in charge where they name an index.
install = { ! $(PIP) config list | grep -q 'index' && $(PIP) install $(PINNED) uv \
	&& $(BIN)/uv pip install --python $(BIN)/python $(PINNED) --editable $(1); } \
	|| $(PIP) install --no-compile $(PINNED) --editable $(1)
TYPED := build/typed
# Modules are compiled when they are first imported, and must then be kept.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint benchmark servers servers-stop

demo: $(VENV)/installed
	@$(BIN)/axislife demo

test: $(VENV)/installed-dev
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist worksteal

# mypy and import-linter cannot follow the mapping of folders into one package, so they get links.
lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	@rm -rf $(TYPED) && mkdir -p $(TYPED)/axislife
	@ln -s $(addprefix ../../../,models streams services dashboards $(wildcard package/*.py)) $(TYPED)/axislife/
	MYPYPATH=$(TYPED) $(BIN)/mypy -p axislife -p deploy.servers
	PYTHONPATH=$(TYPED) $(BIN)/lint-imports

benchmark: $(VENV)/installed-dev
	$(BIN)/python -m benchmarks

servers:
	@$(PYTHON) -m deploy.servers start

servers-stop:
	@$(PYTHON) -m deploy.servers stop

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "axislife needs Python 3.11 or later. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing axislife into $(VENV)."
	@$(call install,.)
	@touch $@

$(VENV)/installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing axislife and its test tools into $(VENV)."
	@$(call install,'.[dev]')
	@touch $@ $(VENV)/installed
