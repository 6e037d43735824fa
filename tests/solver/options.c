/* The option table, its parser, and the arguments of the public functions. */
#include "solver/fixture.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

enum {
    TEXT_SIZE = 2048
};

/* All options as one text that firk_set_options reads. */
static void describe(const run *r, char text[TEXT_SIZE])
{
    const char *key = NULL;
    size_t used = 0;

    for (int i = 0; (key = firk_describe_option(i, NULL, NULL)); i++)
        used += (size_t)snprintf(text + used, TEXT_SIZE - used, "%s=%s ", key,
                                 firk_get_option(r->solver, key));
}

#define expect_option(r, key, value) ck_assert_str_eq(firk_get_option((r)->solver, key), value)

START_TEST(every_listed_word_is_accepted_and_read_back)
{
    const char *key = NULL, *values = NULL, *help = NULL;
    run *r = start("", decay(1));
    int index = 0, words = 0;

    for (; (key = firk_describe_option(index, &values, &help)); index++) {
        ck_assert(*help && firk_get_option(r->solver, key));
        for (const char *at = values; *at; at += strspn(at, ", ")) {
            const int length = (int)strcspn(at, ",");
            char text[TEXT_SIZE];

            snprintf(text, sizeof text, "%s=%.*s", key, length, at);
            at += length;
            if (strchr(text, ' ') || strstr(text, "=3.6") || strstr(text, "=3.7"))
                continue; /* a description, or another name for a word */
            ok(r, firk_set_options(r->solver, text));
            expect_option(r, key, strchr(text, '=') + 1);
            words++;
        }
    }
    ck_assert(index == 27 && words > 35 && !values && !help);
    ck_assert_ptr_null(firk_describe_option(-1, NULL, NULL));
    ck_assert_ptr_null(firk_get_option(r->solver, "colour"));
    ck_assert_ptr_null(firk_get_option(r->solver, "method,"));
    ck_assert_ptr_null(firk_get_option(r->solver, NULL));
    finish(r);
}
END_TEST

static const char *const spellings[] = {
    "method=radau-ia max_step=0.25 form=svs",
    "METHOD=Radau-IA,Max-Step=2.5e-1;FORM=SVS",
    "  method = radau_ia ,\tmax-step =.25 ;; form= svs\r\n",
    "method=gauss\nmax_step=+0.250\nform=svs\nmethod=radau-ia",
    "\"method='radau-ia' max_step=\"0.25\" form=svs\"",
    "\xEF\xBB\xBFmethod=radau-ia\xC2\xA0max_step\xC2\xA0=\xC2\xA0.25\rform=svs",
    "# caf\xC3\xA9, stages=99\r\nmethod=radau-ia# not gauss\nmax_step=0.25\nform=svs # the last"};

START_TEST(options_may_be_typed_in_the_usual_ways)
{
    run *r = start(spellings[_i], decay(1));

    expect_option(r, "Method", "radau-ia");
    expect_option(r, "max-step", "0.25");
    expect_option(r, "form", "svs");
    finish(r);
}
END_TEST

START_TEST(a_wrong_option_is_explained_and_sets_nothing)
{
    static const char *const cases[][2] = {
        {"colour=red", "method, stages, form"},
        {"colour=red", "max_solve_failures"},
        {"method=bdf", "radau, gauss, lobatto, radau-ia"},
        {"method=rad", "\"rad\""},
        {"method", "needs \"=\""},
        {"stages=", "1 to 9"},
        {"stages=10", "1 to 9"},
        {"stages=2.5", "1 to 9"},
        {"stages=3x", "\"3x\""},
        {"form=sxs", "slopes"},
        {"form=ssssssssssssssssssssssssssssssssssssssssssssssssssssssssssssssssssssss", "32"},
        {"=3", "unknown option"},
        {"max_step=0,5", "decimal point"},
        {"max_steps=1,000", "thousands"},
        {"method=radau\xE2\x80\x93ia", "0xE2, found after \"radau\""},
        {"\xFF\xFEm", "ASCII"},
        {"method:gauss", "\"method:gauss\""},
        {"method==gauss", "radau, gauss"},
        {"stages=3=4", "unknown option"},
        {"max_step=nan", "max_step"},
        {"first_step=-1", "positive"},
        {"alpha=1e999", "finite"},
        {"max_error_failures=0", "1 to"},
        {"min_step=2 max_step=1", "above max_step"}};
    run *r = start("", decay(1));
    char before[TEXT_SIZE], after[TEXT_SIZE], text[TEXT_SIZE];

    describe(r, before);
    for (int k = 0; k < LENGTH(cases); k++) {
        snprintf(text, sizeof text, "damping=off %s", cases[k][0]);
        expect(r, firk_set_options(r->solver, text), FIRK_ERR_ARGUMENT, cases[k][1]);
        describe(r, after);
        ck_assert_str_eq(before, after);
    }
    expect(r, firk_set_options(r->solver, NULL), FIRK_ERR_ARGUMENT, "NULL");
    finish(r);
}
END_TEST

static void random_options(uint64_t *seed, char text[TEXT_SIZE])
{
    static const char *const values[] = {"auto",
                                         "off",
                                         "gauss",
                                         "svs",
                                         "3.18",
                                         "klu",
                                         "single",
                                         "0",
                                         "3",
                                         "1e-3",
                                         "0.1234567890123456789",
                                         "1e308",
                                         "inf",
                                         "-1",
                                         "nan",
                                         "0x1p4",
                                         "5e-324",
                                         "%s%n",
                                         "unlimited",
                                         "detect"};
    size_t used = 0;

    for (int pairs = 1 + random_below(seed, 2); pairs > 0; pairs--)
        used += (size_t)snprintf(text + used, TEXT_SIZE - used, "%s=%s ",
                                 firk_describe_option(random_below(seed, 21), NULL, NULL),
                                 values[random_below(seed, LENGTH(values))]);
    for (int damage = random_below(seed, 5) - 2; damage > 0; damage--)
        text[random_below(seed, (int)used)] = (char)random_below(seed, 256);
}

START_TEST(random_text_sets_all_or_nothing)
{
    uint64_t seed = 1;
    run *r = start("", decay(1)), *copy = start("", decay(1));
    char text[TEXT_SIZE], before[TEXT_SIZE], after[TEXT_SIZE];
    int accepted = 0;

    describe(r, before);
    for (int trial = 0; trial < 10000; trial++) {
        random_options(&seed, text);

        const firk_status status = firk_set_options(r->solver, text);
        describe(r, after);
        if (status == FIRK_OK) {
            accepted++;
            ok(copy, firk_set_options(copy->solver, after));
            describe(copy, before);
        } else {
            expect(r, status, FIRK_ERR_ARGUMENT, " ");
            for (const char *at = firk_message(r->solver); *at; at++)
                if (*at < ' ' || *at > '~')
                    ck_abort_msg("the message for \"%s\" is not plain text", text);
        }
        if (strcmp(before, after) != 0)
            ck_abort_msg("after \"%s\": %s against %s", text, before, after);
    }
    ck_assert_int_gt(accepted, 500);
    finish(r);
    finish(copy);
}
END_TEST

START_TEST(the_typed_setters_share_the_table)
{
    run *r = start("", decay(2));

    ok(r, firk_set_method(r->solver, FIRK_LOBATTO, 4));
    ok(r, firk_set_class(r->solver, -0.1, 2));
    ok(r, firk_set_step_limits(r->solver, 1e-300, INFINITY));
    ok(r, firk_set_max_steps(r->solver, 0));
    expect(r, firk_set_method(r->solver, FIRK_LOBATTO, 1), FIRK_ERR_ARGUMENT, "at least 2");
    expect(r, firk_set_method(r->solver, FIRK_GAUSS, 10), FIRK_ERR_ARGUMENT, "1 to 9");
    expect(r, firk_set_method(r->solver, (firk_family)4, 2), FIRK_ERR_ARGUMENT, "radau, gauss");
    expect(r, firk_set_class(r->solver, 0, NAN), FIRK_ERR_ARGUMENT, "beta");
    expect(r, firk_set_max_steps(r->solver, -1), FIRK_ERR_ARGUMENT, "max_steps");
    expect_option(r, "method", "lobatto");
    expect_option(r, "stages", "4");
    expect_option(r, "alpha", "-0.1");
    expect_option(r, "min_step", "1e-300");
    expect_option(r, "max_step", "unlimited");
    expect_option(r, "max_steps", "unlimited");
    ck_assert(count(r, FIRK_STAGES) == 4 && count(r, FIRK_ORDER) == 6);
    finish(r);
}
END_TEST

START_TEST(automatic_choices_are_reported_once_made)
{
    static const char *const keys[] = {"stages", "form", "system", "linear", "threads"};
    run *r = start("", robertson());

    for (int k = 0; k < LENGTH(keys); k++)
        expect_option(r, keys[k], "auto");
    reach(r, 1);
    ok(r, firk_set_options(r->solver, "method=radau max_steps=100")); /* changes no choice */
    for (int k = 0; k < LENGTH(keys); k++)
        ck_assert_str_ne(firk_get_option(r->solver, keys[k]), "auto");
    expect_option(r, "form", "slopes");
    expect_option(r, "linear", "dense");
    expect_option(r, "max_steps", "100");
    ck_assert_int_eq(count(r, FIRK_ORDER), 2 * count(r, FIRK_STAGES) - 1);
    finish(r);
}
END_TEST

START_TEST(choices_that_conflict_are_refused_by_the_next_step)
{
    static const char *const conflicts[] = {"method=lobatto stages=1", "stages=4 form=svs",
                                            "method=lobatto stages=3 form=values stop=residual"};
    run *r = start(conflicts[_i], decay(1));

    expect(r, advance(r, 1), FIRK_ERR_UNSUPPORTED, " ");
    ok(r, firk_set_options(r->solver, "stages=3 form=auto"));
    reach(r, 1);
    finish(r);
}
END_TEST

START_TEST(wrong_handles_and_vectors_are_refused)
{
    run *r = start("", decay(2)), *longer = prepare(decay(3));
    run *many = prepare((problem){.n = 2, .kind = MANY});

    ck_assert_int_eq(firk_create(NULL, call_rhs, NULL, 0, r->y), FIRK_ERR_ARGUMENT);
    expect(many, firk_create(&many->solver, NULL, NULL, 0, r->y), FIRK_ERR_ARGUMENT, "right-hand");
    expect(longer, firk_create(&longer->solver, call_rhs, NULL, 0, NULL), FIRK_ERR_ARGUMENT, "y0");
    expect(r, firk_advance(r->solver, 1, longer->y, NULL), FIRK_ERR_ARGUMENT, "3 components");
    expect(r, firk_advance(r->solver, 1, many->y, NULL), FIRK_ERR_ARGUMENT, "another kind");
    expect(r, firk_restart(r->solver, 1, NULL), FIRK_ERR_ARGUMENT, "NULL");
    expect(r, firk_set_discontinuities(r->solver, 1, NULL), FIRK_ERR_ARGUMENT, "times");
    expect(r, firk_get_vector(r->solver, (firk_vector)3, r->y), FIRK_ERR_ARGUMENT, "number 3");
    expect(r, firk_get_linearization(r->solver, NULL, NULL, NULL, NULL), FIRK_ERR_ARGUMENT, "no ");
    ck_assert(count(r, (firk_count)99) == -1 && isnan(firk_get_quantity(r->solver, 99)));
    ok(r, firk_advance(r->solver, 1, r->y, NULL));

    ck_assert_int_eq(firk_advance(NULL, 1, r->y, NULL), FIRK_ERR_ARGUMENT);
    ck_assert_int_eq(firk_set_options(NULL, ""), FIRK_ERR_ARGUMENT);
    ck_assert(firk_get_count(NULL, FIRK_STEPS) == -1 && isnan(firk_get_quantity(NULL, FIRK_TIME)));
    ck_assert(*firk_message(NULL) && !firk_get_option(NULL, "method"));
    firk_destroy(NULL);
    finish(r);
    finish(longer);
    finish(many);
}
END_TEST

static void expect_line(const char *page, const char *start)
{
    FILE *file = fopen(page, "r");
    char line[TEXT_SIZE];
    bool found = false;

    ck_assert_ptr_nonnull(file);
    while (!found && fgets(line, sizeof line, file))
        found = strncasecmp(line, start, strlen(start)) == 0;
    fclose(file);
    ck_assert_msg(found, "%s lacks %s", page, start);
}

START_TEST(the_manual_has_each_option_with_its_default_and_each_status)
{
    run *r = start("", decay(1));
    const char *key = NULL;
    char row[TEXT_SIZE];

    for (int i = 0; (key = firk_describe_option(i, NULL, NULL)); i++) {
        snprintf(row, sizeof row, "| `%s` | `%s` |", key, firk_get_option(r->solver, key));
        expect_line(MANUAL "/options.md", row);
    }
    for (int status = FIRK_ERR_MONITOR; status <= FIRK_INTERRUPTED; status++) {
        snprintf(row, sizeof row, "| `FIRK_%s%s` |", status < 0 ? "ERR_" : "",
                 firk_status_name((firk_status)status));
        expect_line(MANUAL "/errors.md", row);
    }
    ck_assert_str_eq(firk_status_name((firk_status)(FIRK_ERR_MONITOR - 1)), "unknown");
    finish(r);
}
END_TEST

START_TEST(the_version_is_the_projects)
{
    ck_assert_str_eq(firk_version(), PROJECT_VERSION);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, every_listed_word_is_accepted_and_read_back);
    tcase_add_loop_test(tests, options_may_be_typed_in_the_usual_ways, 0, LENGTH(spellings));
    tcase_add_test(tests, a_wrong_option_is_explained_and_sets_nothing);
    tcase_add_test(tests, random_text_sets_all_or_nothing);
    tcase_add_test(tests, the_typed_setters_share_the_table);
    tcase_add_test(tests, automatic_choices_are_reported_once_made);
    tcase_add_loop_test(tests, choices_that_conflict_are_refused_by_the_next_step, 0, 3);
    tcase_add_test(tests, the_manual_has_each_option_with_its_default_and_each_status);
    tcase_add_test(tests, the_version_is_the_projects);
    tcase_add_test(tests, wrong_handles_and_vectors_are_refused);
}
