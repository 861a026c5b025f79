#!/usr/bin/env bash
# run-rust.sh CHECKOUT SAMPLE: compiles a Rust sample against the crate, in the current folder, and runs it.
set -euo pipefail
rlib=$("$1/tests/unoptimised-cargo.sh" build --locked --quiet --lib --manifest-path "$1/Cargo.toml" --message-format json |
    grep -o '[^"]*/libagp\.rlib')
rustc --edition 2024 -D warnings --extern agp="$rlib" -L "dependency=$(dirname "$rlib")/deps" -o sample "$2"
./sample
