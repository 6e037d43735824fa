#!/usr/bin/env bash
# run_cvodes.sh SOURCE [ARGUMENT...]: runs one example on real CVODES or IDAS, as written and with far
# tighter tolerances, then on firk, and compares all that it reads. CMakeLists.txt sets the
# environment.
# shellcheck disable=SC2153
set -euo pipefail
judge=$(dirname "$0")/derivatives.awk
source=$1
shift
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

# record NAME PROGRAM VARIABLE=VALUE [ARGUMENT...]: leaves each rank's numbers in NAME.RANK.
record() {
    "${launch[@]}" env "LD_PRELOAD=$RECORDER" "TRACE=$1" "$3" "./$2" "${@:4}" >"$1.out" 2>&1 || {
        echo "the run '$1' failed:"
        tail -n 30 "$1.out"
        return 1
    }
}

"$COMPILER" -O1 -w -c "$source" "${flags[@]}" -o example.o
"$COMPILER" example.o "$REAL_CVODE" "${libraries[@]}" "${flags[@]}" -lm -o on_cvodes
"$COMPILER" example.o "${drop_in_link[@]}" "${libraries[@]}" "${flags[@]}" -lm -o on_firk

record tight "on_${TIGHT_ON:-cvodes}" "TIGHT=${TIGHTEST:-1e-3}" "$@"
record cvodes on_cvodes AS_WRITTEN=1 "$@"
record firk on_firk AS_WRITTEN=1 "$@"
if grep -A1 -i 'error\]\|\[error' firk.out; then
    exit 1
fi
for trace in tight.[0-9]*; do
    paste -d '\n' "$trace" "cvodes.${trace#*.}" "firk.${trace#*.}"
done | awk -f "$judge"
