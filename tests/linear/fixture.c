#include "fixture.h"

#include "base/vector.h"

#include <complex.h>

static int rhs(double t, N_Vector y, N_Vector ydot, void *data)
{
    (void)t;
    multiply(&((fixture *)data)->J, N_VGetArrayPointer(ydot), N_VGetArrayPointer(y));
    return 0;
}

static int jacobian(double t, N_Vector y, N_Vector fy, SUNMatrix J, void *data, N_Vector tmp1,
                    N_Vector tmp2, N_Vector tmp3)
{
    (void)t, (void)y, (void)fy, (void)tmp1, (void)tmp2, (void)tmp3;
    fill(J, &((fixture *)data)->J);
    return 0;
}

int mass_times(N_Vector v, N_Vector Mv, double t, void *data)
{
    (void)t;
    multiply(&((fixture *)data)->M, N_VGetArrayPointer(Mv), N_VGetArrayPointer(v));
    return 0;
}

double *column(const fixture *f, firk_block block, int j)
{
    return block.data ? firk_column(&f->model.space, block, j).data
                      : N_VGetArrayPointer(block.vectors[j]);
}

static void open_on(fixture *f, matrix J, bool opaque)
{
    N_Vector like = N_VNew_Serial(J.n, test_context());
    firk_space *space = &f->model.space;
    uint64_t seed = 1;

    *f = (fixture){.model = {.rhs = rhs, .user_data = f, .t_high = 1}, .J = J, .point.h = 0.1};
    if (opaque)
        like->ops->nvgetvectorid = NULL;
    assert_ok(f, firk_space_init(space, like, &f->model.error));
    N_VDestroy(like);
    assert_ok(f, firk_block_alloc(space, 2 * COLUMNS + 3, &f->b, &f->model.error));
    f->x = firk_column(space, f->b, COLUMNS);
    f->point.y = firk_column(space, f->x, COLUMNS);
    f->point.f = firk_column(space, f->x, COLUMNS + 1);
    f->point.weights = firk_column(space, f->x, COLUMNS + 2);
    for (int i = 0; i < J.n; i++) {
        column(f, f->point.y, 0)[i] = random_between(&seed, 1, 2);
        column(f, f->point.weights, 0)[i] = 1e6;
        for (int j = 0; j < COLUMNS; j++)
            column(f, f->b, j)[i] = random_between(&seed, -1, 1);
    }
}

void open_fixture(fixture *f, matrix J)
{
    open_on(f, J, false);
}

void open_opaque(fixture *f, matrix J)
{
    open_on(f, J, true);
}

void close_fixture(fixture *f)
{
    firk_linear_destroy(f->linear);
    firk_block_free(&f->b);
    firk_model_free(&f->model);
    SUNMatDestroy(f->storage);
    free(f->J.at);
    free(f->M.at);
}

void give_jacobian(fixture *f, format kind, bool callback)
{
    f->storage = store(&f->J, kind);
    assert_ok(f, firk_model_set_jacobian(&f->model, f->storage, callback ? jacobian : NULL));
}

void give_mass(fixture *f, matrix M, format kind)
{
    SUNMatrix stored = store(&M, kind);

    f->M = M;
    assert_ok(f, firk_model_set_mass(&f->model, stored));
    SUNMatDestroy(stored);
}

firk_status update(fixture *f, bool recheck)
{
    multiply(&f->J, column(f, f->point.f, 0), column(f, f->point.y, 0));
    return firk_linear_update(f->linear, &f->point, recheck, &f->factors_lost);
}

firk_status start_with(fixture *f, firk_linear_settings settings)
{
    firk_linear_destroy(f->linear);
    FIRK_TRY(firk_linear_create(&f->linear, &f->model, &settings));
    return update(f, false);
}

firk_status start(fixture *f, firk_linear_kind kind)
{
    return start_with(f, (firk_linear_settings){.kind = kind, .may_split = true});
}

firk_shifts real_shift(double sigma)
{
    return (firk_shifts){.count = 1, .re = {sigma}};
}

firk_shifts stage_shifts(int stages, double size)
{
    firk_shifts shifts = {.count = (stages + 1) / 2};

    for (int k = 0; k < shifts.count; k++) {
        shifts.re[k] = size * (1 - 0.1 * k);
        shifts.im[k] = size * 0.3 * (2 * k + 1 - stages % 2);
    }
    return shifts;
}

firk_status solve_shifts(fixture *f)
{
    firk_copy(&f->model.space, COLUMNS, f->x, f->b);
    return firk_linear_solve(f->linear, f->x);
}

firk_status solve_columns(fixture *f, int count, const firk_accuracy *accuracy)
{
    firk_copy(&f->model.space, COLUMNS, f->x, f->b);
    return firk_linear_solve_real(f->linear, count, f->x, accuracy);
}

static double worse(double a, double b)
{
    return isnan(a) || a > b ? a : b;
}

static double complex number(const fixture *f, firk_block block, int j, bool real, int i)
{
    return column(f, block, j)[i] + (real ? 0 : column(f, block, j + 1)[i]) * I;
}

/* For the right-hand side that starts in column j. */
static double backward_error(const fixture *f, double complex sigma, int j)
{
    const int n = f->J.n;
    const bool real = cimag(sigma) == 0;
    struct {
        double complex x, residual;
        double size;
    } *rows = calloc((size_t)n, sizeof *rows);
    double largest = 0;
    double error = 0;

    for (int i = 0; i < n; i++) {
        rows[i].x = number(f, f->x, j, real, i);
        rows[i].residual = number(f, f->b, j, real, i) - (f->M.at ? 0 : sigma * rows[i].x);
        rows[i].size = f->M.at ? 0 : cabs(sigma);
        largest = worse(largest, cabs(rows[i].x));
    }
    for (int k = 0; k < f->J.count + f->M.count; k++) {
        const entry e = k < f->J.count ? f->J.at[k] : f->M.at[k - f->J.count];
        const double complex a = k < f->J.count ? -e.value : sigma * e.value;

        rows[e.row].residual -= a * rows[e.column].x;
        rows[e.row].size += fabs(creal(a)) + fabs(cimag(a));
    }
    for (int i = 0; i < n; i++)
        error = worse(error, cabs(rows[i].residual) /
                                 (rows[i].size * largest + cabs(number(f, f->b, j, real, i))));
    free(rows);
    return error;
}

/* The columns that a solve does not own must stay, and so must the zeros of the padding. */
static void check_the_rest(const fixture *f, int used)
{
    const firk_space *space = &f->model.space;
    const size_t length = space->contiguous ? space->stride : (size_t)space->n;
    int changed = 0;

    for (int j = 0; j < COLUMNS; j++)
        for (size_t i = j < used ? (size_t)space->n : 0; i < length; i++)
            changed += column(f, f->x, j)[i] != column(f, f->b, j)[i];
    ck_assert_int_eq(changed, 0);
}

double shifts_error(const fixture *f, const firk_shifts *shifts)
{
    double error = 0;
    int j = 0;

    for (int k = 0; k < shifts->count; k++) {
        error = worse(error, backward_error(f, shifts->re[k] + shifts->im[k] * I, j));
        j += shifts->im[k] == 0 ? 1 : 2;
    }
    check_the_rest(f, j);
    return error;
}

double columns_error(const fixture *f, double sigma, int count)
{
    double error = 0;

    for (int j = 0; j < count; j++)
        error = worse(error, backward_error(f, sigma, j));
    check_the_rest(f, count);
    return error;
}

double forward_error(const fixture *f, double sigma, int count)
{
    const firk_shifts shift = real_shift(sigma);
    fixture exact;
    double error = 0;
    double size = 0;

    open_fixture(&exact, copy_of(&f->J));
    give_jacobian(&exact, DENSE, true);
    if (f->M.at)
        give_mass(&exact, copy_of(&f->M), DENSE);
    for (int j = 0; j < count; j++)
        memcpy(column(&exact, exact.b, j), column(f, f->b, j), (size_t)f->J.n * sizeof(double));
    assert_ok(&exact, start(&exact, FIRK_LINEAR_DENSE));
    assert_ok(&exact, firk_linear_factor(exact.linear, &shift));
    assert_ok(&exact, solve_columns(&exact, count, NULL));
    for (int j = 0; j < count; j++)
        for (int i = 0; i < f->J.n; i++) {
            const double x = column(&exact, exact.x, j)[i];

            error += pow(column(f, f->x, j)[i] - x, 2);
            size += x * x;
        }
    close_fixture(&exact);
    return sqrt(error / size);
}

double worst_error(fixture *f, double size)
{
    /* One SIMD vector and two, filled in part and whole. The last is one real shift. */
    static const int stages[] = {2, COLUMNS, 4, 1};
    static const int counts[] = {4, 5, COLUMNS};
    double error = 0;

    for (int k = 0; k < COUNT(stages); k++) {
        const firk_shifts shifts = stage_shifts(stages[k], size);

        assert_ok(f, firk_linear_factor(f->linear, &shifts));
        assert_ok(f, solve_shifts(f));
        error = worse(error, shifts_error(f, &shifts));
    }
    for (int k = 0; k < COUNT(counts); k++) {
        assert_ok(f, solve_columns(f, counts[k], NULL));
        error = worse(error, columns_error(f, size, counts[k]));
    }
    return error;
}
