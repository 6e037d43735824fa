/* Random problems, options and tolerances, on every back end. */
#include "solver/random_case.h"

enum {
    OUTPUTS = 5,
    CASES_IN_A_TEST = 10
};

/* Each is near the exact solution, so all back ends agree. */
START_TEST(every_back_end_meets_the_tolerance)
{
    static const char *const back_ends[] = {"linear=auto",
                                            "linear=dense",
                                            "linear=band",
                                            "linear=klu",
                                            "linear=supernodal",
                                            "linear=multigrid system=auto",
                                            "linear=krylov system=auto"};

    for (int number = _i * CASES_IN_A_TEST; number < (_i + 1) * CASES_IN_A_TEST; number++) {
        uint64_t seed = (uint64_t)number;
        random_case c;

        draw_case(&seed, &c);
        for (int k = 0; k < LENGTH(back_ends); k++) {
            run *r = start_case(&seed, &c, back_ends[k]);

            for (int j = 1; j <= OUTPUTS; j++)
                expect_success(r, advance(r, c.t0 + c.direction * c.span * j / OUTPUTS), number);
            finish(r);
        }
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, every_back_end_meets_the_tolerance, 0, 6);
}
