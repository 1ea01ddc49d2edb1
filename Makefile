# The first supported Python that is installed. `make PYTHON=...` names another.
SUPPORTED := import sys; sys.exit(not (3, 11) <= sys.version_info < (3, 14))
PYTHON ?= $(shell for python in python3 python3.13 python3.12 python3.11; do \
	$$python -c '$(SUPPORTED)' 2>/dev/null && echo $$python && exit; done; echo python3)
QUICK := .flexbid/quick
# Relative, so that a checkout's path may hold spaces.
ACTIVATE := . .venv/bin/activate

# `make reproduce PECAN_TERMS=accept` accepts Pecan Street's terms, which allows its downloads.
ifdef PECAN_TERMS
export FLEXBID_PECAN_TERMS := $(PECAN_TERMS)
endif

.PHONY: reproduce quick test bench lab setup

reproduce: setup  ## Every study at the papers' scale, into reports/
	$(ACTIVATE) && flexbid reproduce
	@$(ACTIVATE) && flexbid status

quick: setup  ## Every study at small scale, in a scratch workspace
	rm -rf $(QUICK)
	$(ACTIVATE) && flexbid init $(QUICK) --quick --mirror ../shared/data && cd $(QUICK) && dvc repro
	@echo "Open $(QUICK)/reports/index.html"
	@$(ACTIVATE) && cd $(QUICK) && FLEXBID_MAKE_TARGET=quick flexbid status

test: setup  ## Lint, types and tests
	$(ACTIVATE) && ruff check . && ruff format --check . && mypy && pytest -n 2 --dist loadgroup

bench: setup  ## Benchmarks, into benchmarks/results.json and docs/performance.md
	$(ACTIVATE) && dvc repro prepare && python benchmarks/run.py $(ONLY)

lab: setup  ## JupyterLab, with the notebooks' data prepared
	$(ACTIVATE) && dvc repro prepare && jupyter lab

setup: .venv/.installed  ## The environment only
	@test -e .git || test -e .dvc/config.local || { $(ACTIVATE) && dvc config --local core.no_scm true; }

.venv/.installed: requirements.lock pyproject.toml
	@$(PYTHON) -c '$(SUPPORTED)' || { echo "flexbid needs Python 3.11, 3.12 or 3.13. Install one, or name it: make PYTHON=/path/to/python3.13" >&2; exit 1; }
	@$(PYTHON) -c 'import platform, sys; sys.exit((sys.platform, platform.machine()) == ("darwin", "x86_64") and "flexbid needs TensorFlow, which has no build for Intel Macs or for an Intel Python.")'
	$(PYTHON) -m venv .venv
	$(ACTIVATE) && python -m pip install --quiet --no-deps --no-compile --requirement requirements.lock
	$(ACTIVATE) && python -m pip install --quiet --no-deps --editable .
	@# On all cores, where pip would use one. Some packages ship files that are not meant to compile.
	@$(ACTIVATE) && python -W ignore -m compileall -qq -j 0 lib .venv/lib || true
	touch $@
