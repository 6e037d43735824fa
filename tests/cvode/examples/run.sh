#!/usr/bin/env bash
# run.sh SOURCE [ARGUMENT...]: runs one example on the real library, as written and with far tighter
# tolerances, then on firk, and compares the solutions. CMakeLists.txt sets the environment.
# shellcheck disable=SC2153
set -euo pipefail
source=$1
shift
arguments=("$@")
read -ra flags <<<"$FLAGS"
read -ra libraries <<<"$LIBRARIES"
read -ra drop_in_link <<<"$DROP_IN_LINK"

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
unset FIRK_OPTIONS

launch=()
if [[ $RANKS ]]; then
    launch=("$MPIRUN" -np "$RANKS")
fi
export OPENBLAS_NUM_THREADS=1 OMP_WAIT_POLICY=passive

# record NAME PROGRAM [VARIABLE=VALUE...]: leaves each rank's solution in NAME.RANK.
record() {
    "${launch[@]}" env "LD_PRELOAD=$RECORDER" "TRACE=$1" "${@:3}" "./$2" "${arguments[@]}" \
        >"$1.out" 2>&1 || {
        echo "the run '$1' failed:"
        tail -n 30 "$1.out"
        return 1
    }
}

judge() {
    echo "$1:"
    "$COMPARE" "${RANKS:-1}" tight cvode "$1"
}

"$COMPILER" -O1 -w -I"$(dirname "$source")" -c "$source" "${flags[@]}" -o example.o
"$COMPILER" example.o "$REAL_CVODE" "${libraries[@]}" "${flags[@]}" -lm -o on_cvode
"$COMPILER" example.o "${drop_in_link[@]}" "${libraries[@]}" "${flags[@]}" -lm -o on_firk

record tight on_cvode "TIGHT=${TIGHTEST:-0}"
record cvode on_cvode
record relinked on_firk
judge relinked

if [[ $FAMILIES ]]; then
    record preloaded on_cvode "LD_PRELOAD=$RECORDER $DROP_IN"
    judge preloaded
    cmp preloaded.out relinked.out
    for family in $FAMILIES; do
        record "$family" on_firk "FIRK_OPTIONS=method=$family"
        judge "$family"
        if cmp -s "$family.out" relinked.out; then
            echo "FIRK_OPTIONS changed nothing"
            exit 1
        fi
    done
fi
