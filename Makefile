# `make` and `make test` need only Go. README.md says what the other targets need.

GOLANGCI_LINT := github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
LDFLAGS := -X lindley/pkg/experiment.version=$(VERSION)
PLATFORMS := linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64 windows/arm64
SCENARIOS := $(basename $(notdir $(wildcard scenarios/*.toml)))
PYTHON := .venv/bin/python

# The Bellcore trace is looked for where the tests look, unless RUNNER_DATA says otherwise.
export RUNNER_DATA ?= $(abspath $(or $(LINDLEY_SHARED),../shared)/traces)

.PHONY: build test race lint generate regress baselines interop browser slurm bench bench-scale dist

build:
	go build -ldflags '$(LDFLAGS)' -o bin/runner ./runner

test:
	go test ./...

race:
	go test -race -timeout 30m ./...

lint: bin/golangci-lint .venv/installed
	go vet -tags browser,slurm ./...
	bin/golangci-lint run --build-tags browser,slurm
	cd tools && ../.venv/bin/ruff check . ../results && ../.venv/bin/ruff format --check . ../results
	cd tools && ../.venv/bin/mypy --exclude '/test_' .

generate:
	go generate ./...

# Runs every shipped scenario on the real trace, and compares it with its baseline.
regress: build
	bin/runner $(SCENARIOS) --strict --fresh --quiet --junit results/junit.xml
	@status=0; for name in $(SCENARIOS); do \
		echo "$$name"; \
		tables=$$(cd results/baselines/$$name && ls *.csv | sed 's/\.csv$$//' | paste -sd, -); \
		bin/runner diff results/baselines/$$name results/$$name --tables "$$tables" --rtol 1e-6 --atol 1e-300 || status=1; \
	done; exit $$status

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
	$(PYTHON) tools/bench/bench.py $(PARTS)

bench-scale: build .venv/installed
	$(PYTHON) tools/bench/scale.py $(PARTS)

dist:
	go run ./tools/dist -version '$(VERSION)' -ldflags '$(LDFLAGS)' $(PLATFORMS)

bin/golangci-lint: Makefile
	GOBIN='$(CURDIR)/bin' go install $(GOLANGCI_LINT)
	touch $@

.venv/installed: tools/requirements.txt
	python3 -m venv .venv
	$(PYTHON) -m pip install --quiet --requirement $<
	touch $@
