/* Writes the table of builtin_gains.h as C source, so that no solver has to search for them. */
#include "analysis/builtin_gains.h"
#include "analysis/certificate.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static void write_method(FILE *file, firk_lmi *lmi, const firk_tableau *tableau)
{
    static const firk_form forms[FIRK_NAMED_FORMS] = {
        {.kind = FIRK_FORM_SLOPES}, {.kind = FIRK_FORM_VALUES}, {.kind = FIRK_FORM_MIXED}};

    fprintf(file, "    [%d][%d] = {%u, {", (int)tableau->family, tableau->s,
            (unsigned)firk_automatic_marks(lmi, tableau));
    for (int k = 0; k < FIRK_NAMED_FORMS; k++) {
        const firk_marks marks = firk_form_marks(forms[k], tableau->s);
        const double gain = firk_certify_gain(lmi, tableau, marks, (firk_class){0, 0}, NULL);

        if (isinf(gain))
            fprintf(file, "{%u, INFINITY}, ", (unsigned)marks);
        else
            fprintf(file, "{%u, %.17g}, ", (unsigned)marks, gain);
    }
    fprintf(file, "}},\n");
}

static void write_table(FILE *file, firk_lmi *lmi)
{
    fprintf(file, "/* Written by generate_gains.c. */\n"
                  "#include \"analysis/builtin_gains.h\"\n\n#include <math.h>\n\n"
                  "const firk_method_gains firk_builtin_gains[FIRK_FAMILIES]"
                  "[FIRK_MAX_BUILTIN_STAGES + 1] = {\n");
    for (int family = 0; family < FIRK_FAMILIES; family++) {
        for (int s = 1; s <= FIRK_MAX_BUILTIN_STAGES; s++) {
            const firk_tableau *tableau = firk_builtin_tableau((firk_family)family, s);
            if (tableau)
                write_method(file, lmi, tableau);
        }
    }
    fprintf(file, "};\n");
}

int main(int argc, char **argv)
{
    firk_lmi *lmi = firk_lmi_create(FIRK_MAX_BUILTIN_STAGES);
    FILE *file = lmi && argc == 2 ? fopen(argv[1], "w") : NULL;
    bool written = false;

    if (file) {
        write_table(file, lmi);
        written = !ferror(file);
        written = fclose(file) == 0 && written;
    }
    free(lmi);
    if (!written)
        fprintf(stderr, "generate_gains: cannot write the table; give one writable path\n");
    return written ? EXIT_SUCCESS : EXIT_FAILURE;
}
