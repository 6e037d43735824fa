#!/usr/bin/env bash
# A moved installation serves find_package and pkg-config, and its command runs, all without
# being told where SUNDIALS is.
# shellcheck source=tests/package/common.sh
source "$SOURCE/tests/package/common.sh"

install_moved "$BUILD"
copy_programs
use_cmake -DCMAKE_PREFIX_PATH="$work/prefix"
use_pkg_config "$work/prefix"

# SUNDIALS's own prefix may lie inside the build directory.
if grep -rh '' "prefix/$LIBDIR"/{cmake,pkgconfig} | sed -E "s:$SUNDIALS/(lib|include)::g" |
    grep -F -e "$SOURCE" -e "$BUILD" -e "$work"; then
    fail "these lines of the package files hold a path that does not move with them"
fi
if [[ -x $BUILD/firk ]]; then
    quietly prefix/bin/firk run rober
    page=prefix/share/man/man1/firk.1
    for word in 'firk run' 'firk steady' '\-\-rtol' '\-\-theta'; do
        grep -qF -- "$word" $page || fail "the man page lacks $word"
    done
    if command -v groff >/dev/null; then
        [[ -z $(groff -man -ww -z $page 2>&1) ]] || fail "groff warns of the man page"
    fi
fi
