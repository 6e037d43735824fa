#include "callbacks.h"

static int product_setup(double t, N_Vector y, N_Vector fy, void *data)
{
    (void)t, (void)y, (void)fy;
    return ((fixture *)data)->fault == PRODUCT_SETUP_FAILS ? -1 : 0;
}

static int product(N_Vector v, N_Vector Jv, double t, N_Vector y, N_Vector fy, void *data,
                   N_Vector tmp)
{
    const fixture *f = data;

    (void)t, (void)y, (void)fy, (void)tmp;
    multiply(&f->J, N_VGetArrayPointer(Jv), N_VGetArrayPointer(v));
    if (f->fault == PRODUCT_IS_NAN)
        N_VGetArrayPointer(Jv)[1] = NAN;
    return f->fault == PRODUCT_FAILS;
}

static int setup(double t, N_Vector y, N_Vector fy, sunbooleantype jok, sunbooleantype *jcur,
                 double gamma, void *data)
{
    (void)t, (void)y, (void)fy, (void)gamma;
    *jcur = !jok;
    return ((fixture *)data)->fault == SETUP_FAILS;
}

static int jacobi(double t, N_Vector y, N_Vector fy, N_Vector r, N_Vector z, double gamma,
                  double delta, int side, void *data)
{
    const fixture *f = data;
    double *diagonal = N_VGetArrayPointer(z);

    (void)t, (void)y, (void)fy, (void)delta, (void)side;
    N_VConst(f->fault == SOLVE_IS_NAN ? NAN : !f->M.at, z);
    for (int k = 0; k < f->M.count; k++)
        diagonal[f->M.at[k].row] += (f->M.at[k].row == f->M.at[k].column) * f->M.at[k].value;
    for (const entry *e = f->J.at; e < f->J.at + f->J.count; e++)
        diagonal[e->row] -= (e->row == e->column) * gamma * e->value;
    N_VDiv(r, z, z);
    return f->fault == SOLVE_FAILS ? -1 : 0;
}

void give_products(fixture *f)
{
    f->model.jtimes_setup = product_setup;
    f->model.jtimes = product;
}

void give_preconditioner(fixture *f)
{
    f->model.prec_setup = setup;
    f->model.prec_solve = jacobi;
}

void expect_fault(fixture *f, fault kind)
{
    static const struct {
        firk_status status;
        const char *words;
    } outcomes[FAULTS] = {{FIRK_OK, ""},
                          {FIRK_ERR_JACOBIAN, "the set-up of Jacobian-vector products"},
                          {FIRK_RETRY, "the Jacobian-vector product"},
                          {FIRK_RETRY, "the Jacobian-vector product gave NaN"},
                          {FIRK_RETRY, "the preconditioner's set-up"},
                          {FIRK_ERR_LINEAR_SOLVE, "the preconditioner"},
                          {FIRK_RETRY, "the preconditioner gave NaN"}};
    const firk_shifts shift = real_shift(1);

    f->fault = kind;

    const firk_status status = firk_linear_factor(f->linear, &shift);

    ck_assert_int_eq(status == FIRK_OK ? solve_columns(f, 2, NULL) : status, outcomes[kind].status);
    assert_says(f, outcomes[kind].words);
    f->fault = NO_FAULT;
}

double error_at(fixture *f, double sigma, int count, double relative)
{
    const firk_shifts shift = real_shift(sigma);
    const firk_accuracy accuracy = {f->point.weights, relative, 0};

    assert_ok(f, firk_linear_factor(f->linear, &shift));
    assert_ok(f, solve_columns(f, count, &accuracy));
    return forward_error(f, sigma, count);
}
