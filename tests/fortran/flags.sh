#!/usr/bin/env bash
# flags.sh GFORTRAN LIBRARY: in an empty folder, uses the module under the flags that change a program's kinds.
set -euxo pipefail
here=$(cd "$(dirname "$0")" && pwd)
module=("$here"/../../bindings/fortran/{agp_c,agp}.f90)
compile=("$1" -std=f2008 -Wall -Wextra -Werror -fcheck=all)
link=("$2" "-Wl,-rpath,$(dirname "$2")")

"${compile[@]}" -fdefault-integer-8 -fdefault-real-8 -fdefault-double-8 "${module[@]}" \
    "$here"/consumer/{problems,threads}.f90 "${link[@]}" -o threads
./threads

# Here double precision has 16 bytes, and a program that wants doubles writes real.
"${compile[@]}" -fdefault-integer-8 -fdefault-real-8 "${module[@]}" "$here/default_reals.f90" "${link[@]}" -o reals
./reals

for flag in -finteger-4-integer-8 -freal-8-real-4 -freal-8-real-16; do
    if "$1" -fsyntax-only $flag "${module[0]}" 2>errors; then exit 1; fi
    grep no_flag_may_change_the_kinds_of_c errors
done
