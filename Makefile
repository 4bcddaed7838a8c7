# Every target sets up what it needs in .venv. Only Python 3.11+ and Rust must be installed.
PYTHON ?= python3
BIN := .venv/bin
BUILD_INPUTS := pyproject.toml Cargo.toml Cargo.lock $(shell find rust -type f)

.PHONY: run app test lint bench validate

run: .venv/.built
	$(BIN)/ttc solve

app: .venv/.built
	$(BIN)/ttc tui

test: .venv/.built-dev
	cargo test --locked --package ttc-engine
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile

lint: .venv/.built-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	cargo fmt --all --check
	PYO3_PYTHON="$(CURDIR)/$(BIN)/python" cargo clippy --locked --workspace --all-targets -- -D warnings

bench: .venv/.built
	$(BIN)/python benchmarks/targets.py --long

validate: .venv/.built
	$(BIN)/python validation/authors.py
	$(BIN)/python validation/fits.py

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.built: $(BUILD_INPUTS) | $(BIN)/python
	$(BIN)/python -m pip install --editable .
	touch $@

.venv/.built-dev: $(BUILD_INPUTS) | $(BIN)/python
	$(BIN)/python -m pip install --editable ".[dev]"
	touch $@ .venv/.built
