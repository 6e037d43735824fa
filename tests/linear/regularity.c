/* Singular pencils are refused however they are scaled, and regular ones never. */
#include "fixture.h"

#include "model/mass.h"

enum {
    SIZE = 6,
    KINDS = 4, /* the direct ones */
    COPIES = 12
};

typedef struct {
    bool regular;
    double M[SIZE][SIZE], J[SIZE][SIZE];
} example;

/* Unknowns that an example does not mention obey y' = 0. */
static const example examples[] = {
    /* a fast reaction that conserves y0 + y1, and an algebraic variable */
    {true, {{1}, {0, 1}}, {{-0.7e20, 0.3e20}, {0.7e20, -0.3e20}, {1, 1, -1}}},
    /* a capacitor between two nodes, whose resistors a short step loses in rounding */
    {true, {{0.3, -0.3}, {-0.3, 0.3}}, {{-0.7}, {0, -0.1}}},
    /* index 2 */
    {true, {{1}, {0, 1}}, {{-1, 0.3, 0.6}, {0.2, -1, 0.8}, {0.6, 0.8}}},
    /* index 3: a pendulum */
    {true,
     {{1}, {0, 1}, {0, 0, 1}, {0, 0, 0, 1}},
     {{0, 0, 1}, {0, 0, 0, 1}, {-2, 0, 0, 0, -0.6}, {0, -2, 0, 0, -0.8}, {0.6, 0.8}}},
    /* two nodes that only a leak of 1e-11 ties to the ground */
    {true, {{1}}, {{-1}, {1, -0.7 - 1e-11, 0.7}, {0, 0.7, -0.7}}},
    /* three nodes without a ground */
    {false, {{1}}, {{-1}, {1, -0.4, 0.1, 0.3}, {-1, 0.1, -0.8, 0.7}, {0, 0.3, 0.7, -1}}},
    /* one constraint, stated twice */
    {false, {{1}, {0, 1}}, {{-1, 0.3, 0.1, 0.3}, {0.2, -1, 0.7, 2.1}, {0.1, 0.7}, {0.3, 2.1}}},
    /* one differential equation, stated twice: the null vector depends on the shift */
    {false, {{0.3, 0.1}, {0.9, 0.3}}, {{0.7, -0.2}, {2.1, -0.6}}}};

static bool is_mentioned(const example *e, int i)
{
    bool mentioned = false;

    for (int j = 0; j < SIZE; j++)
        mentioned = mentioned || e->M[i][j] != 0 || e->J[i][j] != 0;
    return mentioned;
}

/* Copies of it along the diagonal, with rows and columns scaled by up to so many decades. */
static void open_example(fixture *f, const example *e, int copies, double decades, uint64_t *seed)
{
    matrix M = {.n = copies * SIZE}, J = {.n = copies * SIZE};

    for (int first = 0; first < M.n; first += SIZE) {
        double scale[2][SIZE];

        for (int k = 0; k < 2 * SIZE; k++)
            scale[k % 2][k / 2] = pow(10, random_between(seed, -decades, decades));
        for (int i = 0; i < SIZE; i++)
            for (int j = 0; j < SIZE; j++) {
                const double m = is_mentioned(e, i) ? e->M[i][j] : i == j;

                put(&M, first + i, first + j, scale[0][i] * m * scale[1][j]);
                put(&J, first + i, first + j, scale[0][i] * e->J[i][j] * scale[1][j]);
            }
    }
    open_fixture(f, J);
    give_mass(f, M, BY_ROWS);
    f->model.mass->singular = true;
    give_jacobian(f, BY_ROWS, true);
}

/* An exact zero may stop the factorization at one shift, which is no verdict on the pencil. */
START_TEST(the_verdict_depends_on_neither_scales_nor_shift)
{
    const example *e = &examples[_i / KINDS];
    uint64_t seed = (uint64_t)_i;
    int accepted = 0;

    for (int k = 0; k < 24; k++) {
        const firk_shifts shifts = stage_shifts(1 + k % 5, pow(10, -4 + k));
        fixture f;

        open_example(&f, e, k % 2 ? COPIES : 1, 4 * (k % 3), &seed);
        assert_ok(&f, start(&f, FIRK_LINEAR_DENSE + _i % KINDS));

        const firk_status status = firk_linear_factor(f.linear, &shifts);

        accepted += status == FIRK_OK;
        if (status != FIRK_OK)
            assert_says(&f, e->regular ? "has no pivot" : "singular");
        close_fixture(&f);
    }
    ck_assert_int_eq(accepted > 0, e->regular);
}
END_TEST

START_TEST(a_sound_pencil_is_factored_once)
{
    const firk_shifts shifts = stage_shifts(4, 1e9);
    uint64_t seed = 1;
    fixture f;

    open_example(&f, &examples[3], COPIES, 0, &seed);
    assert_ok(&f, start(&f, FIRK_LINEAR_DENSE + _i));
    assert_ok(&f, firk_linear_factor(f.linear, &shifts));
    ck_assert_int_eq(f.model.counts[FIRK_FACTORIZATIONS], shifts.count);
    close_fixture(&f);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, the_verdict_depends_on_neither_scales_nor_shift, 0,
                        KINDS * COUNT(examples));
    tcase_add_loop_test(tests, a_sound_pencil_is_factored_once, 0, KINDS);
}
