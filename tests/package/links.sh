#!/usr/bin/env bash
# The links of the README and the manual lead to files and headings that exist, so do the paths that
# they quote, and the README links to every page.
# shellcheck source=tests/package/common.sh
source "$SOURCE/tests/package/common.sh"

# prose PAGE: the page without its fenced blocks.
prose() {
    awk '/^```/ { fenced = !fenced; next } !fenced' "$1"
}

# anchors PAGE: its headings in lower case, without punctuation, and with dashes for spaces.
anchors() {
    prose "$1" | sed -nE '/^#+ /{ s/^#+ //; s/[^[:alnum:] _-]//g; s/ /-/g; p }' |
        tr '[:upper:]' '[:lower:]'
}

check_links() {
    local page=$1 file anchor target

    while IFS='#' read -r file anchor; do
        target=$page
        [[ -z $file ]] || target=$(dirname "$page")/$file
        if [[ ! -e $target ]]; then
            echo "$page links to $file, which does not exist"
        elif [[ -n $anchor ]] && ! grep -qxF -- "$anchor" < <(anchors "$target"); then
            echo "$page links to the heading $anchor, which $target lacks"
        fi
    done < <(prose "$page" | grep -oP '\]\(\K[^):]+(?=\))')
}

check_paths() {
    local page=$1 path folders='bench|cmake|docs|examples|include|problems|scripts|src|tests'

    while read -r path; do
        [[ -e $path ]] || echo "$page names $path, which does not exist"
    done < <(prose "$page" | grep -oP "\`\K($folders)/[\w./-]+(?=\`)")
}

cd "$SOURCE"
for page in README.md docs/*.md; do
    check_links "$page"
    check_paths "$page"
    [[ $page == README.md ]] || grep -qF "]($page" README.md || echo "README.md omits $page"
done >"$work/faults"
[[ ! -s $work/faults ]] || fail "$(cat "$work/faults")"
