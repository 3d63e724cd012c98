PYTHON ?= python3
PORT ?= emu:pico emu:rv32
BIN := .venv/bin
READY := .venv/installed
PYTEST := $(BIN)/pytest $(addprefix --geofix-port=,$(PORT))
# A real board serves one test at a time, and its tests need no emulator.
REAL_PORT := $(filter-out emu:%,$(PORT))
SELECTION := $(if $(REAL_PORT),-m 'on_board and not slow',-n auto --maxprocesses 4 --dist worksteal)

.PHONY: demo test test-slow lint emulators figures release

demo: $(READY)
	$(BIN)/geofix compare
	$(BIN)/geofix bench
	$(BIN)/geofix emulate --board pico --seconds 4

test: emulators
	$(PYTEST) $(SELECTION)

test-slow: emulators
	$(PYTEST) -m slow

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Built here, where the progress shows and sudo can ask, and not inside the first test.
emulators: $(READY)
	@for port in $(filter emu:%,$(PORT)); do \
		$(BIN)/geofix compare --method precise --port $$port >/dev/null || exit; done

figures: emulators
	$(BIN)/python tools/figures.py

release: $(READY)
	$(BIN)/python tools/release.py
	$(BIN)/python -m build

$(READY): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@
