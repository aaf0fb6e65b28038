PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --no-compile --constraint constraints.txt --editable
# pip would compile on one core, the libraries' own tests too, and nothing of an editable install.
# Some libraries ship templates that do not compile.
COMPILE := $(BIN)/python -m compileall -qq -j 0 -x '/tests/' qnr_kernels .venv/lib 2> /dev/null || true

# `pip install .` leaves a frozen copy in .venv, and the checkout must come before it.
export PYTHONPATH := $(CURDIR)$(if $(PYTHONPATH),:$(PYTHONPATH))
SCRIPT := PATH="$(CURDIR)/$(BIN):$$PATH"

.PHONY: report test lint gate cost-gate speed-gate baseline pull-request history
.PHONY: estimator bench asv-slice site pictures published republished

# Sweep the quick study, and write results/quick/report.html.
report: .venv/.installed
	$(BIN)/qnr sweep --on-change rerun

test: .venv/.installed-dev
	$(BIN)/pytest -q -n 2

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/check-jsonschema --builtin-schema vendor.github-workflows .github/workflows/*.yml
	$(BIN)/shellcheck .ci/*

# The revision that speeds are judged against: by default, the last to renew the baseline.
BASE ?= $(shell git log -1 --format=%h -- reports/baseline)
UNCHANGED = git diff --quiet '$(BASE)' -- qnr_kernels

# Has anything got worse? Code that is the same as BASE's is not timed.
gate: cost-gate
	$(UNCHANGED) || $(MAKE) speed-gate

SWEEP_GATE := rm -rf results/gate && $(BIN)/qnr sweep gate --out results/gate --no-report
cost-gate: estimator
	$(SWEEP_GATE) || [ $$? -eq 1 ]
	$(BIN)/qnr compare reports/baseline results/gate --summary results/gate/verdict.md

speed-gate: .venv/.installed
	$(BIN)/python bench/speed_gate.py '$(BASE)' --out results/speed

# Accept what the code does today. A sweep with a failed or an unfinished case is refused.
baseline: estimator
	$(SWEEP_GATE)
	@! grep -E -o -m 1 '[^"]*( need qdk: |GB is free;)[^"]*' results/gate/results.jsonl
	$(UNCHANGED) || $(BIN)/python bench/speed_gate.py '$(BASE)' --accept
	LC_ALL=C sort results/gate/results.jsonl > reports/baseline/results.jsonl

# What the workflow runs on a pull request, and on main.
pull-request: estimator
	$(SCRIPT) .ci/pull-request '$(BASE)'

COMMITS ?= HEAD^!
history: .venv/.installed-dev
	$(SCRIPT) .ci/history '$(COMMITS)' '$(REMOTE)'

bench: .venv/.installed-dev
	$(BIN)/pytest -q bench --benchmark-autosave

# A few benchmarks of each kind, to show that both suites still run.
ASV_SLICE := regge_wheeler_advection.*two_qubit_gates.*ladder|signal_error.*sublattice|time_build.*long|track_version
asv-slice: .venv/.installed-dev
	$(BIN)/asv machine --yes > /dev/null
	ASV_PYTHONPATH='$(CURDIR)' $(BIN)/asv run --python=same --quick --show-stderr --bench '$(ASV_SLICE)'
	$(BIN)/pytest -q bench/test_kernels.py -k 'ladder and not fez or test_simulate and sublattice'

# The manual, in build/site. A broken link fails it.
site: .venv/.installed-dev
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict

# Redraw the manual's pictures, and write the tutorial's notebook from its page.
pictures: .venv/.installed-dev
	$(BIN)/python docs/tools/pictures.py
	$(BIN)/python docs/tools/tutorial_notebook.py

# The pages, tables and PDF figures of the published reports, from the records that git keeps.
PUBLISHED := scaling paper hardware estimates
published: .venv/.installed
	for name in $(PUBLISHED); do $(BIN)/qnr report reports/$$name || exit; done

# Measure those records again. They are swept elsewhere, so that they name a clean commit.
SWEEP := $(BIN)/qnr sweep --no-report --out results/published
republished: estimator
	rm -rf results/published
	$(SWEEP)/scaling scaling
	$(SWEEP)/paper paper
	$(SWEEP)/hardware hearing
	$(SWEEP)/hardware paper-hardware
	$(SWEEP)/estimates estimates
	$(SWEEP)/estimates space
	for name in $(PUBLISHED); do \
		mkdir -p reports/$$name && sort results/published/$$name/results.jsonl > reports/$$name/results.jsonl; \
	done
	$(MAKE) published

$(BIN)/python:
	$(PYTHON) -m venv .venv

# Estimates need qdk, which may have been removed since it was installed.
estimator: .venv/.installed
	@$(BIN)/python -c 'from importlib.metadata import version; version("qdk")' 2> /dev/null \
		|| $(INSTALL) '.[estimate]'

.venv/.installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) .
	$(COMPILE)
	touch $@

.venv/.installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) '.[dev]'
	$(COMPILE)
	touch $@ .venv/.installed
