/* The problems that several test programs use. */
#include "solver/fixture.h"

#include <sunmatrix/sunmatrix_sparse.h>

EQUATIONS(decay_rhs)
{
    for (int i = 0; i < r->problem.n; i++)
        out[i] = -r->a * y[i];
    return 0;
}

problem decay(int n)
{
    static const double ones[] = {1, 1, 1, 1};

    return (problem){.f = decay_rhs, .n = n, .y0 = ones};
}

EQUATIONS(oscillator_rhs)
{
    out[0] = y[1];
    out[1] = -y[0];
    return 0;
}

problem oscillator(void)
{
    static const double y0[] = {0, 1};

    return (problem){.f = oscillator_rhs, .n = 2, .y0 = y0};
}

EQUATIONS(robertson_rhs)
{
    out[0] = -0.04 * y[0] + 1e4 * y[1] * y[2];
    out[2] = 3e7 * y[1] * y[1];
    out[1] = -out[0] - out[2];
    return 0;
}

int robertson_jacobian(UNUSED double t, const double *y, double *out, UNUSED run *r)
{
    out[0] = -0.04;
    out[1] = 1e4 * y[2];
    out[2] = 1e4 * y[1];
    out[7] = 6e7 * y[1];
    for (int j = 0; j < 3; j++)
        out[3 + j] = -out[j] - out[6 + j];
    return 0;
}

problem robertson(void)
{
    static const double y0[] = {1, 0, 0};

    return (problem){.f = robertson_rhs, .n = 3, .y0 = y0};
}

EQUATIONS(robertson_dae_rhs)
{
    robertson_rhs(t, y, out, r);
    out[2] = y[0] + y[1] + y[2] - 1;
    return 0;
}

const double robertson_mass[9] = {1, 0, 0, 0, 1, 0, 0, 0, 0};

problem robertson_dae(void)
{
    problem p = robertson();

    p.f = robertson_dae_rhs;
    return p;
}

/* Each row is divided by the length of an element. */
EQUATIONS(heat_rhs)
{
    const int n = r->problem.n;

    for (int i = 0; i < n; i++)
        out[i] = ((i > 0 ? y[i - 1] : 0) - y[i] + ((i < n - 1 ? y[i + 1] : 0) - y[i])) * (n + 1) *
                 (n + 1);
    return 0;
}

double heat_solution(int n, double t, int i)
{
    const double angle = acos(-1) / (n + 1);
    const double rate = 6 * pow(2 * sin(angle / 2) * (n + 1), 2) / (4 + 2 * cos(angle));

    return exp(-rate * t) * sin(angle * (i + 1));
}

static SUNMatrix element_mass(run *r)
{
    const int n = r->problem.n;
    SUNMatrix A = own_matrix(r, SUNSparseMatrix(n, n, 3 * n, CSC_MAT, r->context));
    sunindextype stored = 0;

    for (int j = 0; j < n; j++) {
        for (int i = j > 0 ? j - 1 : 0; i <= j + 1 && i < n; i++) {
            SM_INDEXVALS_S(A)[stored] = i;
            SM_DATA_S(A)[stored++] = i == j ? 4.0 / 6 : 1.0 / 6;
        }
        SM_INDEXPTRS_S(A)[j + 1] = stored;
    }
    return A;
}

run *start_heat(const char *options, int n)
{
    run *r = prepare((problem){.f = heat_rhs, .n = n});

    for (int i = 0; i < n; i++)
        r->v[i] = heat_solution(n, 0, i);
    write_vector(r->y, r->v);
    ok(r, firk_create(&r->solver, call_rhs, r, 0, r->y));
    ok(r, firk_set_options(r->solver, options));
    ok(r, firk_set_mass(r->solver, element_mass(r)));
    return r;
}

/* The operator behind r->data, a full matrix by rows. */
static int mass_times(N_Vector v, N_Vector Mv, UNUSED double t, void *data)
{
    run *r = data;
    const double *M = r->data;
    const int n = r->problem.n;

    read_vector(v, r->in);
    for (int i = 0; i < n; i++) {
        r->out[i] = 0;
        for (int j = 0; j < n; j++)
            r->out[i] += M[i * n + j] * r->in[j];
    }
    write_vector(Mv, r->out);
    return 0;
}

run *start_with_mass(const char *options, problem p, int kind, const double *M, int singular)
{
    p.kind = kind == OPERATOR_ON_MANY ? MANY : SERIAL;
    run *r = start(options, p);

    r->data = (void *)M;
    ok(r, firk_set_max_steps(r->solver, 5000));
    if (kind < STORAGES)
        ok(r, firk_set_mass(r->solver, matrix_of(r, kind, M)));
    else
        ok(r, firk_set_mass_operator(r->solver, mass_times, singular));
    return r;
}
