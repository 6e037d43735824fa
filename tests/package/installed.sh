#!/usr/bin/env bash
# A moved installation serves find_package and pkg-config, and its command runs.
# shellcheck source=tests/package/common.sh
source "$SOURCE/tests/package/common.sh"

install_moved "$BUILD"
copy_programs
use_cmake -DCMAKE_PREFIX_PATH="$work/prefix"
use_pkg_config "$work/prefix"

if grep -rlF -e "$SOURCE" -e "$BUILD" -e "$work" "prefix/$LIBDIR"/{cmake,pkgconfig}; then
    fail "these package files hold a path that does not move with them"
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
