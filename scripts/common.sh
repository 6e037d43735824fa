# shellcheck shell=bash disable=SC2034 # the variables are for the scripts that source this
# What the scripts here and in .ci share. Progress goes to standard error.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=${FIRK_BUILD_DIR:-$root/build}
jobs=${FIRK_JOBS:-$(getconf _NPROCESSORS_ONLN)}
newest_sundials=7.9.0

# packages GROUP...: the lines of packages.txt in those groups.
packages() {
    awk -v groups=" $* " '!/^#/ && NF && index(groups, " " $2 " ")' "$root/scripts/packages.txt"
}

is_installed() {
    [[ $(dpkg-query --show --showformat='${db:Status-Status}\n' "$1" 2>/dev/null) =~ (^|$'\n')installed ]]
}

# install_packages GROUP...: installs what is missing, or says what is needed where apt is absent.
install_packages() {
    local name missing=() as_root=()

    if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
        echo "This system has no apt, so nothing is installed. firk needs (with Debian's names):"
        packages "$@" | awk '{ name = $1; $1 = $2 = ""; printf "  %-20s%s\n", name, $0 }'
        return
    fi
    while read -r name _; do
        is_installed "$name" || missing+=("$name")
    done < <(packages "$@")
    ((${#missing[@]})) || return 0

    if ((EUID != 0)); then
        if ! command -v sudo >/dev/null; then
            echo "Packages are missing and there is no sudo. Run this as root, then try again:"
            echo "  apt-get install --no-install-recommends ${missing[*]}"
            return 1
        fi
        as_root=(sudo)
    fi
    echo "Installing ${missing[*]}"
    # One unreachable source must not stop an installation that the others can serve.
    "${as_root[@]}" apt-get update -qq || true
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends -o DPkg::Lock::Timeout=300 "${missing[@]}"
} >&2

# configure DIRECTORY [CMAKE ARGUMENT...]: a directory that exists keeps its generator.
configure() {
    local directory=$1 generator=()

    shift
    if [[ ! -f $directory/CMakeCache.txt ]] && command -v ninja >/dev/null; then
        generator=(-G Ninja)
    fi
    cmake -S "$root" -B "$directory" "${generator[@]}" --log-level=WARNING "$@"
} >&2

# conda_prefix DIRECTORY PACKAGE...: installs conda-forge's packages there, unless that is done.
conda_prefix() {
    local prefix=$1 record=$1/firk-packages.txt

    shift
    [[ ! -f $record || $(<"$record") != "$*" ]] || return 0
    if ! command -v micromamba >/dev/null; then
        echo "micromamba is needed to install $* from conda-forge, and is not on the PATH."
        return 1
    fi
    echo "Installing $* from conda-forge"
    micromamba create --yes --quiet --prefix "$prefix" --override-channels --channel conda-forge "$@"
    echo "$*" >"$record"
} >&2
