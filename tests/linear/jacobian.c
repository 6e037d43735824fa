/* From a callback, a pattern or f alone to the entries of J. */
#include "fixture.h"

#include "model/colouring.h"
#include "model/jacobian.h"

#include <sunmatrix/sunmatrix_sparse.h>

static firk_status take(fixture *f, firk_jacobian *jacobian, bool recheck)
{
    multiply(&f->J, f->point.f.data, f->point.y.data);
    return firk_jacobian_update(jacobian, &f->point, recheck);
}

static firk_jacobian *first_jacobian(fixture *f, bool detect)
{
    firk_jacobian *jacobian = NULL;

    assert_ok(f, firk_jacobian_create(&jacobian, &f->model, detect));
    assert_ok(f, take(f, jacobian, false));
    return jacobian;
}

/* The largest error in an entry. Infinite if the pattern lacks one. */
static double entry_error(const fixture *f, const firk_jacobian *jacobian)
{
    const firk_pencil *pencil = firk_jacobian_pencil(jacobian);
    const int size = firk_pattern_size(&pencil->pattern);
    double *exact = calloc((size_t)size, sizeof *exact);
    double error = 0;

    for (const entry *e = f->J.at; e < f->J.at + f->J.count; e++) {
        const int p = firk_pattern_find(&pencil->pattern, e->row, e->column);

        if (p >= 0)
            exact[p] += e->value;
        else if (e->value != 0)
            error = INFINITY;
    }
    for (int p = 0; p < size; p++)
        error = isnan(pencil->J[p]) ? INFINITY : fmax(error, fabs(pencil->J[p] - exact[p]));
    free(exact);
    return error;
}

static void finish(fixture *f, firk_jacobian *jacobian)
{
    firk_jacobian_destroy(jacobian);
    close_fixture(f);
}

static matrix sample(int which, uint64_t *seed)
{
    return which == 0   ? scattered_matrix(5, 2, seed)
           : which == 1 ? band_matrix(40, 1, 2, seed)
           : which == 2 ? band_matrix(40, 9, 12, seed)
                        : scattered_matrix(90, 3, seed);
}

/* Entries come shuffled and in halves, and some of the diagonal is not stored. */
START_TEST(any_storage_gives_the_entries)
{
    const bool callback = _i % 2;
    uint64_t seed = (uint64_t)_i;
    matrix whole = sample(_i / (2 * FORMATS), &seed);
    matrix J = {.n = whole.n};
    fixture f;

    for (const entry *e = whole.at; e < whole.at + whole.count; e++)
        for (int half = 0; half < 2 && (e->row != e->column || e->row % 3); half++)
            put(&J, e->row, e->column, e->value / 2);
    free(whole.at);
    shuffle(&J, &seed);
    open_fixture(&f, J);
    give_jacobian(&f, _i / 2 % FORMATS, callback);

    firk_jacobian *jacobian = first_jacobian(&f, false);
    const int revision = firk_jacobian_revision(jacobian);

    for (int round = 0; round < 2; round++) {
        ck_assert_double_le(entry_error(&f, jacobian), callback ? 1e-14 : 1e-5);
        shuffle(&f.J, &seed);
        assert_ok(&f, take(&f, jacobian, true));
    }
    ck_assert_int_eq(firk_jacobian_revision(jacobian), revision);
    finish(&f, jacobian);
}
END_TEST

static int by_place(const void *a, const void *b)
{
    const entry *x = a, *y = b;

    return x->row != y->row ? x->row - y->row : x->column - y->column;
}

/* A matrix with as many entries as before is read in one pass, which checks their places. */
START_TEST(an_entry_that_moves_is_noticed)
{
    uint64_t seed = (uint64_t)_i;
    fixture f;

    open_fixture(&f, band_matrix(6000, 1, 1, &seed));
    f.model.space.threads = 2;
    give_jacobian(&f, _i % 2 ? BY_ROWS : BY_COLUMNS, true);
    qsort(f.J.at, (size_t)f.J.count, sizeof *f.J.at, by_place);

    firk_jacobian *jacobian = first_jacobian(&f, false);
    entry *moved = &f.J.at[_i < 2 ? 100 : f.J.count - 100];

    for (int round = 0; round < 2; round++) {
        for (entry *e = f.J.at; e < f.J.at + f.J.count; e++)
            e->value = random_between(&seed, 1, 2);
        moved->column += 7 * round;
        assert_ok(&f, take(&f, jacobian, false));
        ck_assert_double_eq(entry_error(&f, jacobian), 0);
    }
    finish(&f, jacobian);
}
END_TEST

START_TEST(a_callback_may_change_the_pattern)
{
    uint64_t seed = 1;
    fixture f;

    open_fixture(&f, scattered_matrix(70, 2, &seed));
    put(&f.J, 0, 69, 0);
    put(&f.J, 69, 0, 0);
    give_jacobian(&f, _i, true);
    assert_ok(&f, start(&f, FIRK_LINEAR_AUTO));
    for (int round = 0; round < 3; round++) {
        free(f.J.at);
        f.J = scattered_matrix(70, round == 1 ? 4 : 2, &seed);
        assert_ok(&f, update(&f, false));
        ck_assert(f.factors_lost);
        ck_assert_double_le(worst_error(&f, 1), 1e-13);
    }
    close_fixture(&f);
}
END_TEST

START_TEST(no_row_meets_a_colour_twice)
{
    uint64_t seed = (uint64_t)_i;
    matrix A = _i < 4 ? sample(_i, &seed) : grid_matrix(12, _i - 2, 1, &seed);
    firk_positions positions = {0};
    firk_pattern pattern = {0};
    firk_colouring colouring = {0};
    firk_error error = {0};
    int *met = calloc(2 * (size_t)A.n, sizeof *met);
    int *listed = met + A.n;
    int faults = 0;

    for (const entry *e = A.at; e < A.at + A.count; e++)
        firk_positions_add(&positions, e->row, e->column);
    ck_assert_int_eq(firk_pattern_gather(&pattern, A.n, &positions, &error), FIRK_OK);
    ck_assert_int_eq(firk_colouring_init(&colouring, &pattern, &error), FIRK_OK);
    for (int c = 0; c < colouring.count; c++)
        for (int k = colouring.start[c]; k < colouring.start[c + 1]; k++) {
            const int j = colouring.column[k];

            faults += listed[j]++;
            for (int p = pattern.start[j]; p < pattern.start[j + 1]; p++) {
                faults += met[pattern.row[p]] == c + 1;
                met[pattern.row[p]] = c + 1;
            }
        }
    ck_assert_int_eq(faults, 0);
    ck_assert_int_eq(colouring.start[colouring.count], A.n);
    /* A band needs its width, and a grid stays within twice its stencil. */
    ck_assert_int_le(colouring.count, ((int[]){5, 4, 22, 20, 10, 14})[_i]);
    firk_colouring_free(&colouring);
    firk_pattern_free(&pattern);
    free(met);
    free(A.at);
}
END_TEST

START_TEST(the_pattern_is_found_from_f_alone)
{
    uint64_t seed = 1;
    fixture f;

    open_fixture(&f, _i == 0   ? scattered_matrix(100, 3, &seed)
                     : _i == 1 ? scattered_matrix(2500, 5, &seed)
                               : grid_matrix(14, 3, 1, &seed));
    memset(f.point.y.data, 0, (size_t)f.J.n / 2 * sizeof(double));

    firk_jacobian *jacobian = first_jacobian(&f, _i < 2);
    const int entries = firk_pattern_size(&firk_jacobian_pencil(jacobian)->pattern);

    ck_assert_double_le(entry_error(&f, jacobian), 1e-3);
    ck_assert_int_le(entries, f.J.count + f.J.count / 5);
    ck_assert_int_le(f.model.counts[FIRK_DIFFERENCE_EVALS], 5 * (int)sqrt(f.J.n) + 90);
    finish(&f, jacobian);
}
END_TEST

/* An entry that hides behind another of its colour shows when the pattern is rechecked. */
START_TEST(an_entry_outside_the_given_pattern_is_noticed)
{
    uint64_t seed = 1;
    fixture f;

    open_fixture(&f, grid_matrix(10, 2, 1, &seed));
    give_jacobian(&f, BY_COLUMNS, false);

    firk_jacobian *jacobian = first_jacobian(&f, false);
    const int entries = firk_pattern_size(&firk_jacobian_pencil(jacobian)->pattern);

    put(&f.J, 34, 60 + _i, 1);
    for (int k = 0; k < 2; k++) /* one direction may miss it by chance */
        assert_ok(&f, take(&f, jacobian, true));
    ck_assert_double_le(entry_error(&f, jacobian), 1e-5);
    f.J.count--;
    firk_jacobian_reset(jacobian);
    assert_ok(&f, take(&f, jacobian, false));
    ck_assert_int_eq(firk_pattern_size(&firk_jacobian_pencil(jacobian)->pattern), entries);
    finish(&f, jacobian);
}
END_TEST

/* With h |J| = 1e9, steps of sqrt(eps) would leave errors of 10 in h J, beside smooth modes of 1.
 */
START_TEST(differences_stay_above_the_rounding_of_a_stiff_f)
{
    uint64_t seed = 1;
    fixture f;

    open_fixture(&f, band_matrix(50, 1, 1, &seed));
    for (entry *e = f.J.at; e < f.J.at + f.J.count; e++)
        e->value *= 1e9 / f.point.h / 2;
    for (int i = 0; i < f.J.n; i++)
        f.point.weights.data[i] = 1e10;
    give_jacobian(&f, BAND, false);

    firk_jacobian *jacobian = first_jacobian(&f, false);

    assert_ok(&f, take(&f, jacobian, false));
    ck_assert_double_le(f.point.h * entry_error(&f, jacobian), 0.02);
    finish(&f, jacobian);
}
END_TEST

START_TEST(a_value_that_is_not_finite_is_placed)
{
    uint64_t seed = 1;
    fixture f;

    open_fixture(&f, band_matrix(30, 1, 1, &seed));
    put(&f.J, 12, 13, _i % 2 ? NAN : -INFINITY);
    give_jacobian(&f, _i % FORMATS, _i < FORMATS);
    ck_assert_int_eq(start(&f, FIRK_LINEAR_AUTO), FIRK_RETRY);
    assert_says(&f, _i < FORMATS ? "callback gave NaN or infinity in row 12, column 13"
                                 : "differenced");
    close_fixture(&f);
}
END_TEST

START_TEST(a_malformed_matrix_is_refused_with_the_place)
{
    static const char *const words[] = {"must be 0", "decrease at row 2", "has room for",
                                        "in row 1, has the index 10", "is 9 x 9"};
    uint64_t seed = 1;
    matrix A = band_matrix(_i == 4 ? 9 : 10, 1, 1, &seed);
    SUNMatrix stored = store(&A, BY_ROWS);
    fixture f;

    open_fixture(&f, band_matrix(10, 1, 1, &seed));
    if (_i < 3)
        SM_INDEXPTRS_S(stored)[3 * _i] = ((int[]){1, 2, 99})[_i];
    else
        SM_INDEXVALS_S(stored)[3] = 10;
    ck_assert_int_eq(firk_model_set_jacobian(&f.model, stored, NULL), FIRK_ERR_ARGUMENT);
    assert_says(&f, words[_i]);
    ck_assert_int_eq(firk_model_set_mass(&f.model, stored), FIRK_ERR_ARGUMENT);
    assert_says(&f, "the mass matrix");
    ck_assert(!f.model.matrix && !f.model.mass);
    SUNMatDestroy(stored);
    free(A.at);
    close_fixture(&f);
}
END_TEST

/* A front crosses a line, and where it has been each point also sees its second neighbour. */
START_TEST(a_pattern_that_keeps_growing_is_widened)
{
    const int n = 2000, updates = 40;
    uint64_t seed = 1;
    fixture f;

    open_fixture(&f, band_matrix(n, 1, 1, &seed));
    assert_ok(&f, start_with(&f, (firk_linear_settings){.detect_pattern = true}));

    const long detection = f.model.counts[FIRK_RHS_EVALS];

    for (int k = 0; k < updates; k++) {
        for (int i = 40 * k + 2; i < 40 * k + 42; i++)
            put(&f.J, i, k % 4 == 3 ? i + 2 : i - 2, 0.01);
        assert_ok(&f, update(&f, true));
    }
    ck_assert_int_le(f.model.counts[FIRK_RHS_EVALS], 4 * detection + 15 * updates);
    ck_assert_double_le(worst_error(&f, 1), 1e-6);
    close_fixture(&f);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_pattern_that_keeps_growing_is_widened);
    tcase_add_loop_test(tests, any_storage_gives_the_entries, 0, 4 * 2 * FORMATS);
    tcase_add_loop_test(tests, an_entry_that_moves_is_noticed, 0, 4);
    tcase_add_loop_test(tests, a_callback_may_change_the_pattern, 0, FORMATS);
    tcase_add_loop_test(tests, no_row_meets_a_colour_twice, 0, 6);
    tcase_add_loop_test(tests, the_pattern_is_found_from_f_alone, 0, 3);
    tcase_add_loop_test(tests, an_entry_outside_the_given_pattern_is_noticed, 0, 8);
    tcase_add_test(tests, differences_stay_above_the_rounding_of_a_stiff_f);
    tcase_add_loop_test(tests, a_value_that_is_not_finite_is_placed, 0, 2 * FORMATS);
    tcase_add_loop_test(tests, a_malformed_matrix_is_refused_with_the_place, 0, 5);
}
