#!/usr/bin/env bash
# A user of release 1.1's command. Run it in an empty folder; with --write it leaves its log there.
set -euxo pipefail

# holds EXPRESSION: it is true of the JSON object `best` on standard input.
holds() { python -c "import json, sys; best = json.load(sys.stdin); assert $1, best"; }

# shellcheck disable=SC2016 # These are awk's fields.
echo '{ OFMT = "%.17g"; print $1 * $2 + ($3 != "fine") + $4, 1 - $1 * $2 ^ 2 }' >beam.awk
echo '{width} {height:.17e} {mesh} {ribs}' >beam.in.tmpl
beam() {
    agp run --var width=0.5:2:log --var height=0.5:2 --var mesh=coarse,fine --var ribs=0:3:int --constraints 1 \
        --template beam.in.tmpl --trial-dir runs --timeout 600 --failures-in-a-row 5 --log command.csv --resume \
        --json --max-trials "$1" -- awk -f ./beam.awk beam.in
}
if [[ ${1:-} == --write ]]; then
    beam 20
    exit
fi
cp "$(dirname "$0")/logs/command.csv" .
beam 150 | holds 'best["feasible"] and best["success"] and best["maxcv"] == best["failures"] == 0 and best["message"]
assert best["x"]["mesh"] == "fine" and best["x"]["ribs"] == 0 and 0.7 < best["fun"] < 1
assert best["stop"] == "max_trials" and best["nfev"] == 150 and "folder" in best'
[[ $(find runs -name beam.in | wc -l) == 130 ]]
agp plot command.csv --axes width 2 -o command.png
[[ $(head -c 4 command.png) == *PNG ]]

agp run --var n=1:9:int --maximize --target 9 --start n=2 --workers 2 --seed 1 --quiet --json -- echo '{n}' |
    holds 'best["x"] == {"n": 9} and best["stop"] == "target"'
agp run --var x=0:3 --residuals 2 --equalities 1 --equality-tolerance 0.01 --max-trials 40 --json -- \
    awk -v 'x={x}' 'BEGIN { print x - 1, x - 3, x - 1.5 }' | holds 'abs(best["x"]["x"] - 1.5) <= 0.01'

# The exit statuses of a mistake, and of no feasible point.
status=0
agp run --var x=0:1 -- echo '{y}' || status=$?
((status == 2))
agp run --var x=0:1 --constraints 1 --max-trials 3 -- echo '{x}' 1 || status=$?
((status == 1))
