/* Turkish has a decimal comma, and a capital I that is not the capital of i. */
#include "solver/fixture.h"

#include <locale.h>
#include <stdlib.h>

START_TEST(numbers_and_words_read_and_print_as_in_c)
{
    setenv("LOCPATH", LOCALE_FOLDER, 1);
    ck_assert_ptr_nonnull(setlocale(LC_ALL, "turkish-test"));

    run *r = start("METHOD=RADAU-IA FIXED_STEP=0.125 FORM=MIXED", decay(1));
    ck_assert_str_eq(firk_get_option(r->solver, "Fixed_Step"), "0.125");
    reach(r, 1);
    ck_assert_int_eq(count(r, FIRK_STEPS), 8);
    expect(r, firk_set_options(r->solver, "max_step=0,5"), FIRK_ERR_ARGUMENT, "decimal point");
    expect(r, firk_set_tolerances(r->solver, -0.5, 1), FIRK_ERR_ARGUMENT, "-0.5");
    ck_assert_str_eq(localeconv()->decimal_point, ","); /* the program's own locale stays */
    finish(r);
    setlocale(LC_ALL, "C");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, numbers_and_words_read_and_print_as_in_c);
}
