#!/usr/bin/env bash
# compare.sh NATIVE FOREIGN...: the commands that run trials.cpp on this platform and on another one make the same
# trials and the same logs, and each goes on from the other's logs. It runs in an empty folder.
set -euo pipefail
native=$1 foreign=("${@:2}")

here() { "$native" "$@"; }
there() { "${foreign[@]}" "$@" | tr -d '\r'; }

mkdir here there
here here >expected
there there | diff expected -
# timeless FOLDER: its logs, without the rows' times and the checksums over them.
timeless() {
    for log in "$1"/*; do
        [[ $log == */nan-* ]] || sed -E 's/[-0-9]{10}T[:0-9]{8}Z,[.0-9]+//; s/:s:[0-9]+:n:.*\]$//' "$log"
    done
}
cmp <(timeless here) <(timeless there)
echo "$(wc -l <expected) searches, with $(awk '{ n += $2 } END { print n }' expected) trials, are the same bits"

# relay FIRST SECOND
relay() {
    mkdir "from-$1"
    "$1" "from-$1" 90 >first
    "$2" "from-$1" 250 >second
    if cmp --silent first second || cmp --silent second expected; then
        echo "the searches were not interrupted"
        return 1
    fi
    "$1" "from-$1" | diff expected -
    echo "Logs that were begun $1, continued $2 and finished $1 give the same trials"
}
relay here there
relay there here
