#!/usr/bin/env bash
# table.sh NM MANUAL DROP_IN REAL_CVODE: all three list the same functions, each once.
set -euo pipefail
export LC_ALL=C
nm=$1 manual=$2 drop_in=$3 real=$4

exported() {
    "$nm" -D --defined-only "$1" | awk '$3 ~ /^CV/ { print $3 }' | sort
}

# A row is: functions | same, adapted or ignored | how or why, which only "same" may leave out.
tabled() {
    awk -F '|' '$3 ~ /^ same $/ || ($3 ~ /^ (adapted|ignored) $/ && $4 ~ /[a-z]/) { print $2 }' \
        "$manual" | grep -o 'CV[A-Za-z]*' | sort
}

diff -u --label CVODE --label firk <(exported "$real") <(exported "$drop_in")
diff -u --label exported --label manual <(exported "$drop_in") <(tabled)
count=$(tabled | wc -l)
echo "$count functions"
((count == 138))
