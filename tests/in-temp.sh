#!/usr/bin/env bash
# Runs a command in a fresh folder outside the checkout, and removes the folder.
set -eu
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"
"$@"
