MODULE  := github.com/indexledger/indexledger
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
BUILD   := CGO_ENABLED=1 go build -trimpath -ldflags "-X $(MODULE)/commands.version=$(VERSION)"

# The linter is pinned here and kept out of go.mod, so that its dependencies are not the library's.
LINT_VERSION := v2.15.0
LINT         := $(shell go env GOCACHE)-tools/golangci-lint-$(LINT_VERSION)/golangci-lint

.PHONY: build demo test race lint bench pgo fuzz simulate verify-page dist

build:
	$(BUILD) -o bin/indexledger ./cmd/indexledger

demo: build
	rm -rf demo
	bin/indexledger demo

test:
	go test ./...

race:
	go test -race -timeout 30m ./...

lint: $(LINT)
	go vet ./...
	GOOS=js GOARCH=wasm go vet -trimpath ./internal/doors/verifypage/wasm
	cd internal/testsupport/witnessd && go vet .
	$(LINT) run ./...

$(LINT):
	GOBIN=$(dir $@) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)

bench:
	go test -p 1 -run '^$$' -bench . -benchmem -timeout 1h ./...

# The compiler inlines by this profile, which takes a tenth off an import. One that is out of date only helps less.
pgo:
	go test -trimpath ./internal/testsupport/benchmark -run '^$$' -bench 'Import/in_order' -benchtime 15x -cpuprofile cmd/indexledger/default.pgo
	rm benchmark.test

FUZZTIME ?= 2m
fuzz:
	grep -rHo --include='*_test.go' '^func Fuzz[A-Za-z]*' . | while IFS=': ' read -r file _ name; do \
		go test -run '^$$' -fuzz "^$$name$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 0 "$$(dirname $$file)" || exit; \
	done

SEED ?= 1
RUNS ?= 10000
simulate:
	go test ./events/store/internal/simulator -count 1 -timeout 0 -seed $(SEED) -runs $(RUNS)

verify-page:
	mkdir -p dist
	go run ./internal/doors/verifypage/build '$(VERSION)' >dist/verify.html

dist:
	BUILD='$(BUILD)' VERSION='$(VERSION)' .ci/dist
