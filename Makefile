# Every target makes its own virtual environment. Python 3.11 or later is all that is needed,
# but for `lint` and `viewer`, which also take Node 18 or later.

PYTHON ?= python3
VENV ?= .venv
OUT ?= out
BIN := $(VENV)/bin
YARDSTICK := $(VENV)-yardstick
FOCUSWEAVE ?= $(YARDSTICK)/bin/focusweave
NODE_TOOLS := viewer/node_modules/.package-lock.json
INSTALL := -m pip install --quiet --disable-pip-version-check

export ORT_DISABLE_TELEMETRY := 1
# Recipes read these from the environment, so that the shell takes any folder name as text.
export STACK FILE OUT

.PHONY: help demo app test lint test-install test-lowest test-wheels test-phone test-arm64 fuzz bench
.PHONY: viewer graphs conformance method-pictures app-picture apk

help:
	@sed -n 's/^\([a-z0-9-]*\):.*## /\1|/p' Makefile | awk -F'|' '{printf "make %-14s%s\n", $$1, $$2}'

demo: $(VENV)/.has-base ## convert a simulated burst, or STACK=folder, and draw a sheet
	@$(BIN)/fstk demo $${STACK:+"$$STACK"} -o "$$OUT"

app: $(VENV)/.has-all ## open the app, or FILE=garden.fstk in it
	@$(BIN)/fstk app $${FILE:+"$$FILE"}

test: $(VENV)/.has-dev ## run the tests
	$(BIN)/python -m pytest $(OPTIONS)

lint: $(VENV)/.has-dev $(NODE_TOOLS) ## check style and types
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	cd viewer && npm run --silent lint

test-install: $(VENV)/.has-dev ## install the last commit as a wheel and by git URL, and run both
	$(BIN)/python tests/tools/installed.py

test-lowest: $(VENV)/.has-dev ## run the commands and main tests on the lowest declared versions
	$(BIN)/python -m tests.platforms.lowest $(OPTIONS)

test-wheels: $(VENV)/.has-dev ## check that [all] has wheels for Windows, both Macs and Linux
	$(BIN)/python tests/platforms/wheels.py

test-phone: $(VENV)/.has-dev ## convert and refocus with only the packages that a phone has
	$(BIN)/python tests/platforms/phone.py

test-arm64: $(VENV)/.has-dev ## run the conformance files and a conversion under qemu
	$(BIN)/python tests/platforms/arm64.py

fuzz: $(VENV)/.has-dev ## feed mutated files to the readers; OPTIONS="--count N --photos N --seed N"
	$(BIN)/python -m tests.fuzz $(OPTIONS)

bench: $(VENV)/.has-base $(FOCUSWEAVE) ## time STACKS="folder ..." against the yardsticks; OPTIONS=--help
	@$(BIN)/python -m compileall -q focalfmt engine tools # as pip does on installing
	@$(BIN)/python -m tools.bench --focusweave $(FOCUSWEAVE) $(OPTIONS) $(STACKS)

viewer: $(NODE_TOOLS) ## format viewer/, and rebuild the web page from it
	cd viewer && npm run --silent format && npm run --silent build

graphs: $(VENV)/.has-dev ## rebuild the .onnx files from their Python source
	$(BIN)/python -m engine.graphs

conformance: $(VENV)/.has-dev ## rewrite spec/conformance
	$(BIN)/python -m spec.generator

method-pictures: $(VENV)/.has-base ## redraw the pictures of docs/method.md
	$(BIN)/python -m tools.method_pictures docs/images/steps

app-picture: $(VENV)/.has-dev ## redraw the README's picture of the app
	$(BIN)/python -m tests.mobile_app.portrait docs/images/app.jpg

apk: $(VENV)/.has-apk ## build the Android package
	PATH="$(abspath $(BIN)):$$PATH" VIRTUAL_ENV="$(abspath $(VENV))" \
		$(BIN)/python -m mobile_app.android.package

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed: name one with make PYTHON=...")'
	$(PYTHON) -m venv $(VENV)

$(NODE_TOOLS): viewer/package-lock.json
	cd viewer && npm ci --silent --ignore-scripts

$(VENV)/.has-base: pyproject.toml | $(BIN)/pip
	$(BIN)/python $(INSTALL) --editable .
	@touch $@

$(VENV)/.has-%: pyproject.toml | $(BIN)/pip
	$(BIN)/python $(INSTALL) --editable ".[$*]"
	@touch $@ $(VENV)/.has-base

# The stacker that we time ourselves against lives apart, and is no dependency of ours.
$(YARDSTICK)/bin/focusweave:
	$(PYTHON) -m venv $(YARDSTICK)
	$(YARDSTICK)/bin/python $(INSTALL) focusweave==2.0.0
