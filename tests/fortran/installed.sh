#!/usr/bin/env bash
# installed.sh BUILD PYTHON COMPILER [MPI LAUNCHER]: in an empty folder, installs agp, and builds and runs a project
# in Fortran alone, with the samples of docs/fortran.md.
set -euxo pipefail
here=$(cd "$(dirname "$0")" && pwd)
launch=${4:-}
unset LD_LIBRARY_PATH

cmake --install "$1" --prefix "$PWD/installed"
mv installed moved
cp -R "$here/consumer" .
"$2" -B "$here/../docs/extract.py" consumer "$here/../../docs/fortran.md"
cmake -S consumer -B build -DCMAKE_PREFIX_PATH="$PWD/moved" -DCMAKE_Fortran_COMPILER="$3"
cmake --build build

build/threads
build/fortran_1 | grep -E ' -(1\.00000|0\.99999)'
build/fortran_2

# A further project uses the first one's installed library, and with it agp::fortran.
cmake --install build --prefix "$PWD/moved"
cmake -S consumer/further -B further -DCMAKE_PREFIX_PATH="$PWD/moved" -DCMAKE_Fortran_COMPILER="$3"
cmake --build further
(cd further && ./threads)

if [[ -n $launch ]]; then
    "$launch" 3 build/ranks_mpi
    "$launch" 3 build/ranks_mpi_f08
fi
