#!/usr/bin/env bash
# table.sh NM MANUAL DROP_IN REAL REAL_WITH_SENSITIVITIES [PREFIX]: the drop-in defines exactly the functions of the
# two real libraries, so that no call can reach those, and the manual lists each of the first's once.
set -euo pipefail
export LC_ALL=C
nm=$1 manual=$2 drop_in=$3 cvode=$4 cvodes=$5 prefix=${6:-CV}

exported() {
    "$nm" -D --defined-only "$@" | awk -v start="^$prefix" '$3 ~ start { print $3 }' | sort -u
}

# A row is: functions | status | how or why, which only "same" may leave out.
tabled() {
    awk -F '|' '$3 ~ /^ same $/ || ($3 ~ /^ (adapted|ignored|refused) $/ && $4 ~ /[a-z]/) {
        print $2 }' "$manual" | grep -o "${prefix}[A-Za-z]*" | sort
}

count=$(exported "$drop_in" | wc -l)
echo "$count functions"
((count > 200))
diff -u --label real --label firk <(exported "$cvode" "$cvodes") <(exported "$drop_in")
# The manual also has the functions of other releases.
diff -u --label CVODE --label manual <(exported "$cvode") <(tabled | grep -xFf <(exported "$cvode"))
