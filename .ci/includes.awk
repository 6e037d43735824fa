# Fails if a file includes a header of src/ that its layer may not use. docs/architecture.md has the
# layers. Tests may include anything.

BEGIN {
    uses["base"] = ""
    uses["method"] = "base"
    uses["analysis"] = "base method"
    uses["model"] = "base"
    uses["linear"] = "base model"
    uses["stage"] = "base method model linear"
    uses["step"] = "base method analysis model linear stage"
    uses["solver"] = "base method analysis model linear stage step"
    uses["sensitivity"] = "base method analysis model linear stage step solver"
    uses["steady"] = "base model linear"
}

function refuse(reason) {
    printf "%s:%d: %s\n", FILENAME, FNR, reason
    failed = 1
}

FNR == 1 {
    split(FILENAME, path, "/")
    layer = path[1] == "src" ? path[2] : path[1]
}

layer != "tests" && /^ *# *include *["<]/ {
    split($0, quoted, /["<>]/)
    used = quoted[2]
    if (used ~ /(^|\/)\.\.\// || used ~ /^src\//)
        refuse(used " is not named from the root of its include path")
    if (!sub(/\/.*/, "", used) || !(used in uses) || used == layer)
        next
    if (!(layer in uses))
        refuse(layer " may use only the public headers, not " used)
    else if (!index(" " uses[layer] " ", " " used " "))
        refuse(layer " may not use " used)
}

END { exit failed }
