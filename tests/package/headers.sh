#!/usr/bin/env bash
# Each installed header compiles alone, and twice, as C11 and as C++.
# shellcheck source=tests/package/common.sh
source "$SOURCE/tests/package/common.sh"

require c++
install_moved "$BUILD"
read -ra flags < <(PKG_CONFIG_PATH=prefix/$LIBDIR/pkgconfig pkg-config --cflags firk)
flags+=(-Wall -Wextra -Wpedantic -Werror -fsyntax-only)

for header in prefix/include/firk/*.h; do
    printf '#include <firk/%s>\n' "${header##*/}"{,} >alone.c
    quietly "$CC" -std=c11 "${flags[@]}" alone.c
    quietly c++ -std=c++14 -x c++ "${flags[@]}" alone.c
    cat alone.c >>all.cpp
done

# A C++ program finds every function under its C name.
{
    echo 'void (*functions[])() = {'
    nm -D --defined-only "prefix/$LIBDIR/libfirk.so" | awk '{ print "(void (*)())" $3 "," }'
    echo '}; int main() { return !functions[0]; }'
} >>all.cpp
CC=c++ build_with_pkg_config "$work/prefix" firk all.cpp
