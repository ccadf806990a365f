# `make` and `make test` need only Go. README.md says what the other targets need.

GOLANGCI_LINT := github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0
APIDIFF := golang.org/x/exp/cmd/apidiff@v0.0.0-20261121134650-e1094eeca1b5
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
LDFLAGS := -X lindley/pkg/experiment.version=$(VERSION)
PLATFORMS := linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64 windows/arm64
SCENARIOS := $(basename $(notdir $(wildcard scenarios/*.toml)))
ARM64 := CGO_ENABLED=0 GOOS=linux GOARCH=arm64
PYTHON := .venv/bin/python

# The Bellcore trace is looked for where the tests look, unless RUNNER_DATA says otherwise.
export RUNNER_DATA ?= $(abspath $(or $(LINDLEY_SHARED),../shared)/traces)

.PHONY: build test race lint generate regress processors promises seeds baselines interop browser slurm bench bench-scale dist

build:
	go build -ldflags '$(LDFLAGS)' -o bin/runner ./runner

test:
	go test ./...

race:
	go test -race -timeout 30m ./...

lint: bin/golangci-lint .venv/installed
	go vet -tags browser,slurm,processors ./...
	bin/golangci-lint run --build-tags browser,slurm,processors
	cd tools && ../.venv/bin/ruff check . ../results && ../.venv/bin/ruff format --check . ../results
	cd tools && ../.venv/bin/mypy --exclude '/test_' .

generate:
	go generate ./...

# Runs every shipped scenario on the real trace with a program, into a folder, and compares it with its baseline.
define against_baselines
	$(1) $(SCENARIOS) --strict --fresh --quiet --out $(2) $(3)
	@status=0; for name in $(SCENARIOS); do \
		echo "$$name"; \
		tables=$$(cd results/baselines/$$name && ls *.csv | sed 's/\.csv$$//' | paste -sd, -); \
		bin/runner diff results/baselines/$$name $(2)/$$name --tables "$$tables" --rtol 1e-6 --atol 1e-300 || status=1; \
	done; exit $$status
endef

regress: build
	$(call against_baselines,bin/runner,results,--junit results/junit.xml)

# The same answers without fused multiply-add, and on arm64.
processors: build
	go test -tags processors ./pkg/internal/portable
	GODEBUG=cpu.fma=off go test -count 1 -run Everywhere ./pkg/traffic ./pkg/internal/portable
	$(call against_baselines,GODEBUG=cpu.fma=off bin/runner,results/no-fma,--no-report)
	$(ARM64) go test -exec qemu-aarch64-static -run Everywhere ./pkg/traffic ./pkg/internal/portable
	$(ARM64) go build -trimpath -o bin/runner-arm64 ./runner
	$(call against_baselines,qemu-aarch64-static bin/runner-arm64,results/arm64,--no-report)

promises: build bin/apidiff
	tools/release/check.sh

seeds: build
	python3 tools/seeds.py $(SCENARIOS)

# Takes the present results as the baselines. Read the change before you commit it.
baselines: build
	bin/runner $(SCENARIOS) --strict --quiet --no-report --format csv --out results/csv
	rm -rf results/baselines
	for file in $$(cd results/csv && ls */cells.csv */checks.csv */ranking.csv */capacity.csv); do \
		mkdir -p results/baselines/$$(dirname $$file) && cp results/csv/$$file results/baselines/$$file || exit; \
	done
	go generate ./pkg/internal/study/reference

interop: build .venv/installed
	$(PYTHON) -m pytest tools/interop

browser:
	go test -tags browser -run Chromium ./pkg/report

slurm:
	go test -tags slurm -run Slurm ./runner

bench: build .venv/installed
	$(PYTHON) -m pip install --quiet --no-deps --requirement tools/bench/requirements.txt
	$(PYTHON) tools/bench/bench.py $(PARTS)

bench-scale: build .venv/installed
	$(PYTHON) tools/bench/scale.py $(PARTS)

dist:
	go run ./tools/dist -version '$(VERSION)' -ldflags '$(LDFLAGS)' $(PLATFORMS)

bin/apidiff: Makefile
	GOBIN='$(CURDIR)/bin' go install $(APIDIFF)
	touch $@

bin/golangci-lint: Makefile
	GOBIN='$(CURDIR)/bin' go install $(GOLANGCI_LINT)
	touch $@

.venv/installed: tools/requirements.txt
	python3 -m venv .venv
	$(PYTHON) -m pip install --quiet --requirement $<
	touch $@
