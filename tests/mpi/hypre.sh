#!/usr/bin/env bash
# hypre.sh MPIEXEC EXAMPLE COUNTER: 1, 2 and 4 ranks agree, the iterations per solve stay level as the
# grid is refined, and firk's own reductions are few.
set -euo pipefail
export LC_ALL=C
mpiexec=$1 example=$2 counter=$3

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# figure FILE WORDS: the number before the words.
figure() {
    grep -oP "[0-9.]+(?= $2)" "$1"
}

check() {
    echo "$1: $2"
    awk "BEGIN { exit !($2) }"
}

numbers() {
    od -An -v -w8 -tf8 "$1"
}

# 10 planes do not divide evenly among 4 ranks.
points=${MPI_POINTS:-10} tolerance=1e-6
for ranks in 1 2 4; do
    "$mpiexec" -n $ranks "$example" "$points" state$ranks | tee coarse
done
for ranks in 2 4; do
    check "values saved by $ranks ranks" "$(numbers state$ranks | wc -l) == $points ^ 3"
    difference=$(paste <(numbers state1) <(numbers state$ranks) |
        awk '{ d = $1 > $2 ? $1 - $2 : $2 - $1 } d > most { most = d } END { print most + 0 }')
    check "1 rank against $ranks" "$difference <= $tolerance"
done

"$mpiexec" -n 1 env LD_PRELOAD="$counter" "$example" $((2 * points)) | tee fine
check "iterations per solve" "$(figure fine GMRES) <= $(figure coarse GMRES) + 1"
reductions=$(figure fine 'reductions by firk')
check "reductions per solve" "$reductions > 0 && $reductions <= 2 * $(figure fine 'linear solves')"
