# Reads the preprocessed public headers and prints one line for each function, type, member and
# constant, without the names of parameters.

function tidy(text) {
    gsub(/__attribute__ *\(\(visibility\("default"\)\)\)/, "", text)
    gsub(/[ \t]+/, " ", text)
    gsub(/^ | $/, "", text)
    return text
}

function print_declaration(text) {
    text = tidy(text)
    gsub(/\(void\)/, "()", text)
    gsub(/\( /, "(", text)
    gsub(/\)\(/, ") (", text)
    gsub(/ ?[A-Za-z_0-9]+,/, ",", text)
    sub(/ ?[A-Za-z_0-9]+\)$/, ")", text)
    print text
}

function print_constants(type, body,    count, items, i, parts, value) {
    count = split(body, items, ",")
    value = -1
    for (i = 1; i <= count; i++) {
        value = split(items[i], parts, "=") > 1 ? tidy(parts[2]) : value + 1
        if (tidy(parts[1]) != "")
            print "enum " type ": " tidy(parts[1]) " = " value
    }
}

# The whole body is one line, because a caller's struct breaks if it grows.
function print_block(head, body, name) {
    if (head ~ /enum/)
        print_constants(tidy(name), body)
    else
        print "struct " tidy(name) ": " tidy(body)
}

/^# [0-9]+ "/ { ours = $3 ~ /\/firk\/[a-z_]+\.h"$/; next }
ours { text = text " " $0 }

END {
    while (match(text, /[;{]/)) {
        head = substr(text, 1, RSTART - 1)
        opens = substr(text, RSTART, 1) == "{"
        text = substr(text, RSTART + 1)
        if (!opens) {
            print_declaration(head)
            continue
        }
        match(text, /}[^;]*;/)
        body = substr(text, 1, RSTART - 1)
        name = substr(text, RSTART + 1, RLENGTH - 2)
        text = substr(text, RSTART + RLENGTH)
        print_block(head, body, name)
    }
}
