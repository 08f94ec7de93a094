# Each folder's rules.mk defines its own targets and adds them to test, lint, bench, dist,
# install, interop and test-install.

SHELL := bash
.SHELLFLAGS := -euo pipefail -c
.DELETE_ON_ERROR:
.NOTPARALLEL:
.DEFAULT_GOAL := test
.PHONY: quick test lint bench dist install interop test-install clean FORCE

ROOT := $(CURDIR)
TOOLS := $(ROOT)/.tools
BUILD := $(ROOT)/build
DIST := $(ROOT)/dist
TARGET := $(abspath $(or $(CARGO_TARGET_DIR),target))
RELEASE := $(TARGET)/release
VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
REPOSITORY := $(shell sed -n 's/^repository = "\(.*\)"/\1/p' Cargo.toml)
PREFIX ?= /usr/local
PYTHON ?= python3
VENV := $(TOOLS)/venv
# Python compiles a module when it first imports it, and most are never imported.
PIP_FLAGS := --quiet --disable-pip-version-check --no-compile
# Its documented examples must still run, and the benchmarks compare with it.
export LAST_RELEASE ?= a2c2f3a
DOC_EXAMPLES := $(PYTHON) $(ROOT)/dev/tools/doc_examples.py --release $(LAST_RELEASE)
WORDS ?= /usr/share/dict/american-english

# Link-time optimisation compiles the core again for each library. Packages and benchmarks get it.
ifeq ($(filter dist% install% bench% test-platforms test-reproducible,$(MAKECMDGOALS)),)
export CARGO_PROFILE_RELEASE_LTO ?= off
endif

# Cargo gives the crates of one command one set of features. So tests name all three, and pick their
# own programs with tests_in, and the core is compiled once. The mover has too many dependencies to join.
TESTED_CRATES := --locked --all-features -p shardwise -p shardwise-cli -p shardwise-c
tests_in = $(addprefix --test ,$(notdir $(basename $(wildcard $1/tests/*.rs)) $(patsubst %/main.rs,%,$(wildcard $1/tests/*/main.rs))))
# As in Cargo.toml, so that builds outside the workspace can use the dependencies that it has compiled.
export CARGO_PROFILE_DEV_DEBUG ?= false
# For builds that only show that a crate installs. Their programs must not replace those that the tests run.
UNOPTIMISED := CARGO_TARGET_DIR=$(TARGET)/unoptimised CARGO_BUILD_BUILD_DIR=$(TARGET) CARGO_PROFILE_DEV_OPT_LEVEL=0

$(VENV)/.ready: dev/tools/requirements.txt
	$(PYTHON) -m venv $(VENV)
	$(VENV)/bin/pip install $(PIP_FLAGS) -r $<
	touch $@

# The core and the command, without the slowest tests.
quick:
	cargo test $(TESTED_CRATES) --lib --test vectors --test suite --test keyfile --test command

include $(sort $(wildcard */rules.mk dev/*/rules.mk))

clean:
	rm -rf $(BUILD) $(DIST) $(TARGET)
