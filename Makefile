# Every target sets up what it needs in .venv. Pass options as in: make report ARGS="--date 2006-12-31"
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt
# pip compiles what it copies, but not an editable package.
COMPILE := $(BIN)/python -m compileall -q orsa_lib

.PHONY: report test lint references docs lab bench

report: .venv/runtime.done
	$(BIN)/orsa build $(ARGS)

test: .venv/test.done
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile $(ARGS)

lint: .venv/lint.done
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

references: .venv/runtime.done
	$(BIN)/python -m orsa_lib.report.references $(ARGS)

docs: .venv/runtime.done
	$(BIN)/python -m orsa_lib.inputs.reference docs/case-reference.md

lab: .venv/runtime.done
	$(BIN)/jupyter lab notebooks

bench: .venv/bench.done
	$(BIN)/python tests/benchmarks/run.py $(ARGS)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/runtime.done: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable .
	$(COMPILE)
	touch $@

.venv/%.done: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable ".[$*]"
	$(COMPILE)
	touch $@ .venv/runtime.done
