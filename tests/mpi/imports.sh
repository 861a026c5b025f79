#!/usr/bin/env bash
# imports.sh LIBRARY: fails if the library calls an MPI function that watch.cpp does not watch.
set -euo pipefail
imports=$(nm --dynamic --undefined-only "$1" | grep -oE '\bP?MPI_[A-Z][a-z0-9_]+')
watched=$(sed -nE 's/^WATCH\(([A-Za-z_]+),.*/MPI_\1/p' "$(dirname "$0")/watch.cpp")
if grep -vxF -e "$watched" -e MPI_Comm_f2c <<<"$imports"; then
    echo "The library calls these, and watch.cpp does not list them" >&2
    exit 1
fi
