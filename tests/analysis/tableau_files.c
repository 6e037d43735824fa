/* Tableaux from arrays and from text: as people type and save it, wrong, and mangled at random. */
#include "analysis/methods.h"

#include "method/tableau_file.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    MEGABYTE = 1 << 20,
    TEXT_SIZE = 8192
};

/* Asserts that this is the tableau of `spellings`, and destroys it. */
static void assert_sample(firk_tableau *tableau)
{
    const double A[] = {0.25, 0, -0.5, 1.25}, b[] = {0.5, 0.5}, c[] = {0.25, 0.75};
    const double *found[3] = {NULL};

    ck_assert_int_eq(firk_tableau_get(tableau, found, found + 1, found + 2), 2);
    ck_assert_mem_eq(found[0], A, sizeof A);
    ck_assert_mem_eq(found[1], b, sizeof b);
    ck_assert_mem_eq(found[2], c, sizeof c);
    firk_tableau_destroy(tableau);
}

static const char *const spellings[] = {
    "1/4 | 1/4 0\n3/4 | -1/2 5/4\n----+---------\n    | 1/2 1/2\n",
    "# A title\r\n\r\n.25|.25 -0 # and a remark\r\n.75|-.5 +1.25\r\n|.5 .5",
    "\357\273\2771/4\t|\t1/4\r3/4\t|\t-1 / 2\t5/4\r====\r\t1/2\t1/2\r\x1A",
    "2.5e-1 | 25D-2 0.\n75E-2 | -5d-1 0.125e+1\n___|___\n| 1/2. 2.0/4\n\n\n",
    "0,25;|;0,25;0\n0,75;|;-0,5;1,25\n;|;0,5;0,5\n;;;\n",
    "0.25,|,0.25,0,\n0.75,|,-0.5,1.25,\n,|,0.5,0.5,\n",
    "\"1/4\",\"|\",\"1/4\",\"0\"\n\"3/4\",\"|\",\"-1/2\",\"5/4\"\n\"\",\"|\",\"1/2\",\"1/2\"\n",
    "1/4 | 1/4,0\n3/4 | -1/2,5/4\n| 1/2,1/2",
    "¼ │ ¼\u00A00\n¾ │ −½ 5⁄4\n──┼──\n  │ ½ ½\u200B\n",
    "１/４ ｜ 1/4\u30000\n3/4 ∣ –1/2 5/4\n| 1/2 1/2 # 𝛾\n",
    "# M\xFCller \x93\n\xBC | \xBC\2400\n\xBE | \x96\xBD 5/4\n| \xBD \xBD\n",
};

START_TEST(the_usual_ways_of_typing_read_alike)
{
    assert_sample(typed(spellings[_i]));
}
END_TEST

/* Writes ASCII text in code units of `width` bytes, and returns its size. */
static size_t widen(const char *text, int width, bool big_endian, bool mark, unsigned char *bytes)
{
    size_t size = 0;

    for (long k = -(long)mark; k < (long)strlen(text); k++) {
        const uint32_t code = k < 0 ? 0xFEFF : (uint32_t)text[k];

        for (int j = 0; j < width; j++)
            bytes[size++] = (unsigned char)(code >> 8 * (big_endian ? width - 1 - j : j));
    }
    return size;
}

START_TEST(so_do_utf_16_and_utf_32_with_or_without_a_mark)
{
    unsigned char bytes[TEXT_SIZE];
    const size_t size = widen(spellings[1], _i & 1 ? 4 : 2, _i & 2, _i & 4, bytes);
    firk_tableau *tableau = NULL;
    firk_error error;

    ASSERT_OK(firk_tableau_parse(&tableau, bytes, size, &error));
    assert_sample(tableau);
}
END_TEST

static void assert_fault(const char *text, const char *place, const char *cause)
{
    firk_tableau *tableau = NULL;
    firk_error error;

    ck_assert_int_eq(
        firk_tableau_parse(&tableau, (const unsigned char *)text, strlen(text), &error),
        FIRK_ERR_ARGUMENT);
    ck_assert_ptr_null(tableau);
    ck_assert_msg(strstr(error.message, place) == error.message && strstr(error.message, cause),
                  "%s", error.message);
}

static const struct {
    const char *text, *place, *cause;
} faults[] = {
    {"", "line 1, column 1:", "no tableau"},
    {"# nothing\n", "line 2, column 1:", "no tableau"},
    {"Euler\n0 | 0\n| 1", "line 1, column 1:", "comments start with #"},
    {"0 | 0", "line 1, column 6:", "\"| b\", is missing"},
    {"| 1", "line 1, column 1:", "a node"},
    {"0 0\n| 1", "line 1, column 3:", "'|' after the node"},
    {"0\n| 1", "line 1, column 2:", "end of the line"},
    {"0 | 0 |\n| 1", "line 1, column 7:", "one '|'"},
    {"0 | 0\r\n| 1\r\n| 1", "line 3, column 1:", "embedded weights"},
    {"1 | 1/0\n| 1", "line 1, column 5:", "divides by zero"},
    {"1 | 1e999\n| 1", "line 1, column 5:", "out of range"},
    {"1 | 1\n| nan", "line 2, column 3:", "not 'n'"},
    {"½ | γ\n| 1", "line 1, column 5:", "U+03B3"},
    {"1 | 1/2+1/2\n| 1", "line 1, column 8:", "formulas"},
    {"1 | 1 0\n| 1", "line 1, column 7:", "2 entries, and the tableau has 1"},
    {"0 | 0 0\n1 | 1 0\n| 1", "line 3, column 4:", "1 entries, and the tableau has 2"},
    {"0 | 0 0\n1 | 1/2\n| 1/2 1/2", "line 2, column 8:", "not to its node"},
    {"0 | 0 0\n1 | 1,0\n| 1 0\n| 1", "line 4, column 1:", "must come last"},
    {"0 | 0,0001\n1 | 1 0\n| 1 0", "line 1, column 6:", "decimal comma"},
};

START_TEST(an_error_names_its_line_column_and_cause)
{
    assert_fault(faults[_i].text, faults[_i].place, faults[_i].cause);
}
END_TEST

/* Zeros throughout. */
static void write_rows(char *text, int rows, int columns)
{
    for (int i = 0; i <= rows; i++) {
        text += sprintf(text, i < rows ? "0|" : " |");
        for (int j = 0; j < columns; j++)
            text += sprintf(text, " 0");
        text += sprintf(text, "\n");
    }
}

START_TEST(stages_and_numbers_have_limits)
{
    char text[TEXT_SIZE];

    write_rows(text, 32, 32);
    firk_tableau *tableau = typed(text);
    ck_assert_int_eq(firk_tableau_get(tableau, NULL, NULL, NULL), 32);
    firk_tableau_destroy(tableau);
    write_rows(text, 33, 33);
    assert_fault(text, "line 1, column 68:", "at most 32 stages");
    write_rows(text, 33, 32);
    assert_fault(text, "line 33, column 1:", "at most 32 stages");
    snprintf(text, sizeof text, "0 | %01001d\n| 1", 0);
    assert_fault(text, "line 1, column 5:", "at most 1000 characters");
}
END_TEST

START_TEST(a_file_may_have_one_megabyte_and_no_more)
{
    char path[] = "tableau-XXXXXX", message[200];
    FILE *file = fdopen(mkstemp(path), "w");
    firk_tableau *tableau = NULL;

    ck_assert_ptr_nonnull(file);
    fprintf(file, "%*s", MEGABYTE, spellings[0]);
    fflush(file);
    const firk_status at_limit = firk_tableau_read(&tableau, path, NULL, 0);
    firk_tableau *refused = tableau;
    fputc('\n', file);
    fclose(file);
    const firk_status past_limit = firk_tableau_read(&refused, path, message, sizeof message);
    unlink(path);

    ASSERT_OK(at_limit);
    assert_sample(tableau);
    ck_assert(past_limit == FIRK_ERR_ARGUMENT && !refused);
    ck_assert(strstr(message, path) && strstr(message, "at most 1 MB"));
}
END_TEST

static char message[80];

static void assert_refusal(firk_status status, const char *cause)
{
    ck_assert_int_eq(status, FIRK_ERR_ARGUMENT);
    ck_assert_msg(strstr(message, cause), "%s", message);
}

START_TEST(wrong_arguments_are_named)
{
    const double A[] = {0.25, 0, -0.5, 1.25}, b[] = {0.5, 0.5}, bad[] = {0, NAN}, *lent = A;
    const size_t size = sizeof message;
    char long_path[200];
    firk_tableau *t = NULL;

    snprintf(long_path, sizeof long_path, "no/such/%0150d", 0);
    assert_refusal(firk_tableau_read(&t, long_path, message, size), "No such file");
    assert_refusal(firk_tableau_read(&t, ".", message, size), "directory");
    assert_refusal(firk_tableau_read(&t, NULL, message, size), "NULL");
    assert_refusal(firk_tableau_create(&t, 2, NULL, b, NULL, message, size), "NULL");
    assert_refusal(firk_tableau_create(&t, 33, A, b, NULL, message, size), "1 to 32 stages");
    assert_refusal(firk_tableau_create(&t, 2, A, b, bad, message, size), "c[1]");
    assert_refusal(firk_tableau_builtin(NULL, FIRK_RADAU, 1, message, size), "NULL");
    assert_refusal(firk_tableau_builtin(&t, (firk_family)4, 1, message, size), "no family");
    assert_refusal(firk_tableau_builtin(&t, FIRK_LOBATTO, 1, message, size), "2 to 9 stages");
    ck_assert(!t && firk_tableau_get(t, &lent, NULL, NULL) == 0 && !lent);
    ASSERT_OK(firk_tableau_create(&t, 2, A, b, NULL, NULL, 0));
    assert_sample(t);
}
END_TEST

/* Overwrites, inserts, deletes or repeats a few bytes. */
static size_t mangle(uint64_t *seed, unsigned char *bytes, size_t size)
{
    static const char likely[] = "0123456789|/.,-+e# \n\r";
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
        const char *sample = trial % 7 ? spellings[trial % COUNT(spellings)] : dormand_prince;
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
    tcase_add_loop_test(tests, the_usual_ways_of_typing_read_alike, 0, COUNT(spellings));
    tcase_add_loop_test(tests, so_do_utf_16_and_utf_32_with_or_without_a_mark, 0, 8);
    tcase_add_loop_test(tests, an_error_names_its_line_column_and_cause, 0, COUNT(faults));
    tcase_add_test(tests, stages_and_numbers_have_limits);
    tcase_add_test(tests, a_file_may_have_one_megabyte_and_no_more);
    tcase_add_test(tests, wrong_arguments_are_named);
    tcase_add_test(tests, mangled_text_gives_a_tableau_or_an_error_with_its_place);
}
