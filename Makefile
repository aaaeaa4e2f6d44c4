# QGIS's own Python, and the environment for the library's tests and the linters.
QGIS_PYTHON ?= /usr/bin/python3
VENV ?= build/venv
CONDA_PREFIXES ?= $(HOME)/.cache/congestion-hotspots
PYTHON = $(VENV)/bin/python
export MCM_COMMAND = $(abspath $(VENV))/bin/mcm
# Tests run side by side, where BLAS threads would only spin.
export OPENBLAS_NUM_THREADS = 1
# They import the plugin hundreds of times, and would compile it each time.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: qgis-3.44 demo zip test lint test-library test-quick test-long test-qgis test-qgis-3.44 test-oldest test-windows

demo:
	@sh tools/install_system_packages.sh demo
	@$(QGIS_PYTHON) tools/demo.py demo "$$ROADS"

zip:
	python3 tools/build_zip.py

test: lint test-library test-qgis

$(VENV)/ready: pyproject.toml
	@sh tools/install_system_packages.sh test
	$(QGIS_PYTHON) -m venv $(VENV)
	$(PYTHON) -m pip install --quiet --editable '.[dev]'
	touch $@

# mypy needs the checkout to have the name under which QGIS imports it.
lint: $(VENV)/ready
	$(PYTHON) -m ruff check .
	$(PYTHON) -m ruff format --check .
	$(VENV)/bin/lint-imports --cache-dir build/import-linter
	folder=$$(mktemp -d) && trap 'rm -rf "$$folder"' EXIT && mkdir "$$folder/congestion_hotspots" && \
	  cp -R __init__.py plugin.py mcm ui "$$folder/congestion_hotspots" && cd "$$folder" && \
	  "$(abspath $(PYTHON))" -m mypy --config-file "$(CURDIR)/pyproject.toml" \
	  --cache-dir "$(CURDIR)/build/mypy" -p congestion_hotspots

test-library: $(VENV)/ready
	$(PYTHON) -m pytest -q -n auto --dist loadfile --ignore tests/qgis_tests -m "not long"

test-long: $(VENV)/ready
	$(PYTHON) -m pytest -q -n auto --ignore tests/qgis_tests -m long
	$(QGIS_PYTHON) -m pytest -q tests/qgis_tests -m long

test-quick: $(VENV)/ready
	$(PYTHON) -m pytest -q -n auto --dist loadfile --ignore tests/qgis_tests -m "not slow and not long"

test-qgis: $(VENV)/ready
	@sh tools/install_system_packages.sh test
	$(QGIS_PYTHON) -m pytest -q tests/qgis_tests -m "not long"

qgis-3.44: $(CONDA_PREFIXES)/qgis-3.44/bin/qgis

$(CONDA_PREFIXES)/qgis-3.44/bin/qgis:
	micromamba create -q -y -p $(CONDA_PREFIXES)/qgis-3.44 -c conda-forge \
	  qgis=3.44 python=3.12 scipy pyproj shapely networkx pytest

test-qgis-3.44: $(VENV)/ready $(CONDA_PREFIXES)/qgis-3.44/bin/qgis
	micromamba run -p $(CONDA_PREFIXES)/qgis-3.44 python -m pytest -q tests/qgis_tests -m "not long"

test-oldest:
	micromamba create -q -y -p $(CONDA_PREFIXES)/oldest -c conda-forge python=3.9 pip
	$(CONDA_PREFIXES)/oldest/bin/python -m pip install --quiet numpy==1.20.0 scipy==1.5.4 \
	  pyproj==3.0.1 pyogrio==0.7.2 networkx==2.5 tqdm==4.50.0 jinja2 charset-normalizer==2.0.0 h5py==3.1.0 \
	  'shapely==2.0.*' pytest hypothesis \
	  'dask[distributed]'
	$(CONDA_PREFIXES)/oldest/bin/python -m pytest -q --ignore tests/qgis_tests

$(CONDA_PREFIXES)/windows/ready: tools/install_windows_python.sh tools/windows_python.sh
	@sh tools/install_system_packages.sh windows
	sh tools/install_windows_python.sh $(CONDA_PREFIXES)/windows
	touch $@

test-windows: $(CONDA_PREFIXES)/windows/ready
	$(CONDA_PREFIXES)/windows/python -m pytest -q --ignore tests/qgis_tests
