#include "solver/scenario.h"

#include "solver/user_solvers.h"

enum {
    N = 4
};

/* Features. */
enum {
    JACOBIAN = 1, /* a callback fills the matrix; else it only gives the pattern */
    PRODUCTS = 2,
    PRECONDITIONER = 4,
    MASS_MATRIX = 8,
    MASS_OPERATOR = 16,
    SINGULAR = 32,
    EVENTS = 64,
    TABLEAU = 128
};

static const struct setup {
    const char *options;
    vector_kind vectors;
    storage matrix; /* STORAGES for none */
    solver_kind solver;
    int features;
} setups[] = {
    {"", SERIAL, STORAGES, NO_SOLVER, EVENTS},
    {"linear=klu", SERIAL, BY_ROWS, NO_SOLVER, JACOBIAN | MASS_MATRIX},
    {"linear=klu pattern=detect system=single", THREADED, STORAGES, NO_SOLVER, 0},
    {"linear=band stop=residual", SERIAL, BAND, NO_SOLVER, MASS_MATRIX},
    {"system=coupled jacobians=per-stage", SERIAL, DENSE, NO_SOLVER, JACOBIAN},
    {"linear=multigrid", SERIAL, BY_ROWS, NO_SOLVER, JACOBIAN | MASS_MATRIX},
    {"linear=krylov", SERIAL, BY_COLUMNS, NO_SOLVER, 0},
    {"linear=krylov", MANY, STORAGES, NO_SOLVER,
     PRODUCTS | PRECONDITIONER | MASS_OPERATOR | EVENTS},
    {"", SERIAL, BY_COLUMNS, NO_SOLVER, JACOBIAN | MASS_MATRIX | SINGULAR},
    {"", MANY, STORAGES, USER_GMRES, PRECONDITIONER | MASS_OPERATOR | SINGULAR},
    {"", SERIAL, DENSE, USER_DENSE, JACOBIAN | MASS_MATRIX},
    {"", THREADED, BAND, USER_BAND, 0},
    {"", SERIAL, BY_COLUMNS, USER_KLU, JACOBIAN},
    {"", MANY, STORAGES, USER_GMRES, PRODUCTS | PRECONDITIONER},
    {"stop=residual", SERIAL, STORAGES, USER_FGMRES, PRECONDITIONER},
    {"", SERIAL, STORAGES, USER_BICGSTAB, MASS_MATRIX | PRECONDITIONER},
    {"", SERIAL, STORAGES, USER_TFQMR, PRODUCTS | PRECONDITIONER},
    {"", SERIAL, DENSE, USER_SWEEPS, JACOBIAN},
    {"", SERIAL, STORAGES, USER_EMBEDDED, 0},
    {"", SERIAL, STORAGES, NO_SOLVER, TABLEAU},
};

const int scenario_count = LENGTH(setups);

static const struct setup *setup_of(const run *r)
{
    return &setups[((const scenario *)r->data)->number];
}

static bool has(const run *r, int features)
{
    return setup_of(r)->features & features;
}

static int answer(run *r, callback which)
{
    scenario *s = r->data;

    return ++s->calls[which] == s->failing_call && which == s->failing ? s->flag : 0;
}

/*
 * With e = y - exact, the equations are M y' = M exact' + A e - e^3, for a diagonal M and a
 * tridiagonal, negative definite A.
 */
static double exact(double t, int i)
{
    return 2 + sin(t + i);
}

static double mass(const run *r, int i)
{
    if (has(r, SINGULAR) && i == N - 1)
        return 0;
    return has(r, MASS_MATRIX | MASS_OPERATOR) ? 1 + i : 1;
}

static double coupling(int i, int j)
{
    return i == j ? -3 * pow(10, i) : j == i + 1 ? 2 : j == i - 1 ? -1 : 0;
}

static double jacobian_entry(double t, const double *y, int i, int j)
{
    return coupling(i, j) - (i == j ? 3 * pow(y[i] - exact(t, i), 2) : 0);
}

EQUATIONS(rhs)
{
    for (int i = 0; i < N; i++) {
        out[i] = mass(r, i) * cos(t + i) - pow(y[i] - exact(t, i), 3);
        for (int j = i > 0 ? i - 1 : 0; j <= i + 1 && j < N; j++)
            out[i] += coupling(i, j) * (y[j] - exact(t, j));
    }
    return answer(r, CALL_RHS);
}

EQUATIONS(jacobian)
{
    for (int k = 0; k < N * N; k++)
        out[k] = jacobian_entry(t, y, k / N, k % N);
    return has(r, JACOBIAN) ? answer(r, CALL_JACOBIAN) : 0; /* else the user's solver asks */
}

EQUATIONS(level)
{
    out[0] = y[0] - exact(0.03, 0);
    return answer(r, CALL_ROOTS);
}

EQUATIONS(mend_the_first)
{
    for (int i = 0; i < N; i++)
        out[i] = i == 0 ? exact(t, 0) - y[0] : 0;
    return answer(r, CALL_PROJECTION);
}

static int jtimes_setup(UNUSED double t, UNUSED N_Vector y, UNUSED N_Vector fy, void *data)
{
    return answer(data, CALL_JTIMES_SETUP);
}

static int jtimes(N_Vector v, N_Vector Jv, double t, N_Vector y, UNUSED N_Vector fy, void *data,
                  UNUSED N_Vector tmp)
{
    double state[N], x[N], product[N] = {0};

    read_vector(y, state);
    read_vector(v, x);
    for (int k = 0; k < N * N; k++)
        product[k / N] += jacobian_entry(t, state, k / N, k % N) * x[k % N];
    write_vector(Jv, product);
    return answer(data, CALL_JTIMES);
}

static int prec_setup(UNUSED double t, UNUSED N_Vector y, UNUSED N_Vector fy,
                      UNUSED sunbooleantype jok, sunbooleantype *jcur, double gamma, void *data)
{
    ((scenario *)((run *)data)->data)->gamma = gamma;
    *jcur = SUNTRUE;
    return answer(data, CALL_PREC_SETUP);
}

/* Like most users' preconditioners, it holds the gamma of its last set-up. */
static int prec_solve(UNUSED double t, UNUSED N_Vector y, UNUSED N_Vector fy, N_Vector b,
                      N_Vector z, UNUSED double gamma, UNUSED double delta, UNUSED int side,
                      void *data)
{
    run *r = data;
    double x[N];

    read_vector(b, x);
    for (int i = 0; i < N; i++)
        x[i] /= mass(r, i) - ((scenario *)r->data)->gamma * coupling(i, i);
    write_vector(z, x);
    return answer(r, CALL_PREC_SOLVE);
}

static int mass_times(N_Vector v, N_Vector Mv, UNUSED double t, void *data)
{
    double x[N];

    read_vector(v, x);
    for (int i = 0; i < N; i++)
        x[i] *= mass(data, i);
    write_vector(Mv, x);
    return answer(data, CALL_MASS);
}

static int weights(UNUSED N_Vector y, N_Vector w, void *data)
{
    N_VConst(1 / ((run *)data)->rtol, w);
    return answer(data, CALL_WEIGHTS);
}

static int monitor(UNUSED double t, UNUSED N_Vector y, void *data)
{
    return answer(data, CALL_MONITOR);
}

/* Alexander's two-stage diagonally implicit method. */
static firk_tableau *alexander(void)
{
    const double d = 1 - sqrt(0.5);
    firk_tableau *tableau = NULL;

    firk_tableau_create(&tableau, 2, (double[]){d, 0, 1 - d, d}, (double[]){1 - d, d}, NULL, NULL,
                        0);
    return tableau;
}

/* The Jacobian is the run's first matrix and the mass its second; `ones` is its last vector. */
run *prepare_scenario(scenario *s, int family)
{
    const struct setup *setup = &setups[s->number];
    double y0[N], A[N * N], M[N * N];

    if ((setup->features & SINGULAR && family >= STIFFLY_ACCURATE) ||
        (setup->features & TABLEAU && family > 0))
        return NULL;
    for (int i = 0; i < N; i++)
        y0[i] = exact(0, i);

    run *r = prepare((problem){.f = rhs, .n = N, .y0 = y0, .kind = setup->vectors});
    r->problem.y0 = NULL;
    r->data = s;
    r->jacobian = jacobian;
    r->g = level;
    r->projection = mend_the_first;
    r->rtol = r->atol = 1e-4;
    for (int k = 0; k < N * N; k++) {
        A[k] = coupling(k / N, k % N);
        M[k] = k / N == k % N ? mass(r, k / N) : 0;
    }
    matrix_of(r, setup->matrix == STORAGES ? DENSE : setup->matrix, A);
    matrix_of(r, BY_COLUMNS, M);
    r->linear_solver = user_solver(r, setup->solver);
    if (has(r, TABLEAU))
        r->tableau = alexander();
    vector_of(r, (double[]){1, 1, 1, 1});
    return r;
}

static firk_status apply_event(run *r, int index)
{
    switch (index) {
    case 0:
        return firk_set_weights(r->solver, weights);
    case 1:
        return firk_set_roots(r->solver, 1, call_roots, NULL);
    case 2:
        return firk_set_projection(r->solver, call_projection);
    case 3:
        return firk_set_monitor(r->solver, monitor, r);
    case 4:
        return firk_set_constraints(r->solver, r->vectors[r->vector_count - 1]);
    case 5:
        return firk_set_discontinuities(r->solver, 1, (double[]){0.07});
    default:
        return FIRK_INTERRUPTED;
    }
}

firk_status apply_setting(run *r, int index)
{
    const struct setup *setup = setup_of(r);
    firk_solver *solver = r->solver;
    N_Vector ones = r->vectors[r->vector_count - 1];

    switch (index) {
    case 0:
        firk_destroy(r->solver);
        return firk_create(&r->solver, call_rhs, r, 0, r->y);
    case 1:
        return firk_set_options(solver, setup->options);
    case 2:
        N_VConst(r->atol, r->y);
        return firk_set_vector_tolerances(solver, r->rtol, r->y);
    case 3:
        return firk_set_jacobian(solver, setup->matrix == STORAGES ? NULL : r->matrices[0],
                                 has(r, JACOBIAN) ? call_jacobian : NULL);
    case 4:
        return firk_set_linear_solver(solver, r->linear_solver);
    case 5:
        return has(r, PRODUCTS) ? firk_set_jacobian_times(solver, jtimes_setup, jtimes) : FIRK_OK;
    case 6:
        return has(r, PRECONDITIONER) ? firk_set_preconditioner(solver, prec_setup, prec_solve)
                                      : FIRK_OK;
    case 7:
        return has(r, MASS_OPERATOR)
                   ? firk_set_mass_operator(solver, mass_times, has(r, SINGULAR))
                   : firk_set_mass(solver, has(r, MASS_MATRIX) ? r->matrices[1] : NULL);
    case 8:
        return has(r, TABLEAU) ? firk_set_tableau(solver, r->tableau)
                               : firk_set_inner_product(solver, ones);
    default:
        return has(r, EVENTS) ? apply_event(r, index - 9) : FIRK_INTERRUPTED;
    }
}

void set_up(run *r, const char *options)
{
    firk_status status = FIRK_OK;

    for (int index = 0; (status = apply_setting(r, index)) != FIRK_INTERRUPTED; index++) {
        ok(r, status);
        if (index == 0)
            ok(r, firk_set_options(r->solver, options));
    }
}

static void expect_solution(const run *r)
{
    for (int i = 0; i < N; i++)
        expect_value(r, i, exact(r->t, i), 100);
}

firk_status advance_scenario(run *r, double t_out)
{
    firk_status status = FIRK_ROOT;

    while (status == FIRK_ROOT) {
        status = advance(r, t_out);
        expect_solution(r);
    }
    return status;
}
