# Each target sets up what it needs in a virtual environment. See docs/engineer/install.md.

PYTHON ?= python3
VENV ?= .venv
JOBS ?= 2
RELEASE ?= build/release
PYTHONS ?= 3.11 3.12 3.13 3.14

# Full paths, as make runs a simple command without looking at its own PATH on some systems.
BIN := $(abspath $(VENV))/bin
export PATH := $(BIN):$(PATH)
PIP := "$(BIN)/python" -m pip install --quiet --no-compile --disable-pip-version-check
PIP += $(if $(CONSTRAINTS),--constraint "$(CONSTRAINTS)")
BUILD := $(PIP) --no-build-isolation --no-deps
# Folders too, so that a deleted file counts as a change.
SOURCES := CMakeLists.txt $(shell find cpp python -name __pycache__ -prune -o -print)
CPP := $(filter %.cpp %.hpp,$(SOURCES))
# A thirtieth of the steps that Clang's analyser may spend on one function, which is most of its time.
TIDY := $(addprefix --extra-arg=,-Xclang -analyzer-config -Xclang max-nodes=7500)
# The build's options for GCC mean nothing to Clang.
TIDY += --extra-arg=-Wno-unused-command-line-argument
# The sources are checked as the files that each folder's translation unit includes.
TIDY += --header-filter='(^|/)cpp/[a-z_]+/[a-z_0-9]+[.][ch]pp$$'
# Checkers from conda-forge, pinned like those in pyproject.toml.
CONDA_PACKAGES := actionlint=1.7.12 biome=2.4.10 typescript=5.9.3
TOOLS := $(abspath $(VENV))/tools

.PHONY: demo test matrix install benchmarks format sanitize cross wine wheel clean
.PHONY: lint lint-python lint-cpp lint-web lint-workflows
.DELETE_ON_ERROR:
.NOTPARALLEL:

demo: install
	"$(BIN)/misa" solve --example

test: install $(VENV)/test.txt
	"$(BIN)/pytest" -n $(JOBS) --dist worksteal --benchmark-disable $(ARGS)

matrix:
	MAKE="$(MAKE)" bash .ci/matrix $(PYTHONS)

install: $(VENV)/run.txt $(VENV)/installed

benchmarks: install $(VENV)/benchmarks.txt

lint: lint-python lint-cpp lint-web lint-workflows

lint-python: $(VENV)/run.txt $(VENV)/test.txt $(VENV)/benchmarks.txt $(VENV)/lint.txt
	"$(BIN)/ruff" check
	"$(BIN)/ruff" format --check
	"$(BIN)/mypy" --strict

lint-cpp: install $(VENV)/lint.txt
	@"$(BIN)/clang-format" --dry-run --Werror $(CPP)
	@echo $(RELEASE)/UnifiedSource-*.cpp \
	    | xargs -n 1 -P $(JOBS) "$(BIN)/clang-tidy" --quiet -p $(RELEASE) $(TIDY)

# tsc finds its own files and Node as in an activated environment.
lint-web: $(VENV)/tools.stamp
	"$(TOOLS)/bin/biome" ci
	CONDA_PREFIX="$(TOOLS)" PATH="$(TOOLS)/bin:$$PATH" tsc -p .

lint-workflows: $(VENV)/tools.stamp $(VENV)/lint.txt
	"$(TOOLS)/bin/actionlint" .github/workflows/*.yml
	for platform in linux windows macos; do \
	    "$(BIN)/cibuildwheel" --print-build-identifiers --platform $$platform | grep . || exit 1; \
	done

format: $(VENV)/lint.txt $(VENV)/tools.stamp
	"$(BIN)/ruff" format
	@"$(BIN)/clang-format" -i $(CPP)
	"$(TOOLS)/bin/biome" format --write

# Linux and GCC. Python itself is not instrumented, so the runtime is preloaded and leaks are not
# looked for. Warnings are no errors here, as instrumented code draws false ones. The public
# data is left to `make test`.
SANITIZED ?= $(patsubst %,tests/solvers/test_%.py,core_inputs local_searches parent_orders retime roster_search rules_by_algorithm scenarios soft_paths)
sanitize: $(VENV)/compile.txt $(VENV)/run.txt $(VENV)/test.txt
	CMAKE_ARGS="-DMISA_SANITIZE=ON -DMISA_WERROR=OFF" $(BUILD) --upgrade \
	    --target build/sanitize/site --config-settings=build-dir=build/sanitize \
	    --config-settings=install.strip=false .
	LD_PRELOAD="$$($(CXX) -print-file-name=libasan.so) $$($(CXX) -print-file-name=libstdc++.so)" \
	    ASAN_OPTIONS=detect_leaks=0:malloc_context_size=0:allocator_may_return_null=1 UBSAN_OPTIONS=print_stacktrace=1 \
	    MISA_DATA= PYTHONPATH="$(CURDIR)/build/sanitize/site" \
	    "$(BIN)/pytest" -q -n $(JOBS) --dist worksteal --capture=sys -p no:cacheprovider --benchmark-disable \
	    $(SANITIZED)

cross: $(VENV)/cross.txt
	"$(BIN)/python" .ci/cross.py

wine:
	bash .ci/wine $(ARGS)

# The wheel is built from the sdist. The repaired one goes to wheelhouse/.
wheel: $(VENV)/compile.txt $(VENV)/wheel.txt
	rm -rf dist wheelhouse
	"$(BIN)/python" -m build
	"$(BIN)/auditwheel" repair dist/*.whl

clean:
	rm -rf build dist wheelhouse $(VENV)

$(VENV)/pyvenv.cfg:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
	    { echo "MISA needs Python 3.11 or later: try make PYTHON=python3.11"; exit 1; }
	$(PYTHON) -m venv $(VENV)

$(VENV)/%.txt: pyproject.toml $(VENV)/pyvenv.cfg
	"$(BIN)/python" .ci/requirements.py $* > $@
	$(PIP) -r $@

$(VENV)/tools.stamp: Makefile $(VENV)/pyvenv.cfg
	@command -v micromamba > /dev/null || \
	    { echo "This target installs $(CONDA_PACKAGES) from conda-forge with micromamba." \
	    "Put micromamba on the PATH. The demo and the tests do not need it."; exit 1; }
	rm -rf "$(TOOLS)"
	micromamba create --quiet --yes --prefix "$(TOOLS)" \
	    --override-channels --channel conda-forge $(CONDA_PACKAGES)
	@touch $@

$(VENV)/installed: $(VENV)/compile.txt $(SOURCES)
	@echo "Compiling MISA. The first time takes a few minutes."
	$(BUILD) --config-settings=build-dir=$(RELEASE) .
	@touch $@
