#!/usr/bin/env bash
# The programs and the stored files of firk 1.0.0 work with today's build.
# shellcheck source=tests/package/common.sh
source "$SOURCE/tests/package/common.sh"

released=$SOURCE/tests/released
install_moved "$BUILD"
read -ra flags < <(PKG_CONFIG_PATH=prefix/$LIBDIR/pkgconfig pkg-config --cflags firk)
major=$("$CC" -E -P "${flags[@]}" -include sundials/sundials_config.h - <<<SUNDIALS_VERSION_MAJOR |
    tail -n 1)

# Each checks its own result. With the old headers it stands for a binary that was built then.
for file in "$released"/programs/*.c; do
    module=firk
    ! grep -q '<cvode/' "$file" || module=firk-cvode
    if ((major > 6)) && grep -qP 'SUNContext_Create\((0|NULL),' "$file"; then
        continue # it was written for SUNDIALS 6
    fi
    build_with_pkg_config "$work/prefix" $module "$file" -I"$released/include"
    quietly "$CC" -fsyntax-only -Wall -Werror "${flags[@]}" "$file"
done

[[ -x prefix/bin/firk ]] || exit 0

expect() {
    local text=$1

    shift
    quietly prefix/bin/firk "$@"
    grep -qF -- "$text" "$work/log" || fail "firk $* does not print $text"
}

expect '"order": 4,' analyze --json --tableau "$released/files/kraaijevanger.txt"
expect '"order": 4,' analyze --json --tableau "$released/files/classical.txt"
expect '"family": "radau",' analyze --json --tableau "$released/files/radau-windows.txt"

# The ratios are computed afresh from the runs, and must be those that were stored.
ratios() {
    grep -oP '"(memory_)?ratio": \K.{1,8}' "$1"
}

for file in "$released/files/all-kinds.json" "$SOURCE/tests/command/version-1.json"; do
    expect 'geometric mean' bench --read "$file" --save again.json --csv runs.csv
    diff <(ratios "$file") <(ratios again.json) || fail "$file gives other ratios than it did"
done
