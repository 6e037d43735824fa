#include "support/testing.h"

#include <stdlib.h>

/* Only a guard against a hang: no test is about speed. */
static const double timeout_seconds = 300;

/* The SplitMix64 generator of Steele, Lea and Flood (2014). */
double random_between(uint64_t *state, double low, double high)
{
    uint64_t z = *state += 0x9e3779b97f4a7c15U;

    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9U;
    z = (z ^ z >> 27) * 0x94d049bb133111ebU;
    return low + (high - low) * (double)((z ^ z >> 31) >> 11) * 0x1p-53;
}

int random_below(uint64_t *state, int count)
{
    return (int)random_between(state, 0, count);
}

int main(int argc, char **argv)
{
    Suite *suite = suite_create(argc > 0 ? argv[0] : "firk");
    TCase *tests = tcase_create("all");

    tcase_set_timeout(tests, timeout_seconds);
    add_tests(tests);
    suite_add_tcase(suite, tests);

    SRunner *runner = srunner_create(suite);
    srunner_run_all(runner, CK_ENV);
    const int failed = srunner_ntests_failed(runner);
    srunner_free(runner);
    return failed ? EXIT_FAILURE : EXIT_SUCCESS;
}
