#!/usr/bin/env bash
# Static libraries build and work without tests and without any optional dependency.
# shellcheck source=tests/package/common.sh
source "$SOURCE/tests/package/common.sh"

absent=(-DJANSSON_LIBRARY=OFF -DFIRK_PEERS=OFF)
for package in OpenMP MPI HYPRE; do
    absent+=("-DCMAKE_DISABLE_FIND_PACKAGE_$package=ON")
done
quietly "$CMAKE" -S "$SOURCE" -B build -DCMAKE_BUILD_TYPE=None -DCMAKE_INSTALL_LIBDIR="$LIBDIR" \
    -DBUILD_SHARED_LIBS=OFF -DBUILD_TESTING=OFF -DFIRK_WERROR="$WERROR" "${absent[@]}" \
    -DCMAKE_PREFIX_PATH="$SUNDIALS"
quietly "$CMAKE" --build build --parallel 2
[[ ! -e build/tests ]] || fail "the tests were configured"

install_moved build
[[ -f prefix/$LIBDIR/libfirk.a && ! -e prefix/$LIBDIR/libfirk.so ]] || fail "libfirk is not static"
copy_programs
use_cmake -DCMAKE_PREFIX_PATH="$work/prefix" -DCMAKE_DISABLE_FIND_PACKAGE_OpenMP=ON
use_pkg_config "$work/prefix"

# The command needs Jansson, but none of the benchmark's peers.
if [[ -x $BUILD/firk ]]; then
    quietly "$CMAKE" build -UJANSSON_LIBRARY
    quietly "$CMAKE" --build build --parallel 2
    quietly build/firk run bruss2d --grid 12 --linear supernodal --threads 2
fi
