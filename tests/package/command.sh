#!/usr/bin/env bash
# The command keeps the flags, problems, suites, JSON keys and CSV columns that command.txt lists.
# With UPDATE_ABI=1, writes command.txt instead of comparing with it.
# shellcheck source=tests/package/common.sh
source "$SOURCE/tests/package/common.sh"

export LC_ALL=C FIRK_CACHE=
firk=$BUILD/firk
require "$firk"

# The solver's options are flags of firk run too, and abi.txt has those.
list_flags() {
    "$firk" "$1" --help | grep -oP '^  --\K[a-z-]+' |
        grep -vxFf <([[ $1 != run ]] || sed -n 's/_/-/g; s/^option //p' "$SOURCE/tests/package/abi.txt") |
        sed "s/^/firk $1 --/"
}

# list_keys NAME WORD...: the path of every key that the command prints, found from the indentation.
list_keys() {
    local name=$1

    shift
    { "$firk" "$@" --json 2>/dev/null || true; } | awk -v name="$name" '
        match($0, /^ *"[^"]+":/) {
            indent = index($0, "\"")
            while (depth > 0 && indents[depth] >= indent)
                depth--
            indents[++depth] = indent
            path[depth] = path[depth - 1] "." substr($0, indent + 1, RLENGTH - indent - 2)
            print "firk " name " --json: " path[depth]
        }'
}

sweep=(bench medakzo:8 --repeats 1 --peers firk:stages=3 --rtol 1e-3)
{
    for subcommand in list run bench analyze perturb steady; do
        list_flags $subcommand
    done
    "$firk" list | awk 'NR > 1 { print "problem", $1 }'
    "$firk" bench --help | sed -n '/^Suites/,/^$/p' | grep -oP '^  \K[a-z]+' | sed 's/^/suite /'
    list_keys list list
    list_keys run run rober
    list_keys run run rober --max-steps 1
    list_keys analyze analyze
    list_keys perturb perturb --stiffness 10
    list_keys perturb perturb --stiffness 10 --form values
    list_keys perturb perturb --form values
    list_keys steady steady --grid 5
    list_keys bench "${sweep[@]}" --suite classic,tolerance,memory,scaling --digits 2
    list_keys bench "${sweep[@]}" --solvers firk:max_steps=1
    list_keys "bench --suite stress" bench --suite stress uptake --seed 0 --peers none
    echo "firk bench --csv: $("$firk" "${sweep[@]}" --csv - 2>/dev/null | sed -n 1p)"
    echo "firk run --csv: $("$firk" run rober --csv - | sed -n 1p)"
} | sort -u >current

keep_promises "$SOURCE/tests/package/command.txt" current command
