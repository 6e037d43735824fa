/* Tableaux from arrays and from text: as people type and save it, wrong, and at the limits. */
#include "analysis/texts.h"

#include "method/tableau_file.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    MEGABYTE = 1 << 20
};

START_TEST(the_usual_ways_of_typing_read_alike)
{
    assert_sample(typed(spellings[_i]));
}
END_TEST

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

static const struct {
    const char *text, *place, *cause;
} faults[] = {
    {"", "line 1, column 1:", "no tableau"},
    {"# nothing\n", "line 2, column 1:", "no tableau"},
    {"0 | 0\nEuler\n| 1", "line 2, column 1:", "comments start with #"},
    {"0 | 0", "line 1, column 6:", "\"| b\", is missing"},
    {"| 1", "line 1, column 1:", "a node"},
    {"0 0\n| 1", "line 1, column 3:", "'|' after the node"},
    {"0\n| 1", "line 1, column 2:", "end of the line"},
    {"0 | 0\r\n| 1\r\n| 1\r\n| 1", "line 4, column 1:", "embedded weights"},
    {"1 | 1/0\n| 1", "line 1, column 5:", "divides by zero"},
    {"1 | 1e999\n| 1", "line 1, column 5:", "out of range"},
    {"1 | 1\n| nan", "line 2, column 3:", "'nan' is no function"},
    {"½ | γ\n| 1", "line 1, column 5:", "U+03B3"},
    {"1 | 1e9\n| 1", "line 1, column 5:", "at most 1e+08"},
    {"1 | 1 0\n| 1", "line 1, column 7:", "2 entries, and the tableau has 1"},
    {"0 | 0 0\n1 | 1 0\n| 1", "line 3, column 4:", "1 entries, and the tableau has 2"},
    {"0 | 0 0\n1 | 1/2\n| 1/2 1/2", "line 2, column 8:", "not to its node"},
    {"0 | 0 0\n1 | 1,0\n| 1 0\n| 1", "line 4, column 4:", "1 entries, and the tableau has 2"},
    {"0 | 0 0 0\n| 1 0 0\n1 | 1 0 0\n| 1 0 0", "line 2, column 1:", "must come last"},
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

    int length = 0;
    for (int k = 0; k <= 256; k++)
        length += sprintf(text + length, "g%d = 1\n", k);
    assert_fault(text, "line 257, column 1:", "at most 256 names");
}
END_TEST

START_TEST(so_has_the_nesting_of_a_formula)
{
    static const char *const openings[] = {"(", "sqrt(", "\\frac{1}{", "√("};
    const int deepest = _i < 2 ? 32 : 16; /* \frac and the root sign are levels of their own */
    char text[TEXT_SIZE];

    for (int depth = deepest; depth <= deepest + 1; depth++) {
        int length = sprintf(text, "1 | 1\n| ");

        for (int k = 0; k < depth; k++)
            length += sprintf(text + length, "%s", openings[_i]);
        length += sprintf(text + length, "1/1");
        for (int k = 0; k < depth; k++)
            length += sprintf(text + length, _i == 2 ? "}" : ")");
        if (depth == deepest)
            firk_tableau_destroy(typed(text));
    }
    assert_fault(text, "line 2,", "at most 32 deep");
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

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, the_usual_ways_of_typing_read_alike, 0, spelling_count);
    tcase_add_loop_test(tests, so_do_utf_16_and_utf_32_with_or_without_a_mark, 0, 8);
    tcase_add_loop_test(tests, an_error_names_its_line_column_and_cause, 0, COUNT(faults));
    tcase_add_test(tests, stages_and_numbers_have_limits);
    tcase_add_loop_test(tests, so_has_the_nesting_of_a_formula, 0, 4);
    tcase_add_test(tests, a_file_may_have_one_megabyte_and_no_more);
    tcase_add_test(tests, wrong_arguments_are_named);
}
