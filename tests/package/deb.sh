#!/usr/bin/env bash
# The .deb names its dependencies, and what it holds works where it is unpacked.
# shellcheck source=tests/package/common.sh
source "$SOURCE/tests/package/common.sh"

require dpkg-deb dpkg-shlibdeps file
if [[ $SUNDIALS != /usr ]]; then
    echo "skipped: a .deb cannot depend on the SUNDIALS in $SUNDIALS"
    exit 77
fi
quietly "${CMAKE%cmake}cpack" --config "$BUILD/CPackConfig.cmake" -B "$work/packages"
depends=$(dpkg-deb --field packages/firk_*.deb Depends)
[[ $depends == *libklu* && $depends == *libsundials-dev* ]] || fail "Depends: $depends"

dpkg-deb --extract packages/firk_*.deb root
copy_programs
use_cmake -DCMAKE_PREFIX_PATH="$work/root/usr"
use_pkg_config "$work/root/usr"
[[ ! -x $BUILD/firk ]] || quietly root/usr/bin/firk run rober
