# shellcheck shell=bash
# What the package tests share. CTest sets SOURCE, BUILD, LIBDIR, CC, CMAKE, and SUNDIALS to
# the prefix of that library.
set -euo pipefail

# An installed firk has to find its dependencies without these.
unset LD_LIBRARY_PATH CMAKE_PREFIX_PATH

# Outside the checkout, so that nothing in it can be found by accident.
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

fail() {
    echo "FAILED: $*" >&2
    exit 1
}

# CTest counts this exit status as a skipped test.
require() {
    local tool

    for tool; do
        command -v "$tool" >/dev/null || {
            echo "skipped: there is no $tool"
            exit 77
        }
    done
}

# Shows a command's output only if it fails.
quietly() {
    "$@" >"$work/log" 2>&1 || {
        cat "$work/log"
        fail "$*"
    }
}

# keep_promises LIST CURRENT TEST: both files are sorted. With UPDATE_ABI=1, writes the list anew.
keep_promises() {
    if [[ ${UPDATE_ABI-} == 1 ]]; then
        cp "$2" "$1"
    elif comm -23 "$1" "$2" | grep .; then
        fail "this part of the ABI is gone or has changed"
    elif comm -13 "$1" "$2" | grep .; then
        fail "this is new; to promise it for good: UPDATE_ABI=1 scripts/test -R package_$3"
    fi
}

# install_moved BUILD_DIRECTORY: installs, then moves the tree to $work/prefix.
install_moved() {
    quietly "$CMAKE" --install "$1" --prefix "$work/elsewhere"
    mv "$work/elsewhere" "$work/prefix"
}

# extract_programs PAGE STEM: writes the page's c blocks to STEM-1.c, STEM-2.c and so on.
extract_programs() {
    awk -v stem="$2" '
        /^```/ && file { close(file); file = ""; next }
        file           { print > file }
        /^```c *$/     { file = stem "-" ++count ".c"; printf "#line %d \"%s\"\n", NR + 1, FILENAME > file }
    ' "$1"
}

# build_with_pkg_config PREFIX MODULE FILE [FLAG...]: compiles FILE and runs it.
build_with_pkg_config() {
    local prefix=$1 module=$2 file=$3 flags

    shift 3
    flags=$(PKG_CONFIG_PATH=$prefix/$LIBDIR/pkgconfig pkg-config --cflags --libs "$module")
    # shellcheck disable=SC2086 # the flags are separate words
    quietly "$CC" "$@" "$file" $flags -o program
    quietly ./program
}

# The README's first program, and a CVODE program that checks that firk serves it.
copy_programs() {
    extract_programs "$SOURCE/README.md" readme
    [[ -f readme-1.c ]] || fail "the README has no c block"
    cp -r "$SOURCE/tests/package/user" .
    cp readme-1.c user/readme.c
}

use_pkg_config() {
    build_with_pkg_config "$1" firk user/readme.c
    build_with_pkg_config "$1" firk-cvode user/drop_in.c
}

# use_cmake [CMAKE ARGUMENT...]: builds the user's project and runs its programs.
use_cmake() {
    quietly "$CMAKE" -S user -B user/build "$@"
    quietly "$CMAKE" --build user/build --parallel 2
    quietly user/build/readme
    quietly user/build/drop_in
}
