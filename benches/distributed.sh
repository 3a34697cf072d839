#!/bin/sh
# The figures of docs/clusters.md. Each line is described in distributed.c.
set -eu
. tests/mpi/launch.sh
build distributed benches/distributed.c
for input in entries curve; do
    for turn in 1 2 3; do
        launch 1 "$scratch/distributed" $input 524288 2
        launch 2 "$scratch/distributed" $input 524288 1
    done
    for count in 4 8 16; do launch $count "$scratch/distributed" $input 524288 1; done
done
launch 1 "$scratch/distributed" plane 131072 2
for count in 2 4 8 16; do launch $count "$scratch/distributed" plane 131072 1; done
