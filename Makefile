PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PYTEST := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist loadfile
PACKAGES := api board_sim c_kernels cli codegen common fixedpoint reference training
C_FILES = $(shell find c_kernels board_sim codegen benchmarks docs tests -name '*.[ch]' \
	-not -path 'tests/release/*')

.PHONY: demo test test-exhaustive test-all lint format generated bench setup clean

demo: setup
	$(BIN)/stethos demo

test: setup
	$(PYTEST) -m 'not exhaustive'

test-exhaustive: setup
	$(PYTEST) -m exhaustive

test-all: test test-exhaustive

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy -p stethos
	$(BIN)/mypy $(wildcard benchmarks/*.py)
	@$(BIN)/clang-format --dry-run -Werror $(C_FILES)

format: setup
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .
	@$(BIN)/clang-format -i $(C_FILES)

generated: setup
	$(BIN)/python -m stethos.codegen.library.tables c_kernels
	$(BIN)/python docs/tools/generate.py

bench: setup
	$(BIN)/python benchmarks/run.py

# A strict editable install links each file, so it is redone when a folder gains or loses one.
setup: $(VENV)/installed
$(VENV)/installed: pyproject.toml $(shell find $(PACKAGES) -type d -not -name __pycache__)
	test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --disable-pip-version-check -e '.[dev]' \
		--config-settings editable_mode=strict
	touch $@

clean:
	rm -rf $(VENV) build dist *.egg-info
