PYTHON ?= python3
PORT ?= emu:pico emu:m33 emu:xtensa emu:rv32
BIN := .venv/bin
READY := .venv/installed
STUBS := .venv/stubs
HOME_ASSISTANT := tests/network/home_assistant.txt
PYTEST := $(BIN)/pytest $(addprefix --geofix-port=,$(PORT))
# A real board serves one test at a time, and its tests need no emulator.
REAL_PORT := $(filter-out emu:%,$(PORT))
# One more worker than cores, because many tests spend their time waiting for a board.
CORES := $(shell nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)
WORKERS := -n $(if $(REAL_PORT),0,$$(($(CORES) + 1))) --maxprocesses 4
SELECTION := $(if $(REAL_PORT),-m 'on_board and not slow')

.PHONY: demo test test-slow soak lint emulators home-assistant captures figures release

demo: $(READY)
	$(BIN)/geofix compare
	$(BIN)/geofix bench
	$(BIN)/geofix emulate --board pico --seconds 5

test: emulators
	$(PYTEST) $(WORKERS) --dist worksteal $(SELECTION)

# These are handed out one at a time, and tests/conftest.py puts the longest first.
test-slow: emulators home-assistant
	$(PYTEST) $(WORKERS) --dist load --maxschedchunk 1 -m slow --timeout 1800

# A simulated year of the tracker's life. docs/simulation.md describes it.
soak: $(READY)
	$(BIN)/pytest -n auto --dist load --maxschedchunk 1 -rx --timeout 3600 tests/field/soak.py

lint: $(STUBS)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-logo
	$(BIN)/mypy
	$(BIN)/mypy --config-file mypy-board.ini

emulators: $(READY)
	$(BIN)/python tools/build_emulators.py $(filter emu:%,$(PORT))

# A judge of the OwnTracks messages, in geofix's cache.
home-assistant: $(READY)
	home="$$($(BIN)/python -c 'from geofix_host.downloads import cache; print(cache.cache_root())')/homeassistant"; \
	cmp -s $(HOME_ASSISTANT) "$$home/installed" || { \
		$(PYTHON) -m venv "$$home" && \
		"$$home/bin/pip" install --quiet --no-compile --requirement $(HOME_ASSISTANT) && \
		cp $(HOME_ASSISTANT) "$$home/installed"; }

captures: $(READY)
	$(BIN)/python tools/captures.py

figures: emulators
	$(BIN)/python tools/figures.py

release: $(READY)
	$(BIN)/python tools/release.py
	$(BIN)/python -m build

$(READY): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@

# Apart from the host's packages, because they describe modules of the same names as CPython's.
$(STUBS): | $(READY)
	$(BIN)/pip install --quiet --target $@ \
		micropython-rp2-stubs==1.25.0.post3 micropython-stdlib-stubs==1.29.0.post2
