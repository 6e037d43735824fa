/* Tableau files of every format, mangled at random. */
#include "analysis/texts.h"

#include "method/tableau_file.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Overwrites, inserts, deletes or repeats a few bytes. */
static size_t mangle(uint64_t *seed, unsigned char *bytes, size_t size)
{
    static const char likely[] = "0123456789|/.,;-+*^e#%&='\\(){}[]bA \t\n\r";
    const size_t at = (size_t)random_below(seed, (int)size + 1);
    const size_t span = (size_t)random_below(seed, (int)fmin((double)(size - at), 12) + 1);
    const int action = random_below(seed, 4);

    if (action == 0) {
        memmove(bytes + at, bytes + at + span, size - at - span);
        return size - span;
    }

    const size_t added = action == 1 ? span : action == 2 || at == size;
    memmove(bytes + at + added, bytes + at, size - at);
    if (action != 1)
        bytes[at] =
            (unsigned char)(random_below(seed, 4) ? likely[random_below(seed, sizeof likely - 1)]
                                                  : random_below(seed, 256));
    return size + added;
}

/* Whether the tableau, printed in full, reads back as itself. Destroys it. */
static bool survives_printing(firk_tableau *tableau)
{
    const size_t s = (size_t)tableau->s;
    char text[4 * TEXT_SIZE];

    print_tableau(tableau, 17, true, text);

    firk_tableau *copy = typed(text);
    const bool same = copy->s == tableau->s &&
                      !memcmp(copy->A, tableau->A, s * s * sizeof(double)) &&
                      !memcmp(copy->b, tableau->b, s * sizeof(double)) &&
                      !memcmp(copy->c, tableau->c, s * sizeof(double));
    firk_tableau_destroy(copy);
    firk_tableau_destroy(tableau);
    return same;
}

static bool names_a_place_inside(const char *text, size_t size)
{
    char *rest = NULL;
    const long line = strncmp(text, "line ", 5) != 0 ? 0 : strtol(text + 5, &rest, 10);
    const long column =
        line < 1 || strncmp(rest, ", column ", 9) != 0 ? 0 : strtol(rest + 9, NULL, 10);

    return column >= 1 && line + column <= (long)size + 2;
}

/* Each text is an allocation of its exact size, so that a sanitizer sees any read past its end. */
START_TEST(mangled_text_gives_a_tableau_or_an_error_with_its_place)
{
    uint64_t seed = 1;
    int accepted = 0;

    for (int trial = 0; trial < 20000; trial++) {
        const char *sample = trial % 29 ? spellings[trial % spelling_count] : dormand_prince;
        unsigned char bytes[TEXT_SIZE];
        size_t size = widen(sample, trial % 5 ? 1 : 2 + 2 * (trial % 2), trial % 3, false, bytes);
        firk_tableau *tableau = NULL;
        firk_error error = {FIRK_OK, ""};

        for (int k = random_below(&seed, 4); k >= 0; k--)
            size = mangle(&seed, bytes, size);

        unsigned char *exact = memcpy(malloc(size + !size), bytes, size);
        const firk_status status = firk_tableau_parse(&tableau, exact, size, &error);
        free(exact);
        accepted += status == FIRK_OK;
        if (status == FIRK_OK ? !survives_printing(tableau)
                              : tableau || !names_a_place_inside(error.message, size))
            ck_abort_msg("trial %d: status %d: %s", trial, status, error.message);
    }
    ck_assert(accepted > 1000 && accepted < 19000);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, mangled_text_gives_a_tableau_or_an_error_with_its_place);
}
