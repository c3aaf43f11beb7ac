SHELL = bash
VENV ?= .venv
PYTHON = $(VENV)/bin/python
export VENV REFERENCE CANDIDATE

.PHONY: setup demo test check lint scan pytest fuzz zip bench test-qgis340 test-qgis344 test-oldest test-pip

setup:
	@bash scripts/setup.sh

demo:
	@bash scripts/setup.sh demo
	@$(PYTHON) -m flatnorm.scripts.demo "$$REFERENCE" "$$CANDIDATE"

export QT_QPA_PLATFORM ?= offscreen

test: lint scan pytest

QUICK = tests/core tests/plugin/algorithms tests/released tests/test_docs.py tests/test_layout.py
check: lint
	@$(MAKE) --no-print-directory pytest TESTS="-q -m 'not slow' $(QUICK)"

pytest: setup
	$(PYTHON) -m pytest --numprocesses=auto --dist=worksteal $(TESTS)

# mypy takes a package's name from its folder, which in a clone can be anything.
lint: setup
	$(PYTHON) -m ruff check .
	$(PYTHON) -m ruff format --check .
	@link=$$(mktemp -d) && ln -s "$$PWD" "$$link/flatnorm" && trap 'rm -r "$$link"' EXIT && \
		MYPYPATH="$$link" $(PYTHON) -m mypy -p flatnorm

# plugins.qgis.org blocks an upload in which Bandit finds anything.
scan: setup
	@folder=$$(mktemp -d) && trap 'rm -r "$$folder"' EXIT && \
		$(PYTHON) -m zipfile -e "$$($(PYTHON) -m flatnorm.scripts.package)" "$$folder" && \
		$(PYTHON) -m bandit --quiet --recursive "$$folder" && echo "Bandit: no findings in the ZIP"

fuzz: setup
	$(PYTHON) tests/invariants.py 20000

zip:
	@python3 scripts/package.py

# Workers start from cached bytecode, as in an installed plugin, even where Python writes none.
bench: setup
	@source scripts/quietly.sh && quietly $(PYTHON) -m pip install -c $(VENV)/constraints.txt ortools
	@$(PYTHON) -m compileall -q core
	$(PYTHON) -m flatnorm.benchmarks.run $(ONLY)

# These take long or need root, so CI leaves them out: see docs/install.md.
test-qgis340:
	bash scripts/test_on_debian.sh trixie $(TESTS)

test-qgis344:
	bash scripts/test_on_debian.sh sid $(TESTS)

test-oldest:
	bash scripts/test_on_oldest.sh $(TESTS)

test-pip: setup
	bash scripts/find_wheels.sh
	bash scripts/test_on_pythons.sh $(PYTHONS)
