#!/usr/bin/env bash
# subproject.sh BUILD: agp inside another project, by FetchContent from a git URL and by add_subdirectory.
# This is also the test of the build without MPI.
# shellcheck source=tests/install/common.sh
source "$(dirname "$0")/common.sh"

snapshot "$PWD/agp.git"
options=(-DAGP_CARGO="$here/../unoptimised-cargo.sh" -DAGP_CARGO_TARGET_DIR="$CARGO_TARGET_DIR"
    -DCMAKE_DISABLE_FIND_PACKAGE_MPI=ON)

consume fetched "C;CXX" -DAGP_URL="file://$PWD/agp.git" "${options[@]}"
fetched/shared_cpp
fetched/compat
if [[ $(readelf -d fetched/_deps/agp-build/libagp.so) == *libmpi* ]]; then fail "libagp.so needs MPI"; fi
if [[ -e fetched/_deps/agp-build/tests || -e fetched/_deps/agp-build/c_examples ]]; then
    fail "a subproject builds agp's tests or examples"
fi

consume added C -DAGP_FOLDER="$PWD/fetched/_deps/agp-src" "${options[@]}"
[[ -z $(git -C fetched/_deps/agp-src status --porcelain --ignored) ]] || fail "the build wrote to the sources"
