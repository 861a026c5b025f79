#!/usr/bin/env bash
# releases.sh LIBRARY VERSION: programs built for each earlier release run on this libagp.so.1, of that version.
set -euxo pipefail
library=$1 version=$2
releases=$(cd "$(dirname "$0")/../release" && pwd)

flags=(-Wall -Wextra -Werror -ffp-contract=off)
cc -std=c99 "${flags[@]}" -I "$releases/1.0/include" "$releases/1.0/program.c" "$library" -lm -o program-1.0-c
c++ -std=c++17 "${flags[@]}" -I "$releases/1.0/include" "$releases/1.0/program.cpp" "$library" -o program-1.0-cpp
# Debian's libagp1 has the shared library alone.
archive=$(dirname "$library")/libagp_compat_threads.a
if [[ -e $archive ]]; then
    c++ -std=c++17 "${flags[@]}" -I "$releases/1.1/include" "$releases/1.1/program.cpp" "$archive" "$library" \
        -o program-1.1-cpp
fi
for program in program-1.*; do
    LD_LIBRARY_PATH=$(dirname "$library") "./$program" "$version"
done
