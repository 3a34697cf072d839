#!/bin/sh
# usage: package.sh VERSION
# Writes the Octave package. It holds the sources, which `pkg install` builds with cargo and mex.
set -eu
name=hmx-$1
stage=target/dist/$name
rm -rf "$stage"
mkdir -p "$stage/src" "$stage/inst"
{ echo "Name: hmx"; echo "Version: $1"; echo "Date: $(date +%Y-%m-%d)"; cat octave/DESCRIPTION; } > "$stage/DESCRIPTION"
cp LICENSE "$stage/COPYING"
cp octave/INDEX "$stage"
mkdir "$stage/src/hmx"
cp -R Cargo.toml Cargo.lock build.rs README.md benches include matlab src "$stage/src/hmx"
rm -f "$stage"/src/hmx/matlab/+hmx/core.mex* "$stage"/src/hmx/matlab/*.oct "$stage"/src/hmx/matlab/*/*.oct
cp octave/package.mk "$stage/src/Makefile"
cp -R docs "$stage/doc"
tar -C target/dist -czf "$stage.tar.gz" "$name"
rm -rf "$stage"
echo "Wrote $stage.tar.gz"
