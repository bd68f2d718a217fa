JOBS ?= $(shell nproc)
PYTHON := build/venv/bin/python

.PHONY: all demo develop test quick lint bench wheel clean

all:
	scripts/setup build
	cmake --preset release
	cmake --build --preset release --parallel $(JOBS)

demo: all
	build/ninefold run examples/bowtie/case.toml --out build/demo

develop:
	scripts/setup build test
	cmake --preset develop
	cmake --build --preset develop --parallel $(JOBS)

test: develop
	ctest --preset develop
	$(PYTHON) -m pytest -q -n 2 --dist loadfile tests

quick:
	scripts/quick

lint: develop
	scripts/setup lint
	scripts/lint

# BENCH names the benchmarks to run; all of them by default.
bench: develop
	scripts/setup bench
	$(PYTHON) bench/run.py $(BENCH)

wheel:
	scripts/setup wheel
	CMAKE_BUILD_PARALLEL_LEVEL=$(JOBS) $(PYTHON) packaging/build_wheel.py

clean:
	rm -rf build
