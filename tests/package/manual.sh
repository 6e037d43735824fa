#!/usr/bin/env bash
# Every c block of the README and the manual is a program that builds cleanly and succeeds.
# shellcheck source=tests/package/common.sh
source "$SOURCE/tests/package/common.sh"

install_moved "$BUILD"
for page in "$SOURCE/README.md" "$SOURCE"/docs/*.md; do
    extract_programs "$page" "$(basename "$page" .md)"
done

# Where SUNDIALS 7 was built with MPI, 0 is not MPI_COMM_NULL, and the call aborts.
if grep -P 'SUNContext_Create\((0|NULL),' ./*.c; then
    fail "these contexts need SUN_COMM_NULL"
fi

for file in *.c; do
    module=firk
    ! grep -q '<cvode/' "$file" || module=firk-cvode
    echo "$file"
    build_with_pkg_config "$work/prefix" $module "$file" -std=c11 -Wall -Wextra -Wpedantic \
        -Wno-unused-parameter -Werror
done
