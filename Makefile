# Each target makes the environment that it needs, in .venv, with the versions of constraints.txt.
PYTHON ?= python3
BIN = .venv/bin
INSTALL = @echo "Installing into .venv, which takes a minute the first time"; $(BIN)/python -m pip install \
	--quiet --disable-pip-version-check --constraint constraints.txt --editable

.PHONY: firefox-test demo demo-crews quick test test-all compiled lint bench campaign days faults fuzz screenshots windows windows-test clean

demo: .venv/.run
	$(BIN)/collector demo $(if $(shell test -t 0 && echo terminal),,--exit)

demo-crews: .venv/.run
	$(BIN)/python -m tools.demo_crews $(if $(shell test -t 0 && echo terminal),,--exit)

# The pure and engine tests, less the long trials of sigmas and the office's, which run in other processes.
quick: compiled
	$(BIN)/pytest --numprocesses auto --dist worksteal -q tests/geodesy tests/survey tests/engine tests/messages \
		--ignore tests/engine/test_sigmas.py --ignore tests/engine/test_office_networks.py

test: compiled
	$(BIN)/pytest --numprocesses auto --dist worksteal -q -m "not slow"

test-all: compiled
	$(BIN)/pytest --numprocesses auto --dist worksteal -q

firefox-test: compiled
	$(BIN)/pytest -q tests/firefox/walk.py

# Where Python is told to write no bytecode, each command and daemon that a test starts would compile the source again.
compiled: .venv/.dev
	$(BIN)/python -m compileall -q collector drivers

lint: .venv/.dev tests/web/node_modules
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python -m tools.openapi | npm --prefix tests/web run --silent types
	npm --prefix tests/web run --silent check

bench: .venv/.bench
	$(BIN)/python -m compileall -q collector drivers
	$(BIN)/python -m benchmarks $(ONLY)

fuzz: .venv/.fuzz
	nice $(BIN)/python -m fuzz $(or $(SECONDS_EACH),60) $(ONLY)

# The pictures of the guide and the README.
screenshots: .venv/.dev
	$(BIN)/python -m tools.screenshots

campaign: days faults

days: .venv/.dev
	COLLECTOR_DAYS=$(or $(DAYS),2000) COLLECTOR_FIRST_DAY=$(or $(FIRST_DAY),0) \
		$(BIN)/pytest tests/days --numprocesses auto --dist worksteal -q --tb=short --maxfail 10

# Its tests mostly wait, so it runs more of them than there are cores.
faults: compiled
	COLLECTOR_CAMPAIGN=$(or $(FAULTS),1000) $(BIN)/pytest tests/campaign --numprocesses 4 --dist worksteal -q

windows: .venv/.windows
	$(BIN)/python -m installer.build

# Pytest collects this file only by its name, so `make test` needs no Wine.
windows-test: .venv/.dev windows
	$(BIN)/pytest tests/windows/under_wine.py --exitfirst --verbose --tb=short

clean:
	rm -rf .venv build dist tests/web/node_modules tests/web/generated

tests/web/node_modules: tests/web/package.json
	npm --prefix tests/web install --silent
	touch $@

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) .
	touch $@

.venv/.%: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) '.[$*]'
	touch $@
