# make           build the library and the Octave toolbox
# make demo      install what is missing, build, and solve a dense system of 131072 unknowns
# make test      install what is missing, and run the Rust, C and Octave tests
# make lint      run every linter
# make valgrind  run the C tests under valgrind
# make bench     time the library; HM_TOOLBOX=folder compares it with the original toolbox
# make dist      write the Octave package target/dist/hmx-VERSION.tar.gz
# make install   install the C library under PREFIX

PREFIX ?= /usr/local
VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
OCTAVE ?= octave --no-gui --no-window-system --norc --quiet --no-history
CARGO ?= cargo
export CARGO_TARGET_DIR := target

LIBRARY := target/release/libhmx.a
GATEWAY := matlab/+hmx/core.mex
WARNINGS := -Wall -Wextra -Werror -pedantic
SYSTEM_LIBRARIES := -lpthread -ldl -lm
MISS_HIT := target/miss_hit/bin

.PHONY: all library toolbox demo test test-native test-octave lint valgrind bench dist install clean

all: library
	@if command -v mkoctfile >/dev/null; then $(MAKE) --no-print-directory $(GATEWAY); \
	else echo "Built the C library. The toolbox needs Octave: 'make demo' installs it."; fi

library:
	$(CARGO) build --release
	@ln -sf libhmx.so target/release/libhmx.so.1

toolbox: library
	@$(MAKE) --no-print-directory $(GATEWAY)

$(GATEWAY): $(LIBRARY) include/hmx.h $(wildcard matlab/gateway/*)
	$(OCTAVE) --eval "addpath('matlab'); hmxbuild('$(LIBRARY)')"

demo:
	@sh octave/require.sh octave
	@$(MAKE) --no-print-directory toolbox
	@$(OCTAVE) --eval "addpath('matlab', 'examples'); kernel_system();"

test:
	@sh octave/require.sh octave plots libclang miss_hit
	@$(MAKE) --no-print-directory test-native test-octave

test-native: library
	$(CARGO) check --features check-header
	$(CARGO) test --release
	sh tests/c/run.sh
	sh tests/mex/run.sh

test-octave: toolbox
	$(OCTAVE) --eval "addpath(fullfile(pwd, 'octave')); run_tests('$(ONLY)')"

lint:
	@sh octave/require.sh octave libclang miss_hit
	$(CARGO) fmt --check
	$(CARGO) clippy --all-targets --features check-header -- -D warnings
	$(CC) -std=c99 $(WARNINGS) -fsyntax-only -Iinclude examples/*.c tests/c/*.c
	$(CXX) -std=c++17 $(WARNINGS) -fsyntax-only -Iinclude -DMX_HAS_INTERLEAVED_COMPLEX=1 \
		$$(mkoctfile -p INCFLAGS | sed 's/-I/-isystem /g') matlab/gateway/*.cpp
	$(CXX) -std=c++17 $(WARNINGS) -fsyntax-only -Iinclude -Itests/mex matlab/gateway/*.cpp tests/mex/*.cpp
	$(MISS_HIT)/mh_lint --brief matlab octave examples tests benches
	$(MISS_HIT)/mh_style --brief matlab octave examples tests benches

valgrind:
	RUSTFLAGS="--cfg hmx_system_allocator" $(CARGO) build --release --target-dir target/valgrind
	$(CC) -g -std=c99 -Iinclude tests/c/*.c target/valgrind/release/libhmx.a $(SYSTEM_LIBRARIES) -o target/valgrind/tests
	valgrind --error-exitcode=1 --leak-check=full --show-leak-kinds=definite,indirect \
		--errors-for-leak-kinds=definite,indirect target/valgrind/tests

bench: toolbox
	$(CARGO) bench --bench native
	$(OCTAVE) --eval "addpath('benches'); compare(); growth()"

dist:
	sh octave/package.sh $(VERSION)

install: library
	install -d "$(DESTDIR)$(PREFIX)/include" "$(DESTDIR)$(PREFIX)/lib/pkgconfig"
	install -m 644 include/hmx.h "$(DESTDIR)$(PREFIX)/include"
	install -m 644 $(LIBRARY) "$(DESTDIR)$(PREFIX)/lib"
	install -m 755 target/release/libhmx.so "$(DESTDIR)$(PREFIX)/lib/libhmx.so.$(VERSION)"
	ln -sf libhmx.so.$(VERSION) "$(DESTDIR)$(PREFIX)/lib/libhmx.so.1"
	ln -sf libhmx.so.1 "$(DESTDIR)$(PREFIX)/lib/libhmx.so"
	printf '%s\n' "prefix=$$(case "$(PREFIX)" in /*) ;; *) printf '%s/' "$$PWD";; esac)$(PREFIX)" \
		'Name: hmx' 'Description: Hierarchical (HODLR and HSS) matrices' 'Version: $(VERSION)' \
		'Cflags: -I"$${prefix}/include"' 'Libs: -L"$${prefix}/lib" -Wl,-rpath,"$${prefix}/lib" -lhmx -lm' \
		'Libs.private: -lpthread -ldl' > "$(DESTDIR)$(PREFIX)/lib/pkgconfig/hmx.pc"

clean:
	rm -rf target $(GATEWAY) matlab/*.oct matlab/*/*.oct
