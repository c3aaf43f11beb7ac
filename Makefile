VENV ?= .venv
PYTHON = $(VENV)/bin/python
export VENV REFERENCE CANDIDATE

.PHONY: setup demo test lint pytest fuzz zip bench test-qgis340

setup:
	@bash scripts/setup.sh

demo: setup
	@$(PYTHON) -m flatnorm.scripts.demo "$$REFERENCE" "$$CANDIDATE"

export QT_QPA_PLATFORM ?= offscreen

test: lint pytest

pytest: setup
	$(PYTHON) -m pytest

# mypy takes a package's name from its folder, which in a clone can be anything.
lint: setup
	$(PYTHON) -m ruff check .
	$(PYTHON) -m ruff format --check .
	@link=$$(mktemp -d) && ln -s "$$PWD" "$$link/flatnorm" && trap 'rm -r "$$link"' EXIT && \
		MYPYPATH="$$link" $(PYTHON) -m mypy -p flatnorm

fuzz: setup
	$(PYTHON) tests/invariants.py 20000

zip: setup
	@$(PYTHON) -m flatnorm.scripts.package

bench: setup
	$(PYTHON) -m pip install --quiet -c $(VENV)/constraints.txt ortools
	$(PYTHON) -m flatnorm.benchmarks.run $(ONLY)

test-qgis340:
	bash scripts/test_on_trixie.sh
