# Each target first installs what it needs and lacks, and says so.

export PATH := $(CURDIR)/.tools/venv/bin:$(PATH)
BUILT := $(or $(CARGO_TARGET_DIR),target)
# The proofs, cocotb and mutation run this command.
export ERICA := $(abspath $(BUILT))/debug/erica

CARGO_TEST := cargo test --locked --workspace --no-fail-fast
# The files of the project, whether or not it came through git.
FIND := find . \( -name target -o -name .tools -o -name .git \) -prune -o -type f
SHELL_FILES = $(shell $(FIND) \( -name '*.sh' -o -name '*.sbatch' -o -path ./.ci/run \) -print)

.PHONY: demo test signoff slow-tests proofs cocotb mutation semver fuzz bench lint build python-package tools current-verilator abc

demo: ## Run the built-in script on Verilator, against the golden model
	@tools/install.sh verilator
	cargo run --locked -- cosim

test: lint python-package ## Run every quick check, with a part of each slow one
	$(CARGO_TEST)
	formal/run.sh bus divider answers table turns lane:prove
	pytest --quiet -p no:cacheprovider tests/python
	python tests/cocotb/run.py rm
	python tests/mutation/run.py stuck

signoff: build python-package current-verilator abc ## Run every check, or go on from where that stopped
	tools/signoff.sh

slow-tests: python-package current-verilator ## Coverage, the networks on RTL, synthesis, long runs and installs
	$(CARGO_TEST) -- --ignored

proofs: build ## Run every proof, with its covers and planted faults
	formal/run.sh

cocotb: build ## Drive each kind of core from cocotb, on Icarus
	python tests/cocotb/run.py

mutation: build abc ## Plant faults, and count those that the regression finds
	python tests/mutation/run.py stuck all
	python tests/mutation/run.py

RELEASE := cf63c16
semver: ## Hold the public Rust items against the last release, which needs git's history
	@tools/install.sh semver-checks
	.tools/bin/cargo-semver-checks semver-checks --baseline-rev $(RELEASE) --release-type minor --default-features \
		$(addprefix --package erica,'' -model -rtl-gen -cosim -testbench -regress -net)

FUZZ_SECONDS ?= 120
fuzz: ## Fuzz each reader of users' files for FUZZ_SECONDS, or only those of FUZZ_TARGETS
	@tools/install.sh g++
	fuzz/run.sh $(FUZZ_SECONDS) $(FUZZ_TARGETS)

bench: python-package current-verilator ## Measure the speed of lockstep, and of the network bench
	cargo build --locked --release --package erica --bin erica --example rusthdl_loop
	python benches/speed/run.py $(BUILT)/release; missed=$$?; \
	cargo bench --locked --package erica --bench net && exit $$missed

lint: tools ## Check the formatting and lints of Rust, shell and Python
	cargo fmt --all --check
	rustfmt --edition 2024 --check net/src/schemes/*.rs # A macro declares them, which cargo fmt cannot see.
	cargo clippy --locked --workspace --all-targets -- -D warnings
	cargo clippy --locked --package erica --lib --no-default-features -- -D warnings
	tree=$$(cargo tree --locked --package erica --no-default-features --edges no-dev --prefix none) && \
	! echo "$$tree" | grep -E '^(clap|indicatif)'
	shellcheck $(SHELL_FILES)
	ruff format --check
	ruff check
	mypy --strict --cache-dir .tools/mypy benches/speed
	mypy --strict --cache-dir .tools/mypy benches/safe
	mypy --strict --cache-dir .tools/mypy tests/mutation
	MYPYPATH=python mypy --strict --cache-dir .tools/mypy python/erica examples/own-bench

build: tools
	$(CARGO_TEST) --no-run

python-package: tools
	VIRTUAL_ENV=$(CURDIR)/.tools/venv maturin develop --quiet --manifest-path python/Cargo.toml

tools: ## Install all that the checks need
	@tools/install.sh verilator iverilog tshark zstd xz=xz-utils bzip2 parallel shellcheck rustfmt clippy python

current-verilator: ## Install conda-forge's Verilator, for signoff and bench alone
	@tools/install.sh current-verilator

abc: ## Install ABC, which proves mutants equivalent
	@tools/install.sh berkeley-abc
