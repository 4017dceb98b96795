# `make install` takes PREFIX, DESTDIR, INITRAMFS and the other variables in docs/administration.md.

# EDID files for `make run`, and a folder of them for `make bench` and the surveys.
EDIDS ?=
FUZZ_SECONDS ?= 400
# Stories and kernels for `make test-vm`, such as "kiosk 6.12". By default, all.
VM ?=

# The commit of the last release, from which the tests of the packages upgrade.
RELEASED := 7b0350d

# The commit with which `make semver` compares the library.
BASE ?= main

# For `make deb` on another architecture: aarch64-unknown-linux-gnu.
TARGET :=

# Options for makepkg in `make pkg`, such as --syncdeps --install.
MAKEPKG ?=

VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
BUILT := $(or $(CARGO_TARGET_DIR),target)

export PROGRAMS := $(BUILT)$(TARGET:%=/%)/release
ARM := aarch64-unknown-linux-gnu

ifeq ($(TARGET),$(ARM))
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER ?= aarch64-linux-gnu-gcc
export PKG_CONFIG_aarch64_unknown_linux_gnu ?= aarch64-linux-gnu-pkg-config
endif

.PHONY: build deps run test check lint manual bench survey survey-vm doctor-vm soak fuzz install uninstall stage deb rpm pkg test-vm test-packages test-arm semver deny msrv

build:
	cargo build --locked --release $(TARGET:%=--target %)
	cargo run --locked -p edidd-tools --bin generate -- $(BUILT)/generated
	cargo run --locked -p edidd-tools --bin notices -- $(TARGET) >$(BUILT)/generated/THIRD-PARTY-NOTICES

deps:
	@scripts/deps test

run:
	@scripts/deps run
	cargo build --locked --workspace --bin edidd --bin edidctl --bin simulate
	@$(BUILT)/debug/simulate --prefer-real $(EDIDS)

test: deps
	@$(MAKE) --no-print-directory check

# The tests that need root show as skipped for any other user.
AS_ROOT := $(filter 0,$(shell id -u))

check:
	cargo build --locked --workspace --bin simulate --example subscribe
	cargo test --locked --workspace --doc
	if cargo nextest --version >/dev/null 2>&1; then cargo nextest run --locked --workspace $(if $(AS_ROOT),--run-ignored all); \
	else cargo test --locked --workspace -- --test-threads=1 $(if $(AS_ROOT),--include-ignored); fi

lint:
	@scripts/deps test lint
	scripts/lint

manual:
	cargo run --locked -p edidd-tools --bin manual

bench:
	@scripts/deps bench
	cargo build --locked --release
	cargo build --locked --release -p edidd-tools --bin floor --bin bench-decode --bin bench-daemon --bin bench-scale
	$(BUILT)/release/bench-decode $(EDIDS)
	$(BUILT)/release/bench-daemon
	$(BUILT)/release/bench-scale

survey:
	@scripts/deps bench
	cargo run --locked --release -p edidd-tools --bin survey -- $(EDIDS)
	cargo run --locked --release -p edidd-tools --bin survey-modes -- $(EDIDS)

survey-vm:
	@scripts/deps test vm
	cargo run --locked --release -p edidd-tools --bin survey-kernel -- $(BUILT)/vm $(EDIDS)

doctor-vm: deb
	@scripts/deps vm
	python3 tests/vm/doctor.py $(BUILT)/vm $(BUILT)/debian/edidd_$(VERSION)*.deb $(EDIDS)

soak:
	@scripts/deps run
	cargo build --locked --release
	cargo run --locked -p edidd-tools --bin soak

fuzz:
	@scripts/deps fuzz
	cargo run --locked -p edidd-tools --bin seeds -- fuzz/corpus
	for target in parse dump edit; do \
		cargo fuzz run -s none $$target -- -max_total_time=$(FUZZ_SECONDS) -timeout=10 || exit; \
	done

# It builds nothing, so that it can run as root after `make`.
install:
	@test -s $(BUILT)/generated/THIRD-PARTY-NOTICES -a -x $(BUILT)/release/edidd || $(MAKE) build
	packaging/install install

uninstall:
	packaging/install uninstall

stage: build
	rm -rf target/stage
	DESTDIR=target/stage PREFIX=/usr packaging/install install
	gzip -9n target/stage/usr/share/man/*/*

deb: export ZSH_FUNCTIONS = vendor-completions
deb: export INITRAMFS = initramfs-tools dracut
deb:
	@scripts/deps deb $(if $(filter $(ARM),$(TARGET)),arm)
	@$(MAKE) --no-print-directory stage
	cargo deb --no-build --no-strip $(if $(TARGET),--target $(TARGET) --output $(BUILT)/$(TARGET)/debian/)

rpm: export INITRAMFS = dracut
rpm:
	@scripts/deps rpm
	@$(MAKE) --no-print-directory stage
	cargo generate-rpm --auto-req builtin

pkg:
	packaging/arch/build HEAD $(BUILT)/arch $(MAKEPKG)

$(BUILT)/$(RELEASED)/Makefile:
	mkdir -p $(@D)
	git archive $(RELEASED) | tar -x -C $(@D)

$(BUILT)/$(RELEASED)/edidd.deb: $(BUILT)/$(RELEASED)/Makefile
	env -u CARGO_TARGET_DIR -u PROGRAMS $(MAKE) -C $(@D) deb
	cp $(@D)/target/debian/edidd_*.deb $@

# The tool does not follow re-exports, so it is given the two crates behind the library.
semver:
	@scripts/deps semver
	cargo semver-checks --package edidd-codec --package edidd-client --release-type minor --baseline-rev $(BASE)

deny:
	@scripts/deps deny
	cargo deny --locked check licenses bans

# For a toolchain that rustup does not manage, set OLDEST_CARGO, and put its rustc first in PATH.
OLDEST_RUST := $(shell sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)
OLDEST_CARGO ?= rustup run --install $(OLDEST_RUST) cargo

msrv:
	@scripts/deps build
	$(OLDEST_CARGO) --version | grep -F 'cargo $(OLDEST_RUST).'
	$(OLDEST_CARGO) build --locked --target-dir $(BUILT)/msrv

test-vm: deb $(BUILT)/$(RELEASED)/edidd.deb
	@scripts/deps vm
	install -D -m 644 $(BUILT)/$(RELEASED)/edidd.deb $(BUILT)/vm/released.deb
	python3 tests/vm/checks.py $(BUILT)/vm $(BUILT)/debian/edidd_$(VERSION)*.deb $(VM)

# makepkg refuses to run as root, and the guest needs root, so makepkg gets another id in a namespace.
test-packages: deb rpm $(BUILT)/$(RELEASED)/Makefile
	@scripts/deps vm pkg
	env -u CARGO_TARGET_DIR -u PROGRAMS $(MAKE) -C $(BUILT)/$(RELEASED) rpm
	install -D -m 644 $(BUILT)/generate-rpm/edidd-$(VERSION)-*.rpm $(BUILT)/vm/edidd.rpm
	cp $(BUILT)/$(RELEASED)/target/generate-rpm/*.rpm $(BUILT)/vm/released.rpm
	for pair in HEAD:edidd $(RELEASED):released; do \
		PKGEXT=.pkg.tar FAKEROOTDONTTRYCHOWN=1 unshare --map-user=1000 --map-group=1000 \
			packaging/arch/build $${pair%:*} $(BUILT)/arch/$${pair#*:} --nodeps && \
		cp $(BUILT)/arch/$${pair#*:}/*.pkg.tar $(BUILT)/vm/$${pair#*:}.pkg.tar || exit; \
	done
	python3 tests/vm/checks.py $(BUILT)/vm $(BUILT)/debian/edidd_$(VERSION)*.deb rpm arch

test-arm: build
	@$(MAKE) --no-print-directory deb TARGET=$(ARM)
	@scripts/deps qemu
	tests/arm $(BUILT)/$(ARM)/debian/edidd_$(VERSION)*.deb $(BUILT)/release/edidctl $(or $(EDIDS),tests/data/dumps)
