#!/usr/bin/env bash
# rust.sh BUILD: a Rust program that depends on the packaged crate, and one that depends on a git URL.
# The first insists on another version of libm, and must resolve and make the same trials.
# shellcheck source=tests/install/common.sh
source "$(dirname "$0")/common.sh"

# run_with DEPENDENCY [LINE]. With agp's own lock file and profile, its compiled dependencies are reused.
run_with() {
    cp "$checkout/Cargo.lock" consumer
    cat >consumer/Cargo.toml <<TOML
package = { name = "consumer", edition = "2024" }
bin = [{ name = "consumer", path = "main.rs" }]
dependencies.agp = { $1 }
${2:-}
$(sed -n '/^\[profile.dev\]/,/^$/p' "$checkout/Cargo.toml")
TOML
    CARGO_INCREMENTAL=0 "$here/../unoptimised-cargo.sh" run --manifest-path consumer/Cargo.toml
}

cargo package --manifest-path "$checkout/Cargo.toml" --locked --allow-dirty --no-verify --target-dir packed
tar -xzf packed/package/agp-*.crate
mv agp-* crate
if [[ -e crate/c_examples || -e crate/docs || ! -e crate/LICENSE-MIT ]]; then
    fail "the crate should hold the library and its licences only"
fi
run_with "path = '$PWD/crate'" 'dependencies.libm = "=0.2.8"' >with-older-libm

# Cargo keeps a copy of each repository under the last part of its URL.
name=agp-test-$$
trap 'rm -rf "${CARGO_HOME:-$HOME/.cargo}"/git/{db,checkouts}/"$name"-*' EXIT
snapshot "$PWD/$name"
run_with "git = 'file://$PWD/$name'" >with-our-libm
[[ -s with-our-libm ]] && cmp with-our-libm with-older-libm
