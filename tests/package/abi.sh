#!/usr/bin/env bash
# The libraries export their public names and nothing else, and keep all that abi.txt lists.
# The drop-ins need only those names that this release of SUNDIALS has.
# With UPDATE_ABI=1, writes abi.txt instead of comparing with it.
# shellcheck source=tests/package/common.sh
source "$SOURCE/tests/package/common.sh"

export LC_ALL=C
listed=$SOURCE/tests/package/abi.txt
install_moved "$BUILD"
lib=prefix/$LIBDIR

exports() {
    nm -D --defined-only "$1" | awk '{ print $3 }' | sort
}

read -ra flags < <(PKG_CONFIG_PATH=$lib/pkgconfig pkg-config --cflags firk)
printf '#include "%s"\n' prefix/include/firk/*.h >all.c
build_with_pkg_config "$work/prefix" firk "$SOURCE/tests/package/options.c"
{
    objdump -p "$lib"/libfirk{,_cvode,_ida}.so | awk '$1 == "SONAME" { print "soname", $2 }'
    "$CC" -E "${flags[@]}" all.c | awk -f "$SOURCE/tests/package/abi.awk"
    { exports "$lib/libfirk_cvode.so" && exports "$lib/libfirk_ida.so"; } | sed 's/^/drop-in /'
    ./program
} | sort >current

grep -v '^typedef' current | grep -oP '\bfirk_\w+(?=\()' | sort >declared
# The setters of firk/problem.h belong to the command, which exports no other name of its own.
grep '^firk_problem_' declared >setters
sed -i '/^firk_problem_/d' declared
if [[ -x prefix/bin/firk ]]; then
    exports prefix/bin/firk | grep -v -e @ -e '^Rprintf$' | diff setters - ||
        fail "the command's exports (>) are not those of firk/problem.h (<)"
fi
exports "$lib/libfirk.so" | diff declared - || fail "libfirk's exports (>) are not its headers' (<)"
if exports "$lib/libfirk_cvode.so" | grep -v '^CV' || exports "$lib/libfirk_ida.so" | grep -v '^IDA'; then
    fail "a drop-in exports these private names"
fi

read -ra libraries <<<"$REPLACED"
for library in "${libraries[@]}"; do
    exports "$library"
done | sed 's/^/drop-in /' | sort -u >real
# What the list promises for other releases, and this one has no use for.
grep '^drop-in ' "$listed" | comm -23 - real | comm -23 - current >elsewhere
sort -o current current elsewhere

keep_promises "$listed" current abi
