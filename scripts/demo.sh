#!/usr/bin/env bash
# Builds and runs the harness: on threads, and on MPI ranks too where MPI can be had.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

usage() {
    cat <<'TEXT'
usage: scripts/demo.sh [--eps E] [--workers N] [--cost SECONDS] [--no-mpi]
  --eps      accuracy in x (default 0.01)
  --workers  threads, and MPI ranks (default 4)
  --cost     busy time added to each evaluation (default 0); try 0.001 to see where parallelism pays
  --no-mpi   neither install nor use MPI
TEXT
}

workers=4 mpi=true flags=()
while (($#)); do
    case $1 in
        --eps | --cost) flags+=("$1" "${2:?$1 needs a value}") && shift ;;
        --workers) workers=${2:?$1 needs a value} && shift ;;
        --no-mpi) mpi=false ;;
        --help) usage && exit ;;
        *) usage >&2 && die "Unknown argument: $1" ;;
    esac
    shift
done
[[ $workers =~ ^[1-9][0-9]*$ ]] || die "--workers needs a positive whole number, not '$workers'"
flags+=(--threads "$workers")

build="build-demo"
provide_tools
if $mpi; then
    provide_some_mpi
    configure $build -DAGP_BUILD_TESTS=OFF -UAGP_WITH_MPI
else
    configure $build -DAGP_BUILD_TESTS=OFF -DAGP_WITH_MPI=OFF
fi

if grep -q '^AGP_WITH_MPI:BOOL=ON' $build/CMakeCache.txt; then
    cmake --build $build --target harness_mpi >&2
    $build/mpi-launch "$workers" $build/c_examples/harness_mpi "${flags[@]}"
else
    cmake --build $build --target harness >&2
    say "Running on threads only, without MPI"
    $build/c_examples/harness "${flags[@]}"
fi
