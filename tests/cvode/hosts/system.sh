#!/usr/bin/env bash
# system.sh CC PROGRAM DROP_IN VERSION: a program that is built on the system's SUNDIALS is refused
# by a drop-in that was built on another, of that version.
set -euo pipefail
cc=$1 program=$2 drop_in=$3 version=$4

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

system=$(printf '#include <sundials/sundials_config.h>\nSUNDIALS_VERSION\n' | "$cc" -E -P - |
    tail -n 1 | tr -d '"') || exit 77
[[ ${system%.*} != "${version%.*}" ]] || exit 77
libraries=(-lsundials_cvode -lm)
[[ $system == 6.* ]] || libraries+=(-lsundials_core)
"$cc" "$program" "${libraries[@]}" -o program

status=0
LD_PRELOAD=$drop_in ./program 2>errors || status=$?
cat errors
((status == 1))
grep -q "built for SUNDIALS $version with .* has loaded $system with" errors
