#!/usr/bin/env bash
# run.sh harness|trials|suites BUILD_FOLDER [ARGUMENT...]: installs the suites and the peers there, and runs them.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/../../scripts/common.sh"

# The problems with many minima need only NumPy, so they run on an older Python too.
venv=$2/venv requirements=benches/harness/requirements.txt
if [[ $1 == trials ]]; then
    venv=$2/venv-trials requirements=$2/trials-requirements.txt
    printf '%s\n' matplotlib numpy >"$requirements"
fi
provide_venv "$venv" "$requirements"
# The peers' matrices are small, and more threads would only compete with --jobs.
export OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 PYTHONPATH=benches
exec "$venv/bin/python" -m harness "$@"
