# Reads the lines of the tight run, of CVODES and of firk, interleaved. Each quantity's error is its
# largest deviation from the tight run, over its largest value there. firk's must be no larger than
# CVODES's, or within the program's rtol. A tight run that firk made counts only if CVODES's own
# result confirms it to 100 times that rtol.

function fail(reason) {
    print reason
    failed = 1
    exit
}

function magnitude(x) {
    return x < 0 ? -x : x
}

{ run = (NR - 1) % 3 }

$1 == "library" {
    if (run == 0)
        needs_witness = $2 == "firk"
    if (($2 == "firk") != (run == 2 || (run == 0 && ENVIRON["TIGHT_ON"] == "firk")))
        fail("the wrong library did the solving")
    next
}

run == 0 {
    name = $1
    rtol = $2
    judged = $3 <= 0.1
    if (!(name in size))
        names[++count] = name
    size[name] += 0
    for (i = 4; i <= NF; i++) {
        tight[i] = $i
        size[name] = magnitude($i) > size[name] ? magnitude($i) : size[name]
    }
    next
}

$1 != name || /nan|inf/ || /^failure/ { fail("the runs took different courses: " name ", " $1) }

judged {
    for (i = 4; i <= NF; i++)
        if (magnitude($i - tight[i]) > miss[name, run])
            miss[name, run] = magnitude($i - tight[i])
}

END {
    if (failed)
        exit 1
    for (k = 1; k <= count; k++) {
        name = names[k]
        own = miss[name, 1] / (size[name] + 1e-300)
        found = miss[name, 2] / (size[name] + 1e-300)
        bad = (found > own && found > rtol) || (needs_witness && own > 100 * rtol)
        failed = failed || bad
        printf "%-24s SUNDIALS / firk: %.1e / %.1e%s\n", name, own, found, bad ? "  TOO LARGE" : ""
    }
    exit failed || count == 0
}
