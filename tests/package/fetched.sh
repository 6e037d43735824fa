#!/usr/bin/env bash
# FetchContent builds the libraries from a git URL, and none of firk's tests or tools.
# shellcheck source=tests/package/common.sh
source "$SOURCE/tests/package/common.sh"

require git
mkdir repository
cp -r "$SOURCE"/{CMakeLists.txt,bench,cmake,examples,include,problems,src,tests} repository
quietly git -C repository init --initial-branch=main
quietly git -C repository add .
quietly git -C repository -c user.name=test -c user.email=test@example.invalid \
    -c commit.gpgsign=false commit --message=Snapshot

copy_programs
use_cmake -DREPOSITORY="file://$work/repository" -DCMAKE_PREFIX_PATH="$SUNDIALS"

for folder in tests examples bench problems; do
    [[ ! -e user/build/_deps/firk-build/$folder ]] || fail "$folder was configured"
done
grep -qx 'CMAKE_BUILD_TYPE:STRING=' user/build/CMakeCache.txt || fail "the user's build type changed"
