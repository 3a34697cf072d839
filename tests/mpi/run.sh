#!/bin/sh
# Runs the tests of libhmx_mpi over shared memory, and once over TCP on the loopback interface.
set -eu
. tests/mpi/launch.sh

# The test profile builds the library too, in a fraction of the time that `make mpi` takes.
cargo test --features check-header,mpi --test mpi --no-run 2> "$scratch/log" || { cat "$scratch/log" >&2; exit 1; }
native=$(sed -n 's/.*Executable.*(\(.*\))/\1/p' "$scratch/log")
case $(uname -s) in
Darwin) set -- libhmx.dylib libhmx_mpi.1.dylib libhmx_mpi.dylib ;;
*) set -- libhmx.so libhmx_mpi.so.1 libhmx_mpi.so ;;
esac
library=$scratch
cp "$(dirname "$native")/$1" "$library/$2"
ln -s "$2" "$library/$3"

build tests tests/mpi/*.c
build example examples/mpi/gaussian_process.c
for count in 1 2 3 4 7; do
    launch $count "$scratch/tests"
    launch $count "$native"
done
launch 3 "$scratch/example" 6000
OMPI_MCA_btl=self,tcp
launch 3 "$scratch/tests"
