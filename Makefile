# `make demo` needs only Python 3.11 or later. `make test` and `make docs` also install R, a browser and LibreOffice where apt is available.
PYTHON ?= python3
BIN := .venv/bin

# With this set, a test that lacks an optional dependency fails rather than skips.
export EVSI_PS_REQUIRE_ALL := 1
export RETICULATE_PYTHON := $(CURDIR)/$(BIN)/python
# Compile only what is imported, once, and keep it out of the sources that R packs.
export PYTHONPYCACHEPREFIX := $(CURDIR)/.venv/pycache
unexport PYTHONDONTWRITEBYTECODE

# Between them these use every library.
QUICK_TESTS := tests/test_docstrings.py tests/io/test_read.py tests/loading/test_r_data.py tests/loading/test_sheets.py \
	tests/measures/test_voi.py tests/studies/test_curves.py tests/priors/test_declaring.py tests/design tests/test_parallel.py \
	tests/smoothing/test_gam.py tests/reporting/test_plots.py tests/reporting/test_office.py tests/reporting/test_report.py \
	tests/running/test_workbooks.py tests/cli/test_commands.py tests/app/test_in_a_browser.py::test_from_upload_to_a_best_size_a_report_and_code

.PHONY: demo app docs test test-python test-r test-oldest test-current-r lint figure system clean

demo: .venv/installed
	mkdir -p build
	$(BIN)/evsi-ps example -o build/example.csv
	$(BIN)/evsi-ps evsi build/example.csv --wtp 75000 --n 50,100,200 --rng 1 \
		--study "TwoArmBinary(p_side_effect_a, p_side_effect_b, informs=both)"
	$(BIN)/evsi-ps report build/example.csv vignettes/example.toml -o demo-report.html

app: .venv/installed
	$(BIN)/python -m pip install --quiet --no-compile --editable ".[app]"
	$(BIN)/evsi-ps app

docs: .venv/installed-for-tests
	$(BIN)/python docs/tools/pages.py
	$(BIN)/mkdocs build

test: .venv/installed-for-tests
	$(MAKE) -j2 test-python test-r

test-python: .venv/installed-for-tests
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -q -n 2 --dist worksteal

test-r: export OPENBLAS_NUM_THREADS := 1
# Debian has no dbarts, so that is left to test-current-r.
test-r: export _R_CHECK_FORCE_SUGGESTS_ := false
test-r: .venv/installed-for-tests
	mkdir -p build && cd build && rm -rf evsips* && R CMD build ../R && R CMD check --no-manual evsips_*.tar.gz
	! grep -E 'WARNING|ERROR' build/evsips.Rcheck/00check.log
	grep FAIL build/evsips.Rcheck/tests/testthat.Rout
	Rscript .ci/lint.R

# The oldest version of every library, and with it rpy2 3.5. The rest of the tests use the newest, and rpy2 3.6.
test-oldest: build/oldest/installed
	OPENBLAS_NUM_THREADS=1 build/oldest/bin/python -m pytest -q -n 2 --dist worksteal -p no:cacheprovider $(QUICK_TESTS)

# The R tests and the GAM on a current R from conda-forge, where `make test` has the system's. It needs micromamba.
# Only this tests "bart", and the Python that reticulate manages.
CURRENT_R := $(CURDIR)/build/current-r
test-current-r: export PATH := $(CURRENT_R)/bin:$(PATH)
test-current-r: export RETICULATE_PYTHON := $(CURRENT_R)/bin/python
# rpy2 without its compiled part, as on Windows.
test-current-r: export RPY2_CFFI_MODE := ABI
test-current-r: export OPENBLAS_NUM_THREADS := 1
test-current-r: build/current-r/installed
	cd $(CURRENT_R) && rm -f evsips_*.tar.gz && R CMD build --no-build-vignettes $(CURDIR)/R && R CMD INSTALL evsips_*.tar.gz
	$(CURRENT_R)/bin/Rscript -e 'testthat::test_dir("R/tests/testthat", package = "evsips", load_package = "installed", reporter = "check")'
	LD_LIBRARY_PATH=$(CURRENT_R)/lib $(RETICULATE_PYTHON) -m pytest -q -p no:cacheprovider tests/smoothing/test_gam.py

lint: .venv/installed-for-tests
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

figure: .venv/installed-for-tests
	$(BIN)/python docs/tools/figure.py
	PYTHONPATH=tests $(BIN)/python docs/tools/screenshot.py
	PYTHONPATH=tests $(BIN)/python docs/tools/workbook.py

system:
	@sh .ci/system-packages

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-compile --editable .
	touch $@

# After 3.6.1, rpy2 calls functions that R has only from 4.5.
.venv/installed-for-tests: pyproject.toml | system
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-compile --editable ".[test,lint,docs]" \
		$$(Rscript -e 'cat(paste0(c("rpy2", "rpy2-rinterface", "rpy2-robjects"), if (getRversion() < "4.5") "==3.6.1"))')
	touch $@ .venv/installed

build/oldest/installed: pyproject.toml | system
	$(PYTHON) -m venv build/oldest
	build/oldest/bin/python -m pip install --quiet --no-compile --editable ".[test]" $$($(PYTHON) .ci/oldest.py)
	touch $@

build/current-r/installed: pyproject.toml
	micromamba create --yes --quiet --prefix $(CURRENT_R) --channel conda-forge 'r-base>=4.5' python=3.12 pip \
		$(addprefix r-,reticulate mgcv earth dbarts testthat ggplot2 tibble data.table bit64)
	$(CURRENT_R)/bin/python -m pip install --quiet --no-compile --editable ".[test,gam]"
	touch $@

clean:
	rm -rf .venv build
