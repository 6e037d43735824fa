/* Writes the table of builtin_gains.h as C source, so that no solver has to search for them. */
#include "analysis/builtin_gains.h"
#include "analysis/certificate.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static bool write_method(FILE *file, const firk_tableau *tableau)
{
    static const firk_form forms[FIRK_NAMED_FORMS] = {
        {.kind = FIRK_FORM_SLOPES}, {.kind = FIRK_FORM_VALUES}, {.kind = FIRK_FORM_MIXED}};
    firk_prover *prover = firk_prover_create(tableau);

    if (!prover)
        return false;
    fprintf(file, "    [%d][%d] = {%u, {", (int)tableau->family, tableau->s,
            (unsigned)firk_automatic_marks(prover));
    for (int k = 0; k < FIRK_NAMED_FORMS; k++) {
        const firk_marks marks = firk_form_marks(forms[k], tableau->s);
        const double gain = firk_certify_gain(prover, marks, (firk_class){0, 0}, NULL);

        if (isinf(gain))
            fprintf(file, "{%u, INFINITY}, ", (unsigned)marks);
        else
            fprintf(file, "{%u, %.17g}, ", (unsigned)marks, gain);
    }
    fprintf(file, "}},\n");
    firk_prover_destroy(prover);
    return true;
}

static bool write_table(FILE *file)
{
    fprintf(file, "/* Written by generate_gains.c. */\n"
                  "#include \"analysis/builtin_gains.h\"\n\n#include <math.h>\n\n"
                  "const firk_method_gains firk_builtin_gains[FIRK_FAMILIES]"
                  "[FIRK_MAX_BUILTIN_STAGES + 1] = {\n");
    for (int family = 0; family < FIRK_FAMILIES; family++) {
        for (int s = 1; s <= FIRK_MAX_BUILTIN_STAGES; s++) {
            const firk_tableau *tableau = firk_builtin_tableau((firk_family)family, s);
            if (tableau && !write_method(file, tableau))
                return false;
        }
    }
    fprintf(file, "};\n");
    return !ferror(file);
}

int main(int argc, char **argv)
{
    FILE *file = argc == 2 ? fopen(argv[1], "w") : NULL;
    bool written = false;

    if (file) {
        written = write_table(file);
        written = fclose(file) == 0 && written;
    }
    if (!written)
        fprintf(stderr, "generate_gains: cannot write the table; give one writable path\n");
    return written ? EXIT_SUCCESS : EXIT_FAILURE;
}
