/* What empty cells and formulas mean in a tableau file, and what each format refuses. */
#include "analysis/texts.h"

#include "method/tableau_file.h"

#include <float.h>
#include <stdio.h>
#include <string.h>

static const char kutta[] = "0|\n1/2|1/2\n1|-1 2\n|1/6 2/3 1/6";

static const struct {
    const char *text, *plain;
} equivalents[] = {
    /* An empty cell is zero, wherever it stands. */
    {"0\t|\t\t\n1\t|\t\t1\n\t|\t1/2\t1/2", "0|0 0\n1|0 1\n|1/2 1/2"},
    {"0 | 0\t0\n1 | \t1\n | 1/2\t1/2", "0|0 0\n1|0 1\n|1/2 1/2"},
    {"0;|;;\n1;|;1/2;\n;|;;1", "0|0 0\n1|1/2 0\n|0 1"},
    {"0 |\n1/2 | 1/4;1/4\n1 | 1/2;;1/2\n| 1/6;2/3;1/6",
     "0|\n1/2|1/4 1/4\n1|1/2 0 1/2\n|1/6 2/3 1/6"},
    {"0\t|\n1/2\t|\t\t1/2\n1\t|\t\t1\n\t|\t1/6\t2/3\t1/6", "0|\n1/2|0 1/2\n1|0 1\n|1/6 2/3 1/6"},
    {",1/2,-1/2\n1,1/2,1/2\n,1,", "0|1/2 -1/2\n1|1/2 1/2\n|1 0"},
    {"0;|;;\n1;|;1;\n---\n;;;1", "0|\n1|1\n|0 1"},
    {"0,,0,,\n1,,,,1\n,,1/2,,1/2", "0|\n1|0 1\n|1/2 1/2"},
    {"0;;;\n0,5;0,5;;\n1;-1;2;\n;1/6;2/3;1/6", kutta},
    /* Tabs that only make room are no cells. */
    {"0\t|\n1/2\t|\t1/2\n1\t|\t-1\t\t2\n\t|\t1000/6000\t2000/3000\t1/6", kutta},
    {"0\t|\n1/2\t|\t1/2\n1\t|\t-1\t\t2\n\t|\t1/6\t\t2/3\t\t\t1/6", kutta},
    {"0 |\n1/2 |\t1/2\n1 |\t\t-1 2\n| 1/6 2/3 1/6", kutta},
    {"0\t|\n1/2\t|\t1/2\n1\t|\t-1,\t2\n---\n\t1/6,\t2/3,\t1/6", kutta},
    {"0 \t|\n1/2 |\t1/2\n\t| 0\t1", "0|\n1/2|1/2\n|0 1"},
    /* Precedence, and what a blank means. */
    {"-2^2 | 1 - 2 - 3\n| 8/4/2", "-4|-4\n|1"},
    {"1 | 2 -1\n0 | 2(1 + 1) -4\n| (2 -1) 0", "1|2 -1\n0|4 -4\n|1 0"},
    {"A = [1 - 1, 0; 2 -1]\nb = A(end, :)", "0|0 0\n1|2 -1\n|2 -1"},
    {"A = 1/2; b = 1; c = 1", "1|1/2\n|1"},
};

/* Destroys both. */
static void assert_alike(firk_tableau *found, firk_tableau *wanted, double tolerance)
{
    const int s = wanted->s;

    ck_assert_int_eq(found->s, s);
    for (int k = 0; k < s * s; k++)
        ck_assert_double_eq_tol(found->A[k], wanted->A[k], tolerance);
    for (int k = 0; k < s; k++) {
        ck_assert_double_eq_tol(found->b[k], wanted->b[k], tolerance);
        ck_assert_double_eq_tol(found->c[k], wanted->c[k], tolerance);
    }
    firk_tableau_destroy(found);
    firk_tableau_destroy(wanted);
}

START_TEST(a_text_means_what_its_plain_form_says)
{
    assert_alike(typed(equivalents[_i].text), typed(equivalents[_i].plain), DBL_MIN);
}
END_TEST

static const char *const radau_texts[] = {
    ("(4-√6)/10 | (88-7√6)/360 (296-169√6)/1800 (-2+3√6)/225\n"
     "(4+√6)/10 | (296+169√6)/1800 (88+7√6)/360 (-2-3√6)/225\n"
     "1 | 4/9 - sqrt(6)/36   4/9 + sqrt(6)/36   1/9\n"
     "| 4/9 - sqrt(6)/36   4/9 + sqrt(6)/36   1/9\n"),
    ("\\begin{array}{c|ccc}\n"
     "\\frac{2}{5}-\\frac{\\sqrt{6}}{10} & \\frac{11}{45}-\\frac{7\\sqrt{6}}{360} &\n"
     "\\frac{37}{225}-\\frac{169\\sqrt{6}}{1800} & -\\frac{2}{225}+\\frac{\\sqrt{6}}{75} \\\\\n"
     "\\frac{2}{5}+\\frac{\\sqrt{6}}{10} & \\frac{37}{225}+\\frac{169\\sqrt{6}}{1800} &\n"
     "\\frac{11}{45}+\\frac{7}{360}\\sqrt6 & -\\frac{2}{225}-\\frac{\\sqrt{6}}{75} \\\\\n"
     "1 & \\frac{16-\\sqrt{6}}{36} & \\frac{16+\\sqrt{6}}{36} & \\frac{1}{9} \\\\ \\hline\n"
     "& \\frac{16-\\sqrt{6}}{36} & \\frac{16+\\sqrt{6}}{36} & \\frac{1}{9}\n\\end{array}\n"),
    ("S6 = 6 ** 0.5\nA = np.array([[(88 - 7*S6)/360, (296 - 169*S6)/1800, (-2 + 3*S6)/225],\n"
     "              [(296 + 169*S6)/1800, (88 + 7*S6)/360, (-2 - 3*S6)/225],\n"
     "              [(16 - S6)/36, (16 + S6)/36, 1/9]])\nb = A[-1]\n"
     "c = np.array([4 - S6, 4 + S6, 10]) / 10\n"),
};

START_TEST(the_formulas_of_radau_iia_give_the_built_in_method)
{
    assert_alike(typed(radau_texts[_i]), builtin(FIRK_RADAU, 3), 2 * DBL_EPSILON);
}
END_TEST

static const struct {
    const char *text, *place, *cause;
} faults[] = {
    /* Formulas. */
    {"1 | 1/2√4\n| 1", "line 1, column 8:", "needs parentheses"},
    {"1 | 1^2^3\n| 1", "line 1, column 8:", "power of a power"},
    {"1 | sqrt(-1)\n| 1", "line 1, column 5:", "not a real number"},
    {"1 | sqrt 1\n| 1", "line 1, column 10:", "'(' after the function"},
    {"1 | (1\n| 1", "line 1, column 7:", "')'"},
    {"1 | 1½\n| 1", "line 1, column 6:", "an operator"},
    {"g | g 0\n1 | 1 0\n| 1 0", "line 1, column 1:", "'g' is no function and has no value"},
    {"g = 1\ng = 2\n1 | g\n| 1", "line 2, column 1:", "has a value already"},
    {"1 | 1\ng = 2\n| 1", "line 2, column 1:", "above or below"},
    {"0 |\n1/2 | 1 - 1/2\n| 0 1", "line 2, column 9:", "may join two numbers"},
    /* Tables. */
    {"0,0,0\n1,1,0\n,NaN,0.5", "line 3, column 2:", "'NaN'"},
    {"0.5;(0.5)\n;1", "line 1, column 5:", "negative"},
    {"0.5;50%\n;1", "line 1, column 7:", "percentage"},
    {"0;0;0\n1;1;#REF!\n;1;0", "line 2, column 5:", "not '#'"},
    {"0 | 0 0\n1 |;;1\n| 1/2 1/2", "line 2, column 6:", "empty cell"},
    {"0 0 0\n1\t\t1\n1/2 1/2", "line 2, column 4:", "empty cell"},
    {"0\t|\n1\t|\t\t1\n\t|\t1/2     1/2", "line 2, column 6:", "empty cell"},
    {"0 0\n1/2 1/2\n1/2 1/2", "line 1, column 1:", "start with its node"},
    {"0 0 0\n1/2 1/2 0\n1 -1 2", "line 3, column 7:", "is missing"},
    {"0 |\n1/2 | 1/2\n1 | -1 2", "line 3, column 9:", "is missing"},
    {"0 0 0\n1 0 1/2\n1/2 1/2", "line 2, column 1:", "not to its node"},
    {"0,0,0\n1,1,0,1\n,1,0", "line 2, column 7:", "3 entries"},
    /* LaTeX. */
    {"\\begin{array}{c|c} 1 & 1 \\\\ & 1", "line 1, column 1:", "no \\end"},
    {"\\begin{array}{c}1\\end{array}\n\\begin{array}{c}1\\end{array}",
     "line 2, column 1:", "second array"},
    {"A = \\begin{pmatrix} 1 \\end{pmatrix}", "line 1, column 5:", "one array"},
    {"1 & 1\\frac12 \\\\ & 1", "line 1, column 6:", "an operator"},
    {"1 & \\sqrt[5]{1} \\\\ & 1", "line 1, column 5:", "as a power"},
    {"1 & 1 \\pm 1 \\\\ & 1", "line 1, column 7:", "'\\pm'"},
    {"1 & 1 \\\\ & 1 +", "line 1, column 15:", "end of the file"},
    /* Programs. */
    {"A = [1]", "line 1, column 8:", "nothing is assigned to b"},
    {"A = [1]; b = [1];\nA(1, 1) = 2", "line 2, column 1:", "a whole name"},
    {"A = [1]; b = [1];\nA = A'", "line 2, column 1:", "a second time"},
    {"A = zeros(2, 2); b = [1 0]", "line 1, column 5:", "'zeros'"},
    {"A = 1 + 2*[1]; b = 1", "line 1, column 6:", "a multiple of one"},
    {"A = [1] + 1; b = 1", "line 1, column 9:", "end of the statement"},
    {"A = [1]; b = 1; c = sum(A, 1)", "line 1, column 21:", "'sum'"},
    {"A = np.array([[0.5]], dtype=int); b = 1", "line 1, column 23:", "dtype=float"},
    {"A = [0 0; ...\n 1 0]; b = [1]", "line 2, column 8:", "b has 1 entries, and A has 2 rows"},
    {"A = [[0], [1, 0]]; b = [1, 0]", "line 1, column 8:", "no c shows"},
    {"A = [0; 1 0]'; b = [1 0]", "line 1, column 9:", "rows of one length"},
    {"A = [1?]", "line 1, column 7:", "a comma or ']'"},
    {"A = []", "line 1, column 5:", "empty"},
    {"g = [1 2]; A = [g]; b = 1", "line 1, column 17:", "'g'"},
};

START_TEST(what_is_in_doubt_is_refused_with_its_place_and_cause)
{
    assert_fault(faults[_i].text, faults[_i].place, faults[_i].cause);
}
END_TEST

START_TEST(the_layout_that_a_refusal_shows_can_be_read)
{
    static const char *const wrong[] = {"?", "? \\\\", "A = ?"};
    firk_tableau *tableau = NULL;
    firk_error error;

    ck_assert(
        firk_tableau_parse(&tableau, (const unsigned char *)wrong[_i], strlen(wrong[_i]), &error));
    assert_alike(typed(strchr(error.message, '\n')), typed(trapezoidal), DBL_MIN);
}
END_TEST

START_TEST(the_examples_of_the_manual_are_one_method)
{
    char page[2 * TEXT_SIZE] = "";
    FILE *file = fopen(MANUAL_PAGE, "r");
    int count = 0;

    ck_assert(file && fread(page, 1, sizeof page - 1, file) > 0 && fclose(file) == 0);
    for (char *start = page; (start = strstr(start, "```")); count++) {
        char *end = strstr(start + 3, "```");

        *end = '\0';
        assert_alike(typed(strchr(start, '\n')), builtin(FIRK_GAUSS, 2), 2 * DBL_EPSILON);
        start = end + 3;
    }
    ck_assert_int_ge(count, 6);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, the_examples_of_the_manual_are_one_method);
    tcase_add_loop_test(tests, a_text_means_what_its_plain_form_says, 0, COUNT(equivalents));
    tcase_add_loop_test(tests, the_formulas_of_radau_iia_give_the_built_in_method, 0,
                        COUNT(radau_texts));
    tcase_add_loop_test(tests, what_is_in_doubt_is_refused_with_its_place_and_cause, 0,
                        COUNT(faults));
    tcase_add_loop_test(tests, the_layout_that_a_refusal_shows_can_be_read, 0, 3);
}
