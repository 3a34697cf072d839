#!/bin/sh
# Installs the C library in a scratch folder, and builds and runs the C tests and examples with
# pkg-config alone, and one example with CMake.
set -eu
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
make --no-print-directory -s install PREFIX="$scratch"
flags=$(PKG_CONFIG_PATH="$scratch/lib/pkgconfig" pkg-config --cflags --libs hmx)

grep -o 'hmx_[a-z0-9_]*(' include/hmx.h | tr -d '(' | sort -u > "$scratch/declared"
case $(uname -s) in
Darwin) nm -gU "$scratch/lib/libhmx.dylib" | sed 's/ _hmx_/ hmx_/' ;;
*) nm -D --defined-only "$scratch/lib/libhmx.so" ;;
esac | awk '$3 ~ /^hmx_/ { print $3 }' | sort | diff "$scratch/declared" -
${CC:-cc} -std=c99 -O2 -Wall -Wextra -Werror -pthread tests/c/*.c $flags -o "$scratch/tests"
"$scratch/tests"

awk '/^```/ { inside = ($0 == "```c"); next } inside' docs/c.md > "$scratch/guide.c"
for source in examples/*.c "$scratch/guide.c"; do
    ${CC:-cc} -std=c99 -O2 -Wall -Wextra -Werror "$source" $flags -o "$scratch/example"
    "$scratch/example" 8192
done

cmake -S tests/cmake -B "$scratch/cmake" -DCMAKE_PREFIX_PATH="$scratch" > /dev/null
cmake --build "$scratch/cmake" > /dev/null
"$scratch/cmake/with_hmx" 1000
"$scratch/cmake/with_static" 1000
