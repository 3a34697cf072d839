# Sourced: defines `build PROGRAM SOURCE...` and `launch COUNT PROGRAM...`, for Open MPI on this machine alone.
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader
export OMPI_MCA_btl_vader_single_copy_mechanism=none OMPI_MCA_btl_tcp_if_include=lo OMPI_MCA_oob_tcp_if_include=lo
export OMPI_MCA_plm=isolated

build() {
    program=$1
    shift
    mpicc -std=c99 -O2 -Wall -Wextra -Werror -Iinclude "$@" -Ltarget/mpi -Wl,-rpath,"$PWD/target/mpi" -lhmx_mpi -lm \
        -o "$scratch/$program"
}

# A run that hangs fails.
launch() {
    count=$1
    shift
    mpirun --oversubscribe --bind-to none --timeout 300 -n "$count" "$@"
}
