PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
STUBS := micropython-esp32-stubs==1.29.0.post1 micropython-stdlib-stubs==1.29.0.post2
WASM := @micropython/micropython-webassembly-pyscript@1.29.0-6

# Passed through the environment, so that a path with quotes or spaces stays one argument.
export PORT ROLE IMAGE DATA
option = $(if $($(2)),--$(1) "$$$(2)")

.PHONY: setup setup-dev demo test test-slow lint flash evaluate cohort soak day mutate bench board faults battery

setup: .venv/.ready
setup-dev: .venv/.dev-ready

.venv/.ready: pyproject.toml requirements.lock
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "toeup needs Python 3.11 or later: run make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(PIP) -c requirements.lock -e .
	@touch $@

.venv/.dev-ready: .venv/.ready
	$(PIP) --no-compile -c requirements.lock -e '.[dev]'
	$(PIP) --no-compile --upgrade --target .venv/stubs $(STUBS)
	PATH="$(CURDIR)/$(BIN):$$PATH" npm install --silent --no-audit --no-fund --prefix .venv/wasm $(WASM)
	@touch $@

demo: setup
	@$(BIN)/python -m toeup.studies.demo

lint: setup-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy host_tools
	$(BIN)/mypy --explicit-package-bases --follow-imports=silent board
	MYPYPATH=.venv/stubs $(BIN)/mypy --custom-typeshed-dir .venv/stubs --no-site-packages --follow-imports=silent --cache-dir .mypy_cache/firmware firmware

test: lint
	$(BIN)/coverage run --branch --include=firmware/fes/safety.py -m pytest -qq tests/firmware/test_safety.py
	$(BIN)/coverage report --fail-under=100
	$(BIN)/pytest -q -n auto --dist worksteal -m "not slow"

test-slow: setup-dev
	$(BIN)/pytest -q -n auto --dist worksteal -m slow

flash: setup
	@$(BIN)/toeup flash $(call option,port,PORT) $(call option,role,ROLE) $(call option,image,IMAGE) $(ARGS)

evaluate: setup-dev
	@$(BIN)/python -m toeup.studies.evaluate $(if $(DATA),"$$DATA") $(ARGS)

cohort: setup
	@$(BIN)/python -m toeup.studies.cohort $(ARGS)

soak: setup
	@$(BIN)/python -m toeup.studies.soak $(ARGS)

day: setup
	@$(BIN)/python -m toeup.studies.day $(ARGS)

mutate: setup-dev
	@$(BIN)/python -m toeup.studies.mutate $(ARGS)

bench: setup-dev
	@$(BIN)/python -m toeup.studies.bench $(ARGS)

.venv/.board-ready: .venv/.ready
	$(PIP) --no-compile -c requirements.lock -e '.[board]'
	@touch $@

board: .venv/.board-ready
	@$(BIN)/python -m board $(ARGS)

faults: setup
	@$(BIN)/python -m board.sim $(ARGS)

battery: setup
	@$(BIN)/python -m board.power
