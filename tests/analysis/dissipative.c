#include "analysis/dissipative.h"

#include "support/context.h"

#include <nvector/nvector_serial.h>
#include <sunmatrix/sunmatrix_dense.h>

#include <math.h>
#include <string.h>

enum {
    UNKNOWNS = N * 9,
    NEWTON_STEPS = 12
};

typedef long double wide;

/* phi(x) = x + bend sin(x). */
static const double bend = 0.3;

void draw_problem(problem *p, uint64_t *seed, double stiffness)
{
    memset(p, 0, sizeof *p);
    for (int k = 0; k < TERMS; k++) {
        for (int i = 0; i < N; i++) {
            p->p[k][i] = random_between(seed, -0.7, 0.7);
            p->q[k][i] = random_between(seed, -0.7, 0.7);
        }
        p->turn[k] = random_below(seed, 2) * pow(stiffness, random_between(seed, 0, 1));
        p->pull[k] = pow(stiffness, k == 0 ? 1 : random_between(seed, -0.2, 1));
        p->phase[k] = random_between(seed, 0, 6);
    }
    for (int i = 0; i < N; i++) {
        p->M[i][i] = 1;
        p->y0[i] = random_between(seed, -1, 1);
    }
}

static void evaluate(const problem *p, double t, const wide *y, wide *g, wide J[N][N])
{
    for (int i = 0; i < N; i++) {
        g[i] = p->beta * y[i] + sin(t + i);
        for (int j = 0; j < N; j++)
            J[i][j] = i == j ? p->beta : 0;
    }
    for (int k = 0; k < TERMS; k++) {
        const double *a = p->p[k], *q = p->q[k];
        const wide turn = p->turn[k] * cos(3 * t + p->phase[k]);
        const wide pull = p->pull[k] * (1.1 + sin(2 * t + p->phase[k])) / 2;
        wide along_a = 0, along_q = 0;

        for (int i = 0; i < N; i++) {
            along_a += a[i] * y[i];
            along_q += q[i] * y[i];
        }

        const wide phi = along_q + bend * sinl(along_q), slope = 1 + bend * cos((double)along_q);
        for (int i = 0; i < N; i++) {
            g[i] += turn * (a[i] * along_q - q[i] * along_a) - pull * q[i] * phi;
            for (int j = 0; j < N; j++)
                J[i][j] += turn * a[i] * q[j] - turn * q[i] * a[j] - pull * slope * q[i] * q[j];
        }
    }
}

static void evaluate_for_solver(const problem *p, double t, N_Vector y, N_Vector ydot, SUNMatrix J)
{
    wide at[N], g[N], dg[N][N];

    for (int i = 0; i < N; i++)
        at[i] = NV_Ith_S(y, i);
    evaluate(p, t, at, g, dg);
    for (int i = 0; i < N; i++) {
        const double divisor = p->divide ? p->M[i][i] : 1;

        if (ydot)
            NV_Ith_S(ydot, i) = (double)(g[i] / divisor);
        for (int j = 0; J && j < N; j++)
            SM_ELEMENT_D(J, i, j) = (double)(dg[i][j] / divisor);
    }
}

static int rhs(double t, N_Vector y, N_Vector ydot, void *p)
{
    evaluate_for_solver(p, t, y, ydot, NULL);
    return 0;
}

static int jacobian(double t, N_Vector y, N_Vector fy, SUNMatrix J, void *p, N_Vector tmp1,
                    N_Vector tmp2, N_Vector tmp3)
{
    (void)fy, (void)tmp1, (void)tmp2, (void)tmp3;
    evaluate_for_solver(p, t, y, NULL, J);
    return 0;
}

void start_solver(problem *p, const firk_tableau *tableau, const char *options)
{
    p->y = N_VNew_Serial(N, test_context());
    p->J = SUNDenseMatrix(N, N, test_context());
    memcpy(NV_DATA_S(p->y), p->y0, sizeof p->y0);
    ASSERT_OK(firk_create(&p->solver, rhs, p, 0, p->y));
    ASSERT_SOLVED(p, firk_set_jacobian(p->solver, p->J, jacobian));
    if (tableau)
        ASSERT_SOLVED(p, firk_set_tableau(p->solver, tableau));
    ASSERT_SOLVED(p, firk_set_options(p->solver, options));
}

void stop_solver(problem *p)
{
    firk_destroy(p->solver);
    SUNMatDestroy(p->J);
    N_VDestroy(p->y);
}

/* Gauss-Jordan elimination; column n holds the right-hand side, and then the solution. */
static void solve(int n, wide K[][UNKNOWNS + 1])
{
    for (int k = 0; k < n; k++) {
        int pivot = k;

        for (int i = k; i < n; i++)
            pivot = fabsl(K[i][k]) > fabsl(K[pivot][k]) ? i : pivot;

        const wide size = K[pivot][k];
        for (int j = k; j <= n; j++) {
            const wide entry = K[pivot][j] / size;
            K[pivot][j] = K[k][j];
            K[k][j] = entry;
        }
        for (int i = 0; i < n; i++)
            for (int j = n; i != k && j > k; j--)
                K[i][j] -= K[i][k] * K[k][j];
    }
}

/* The rows of stage i in Newton's system for M x = h g(u + A x). */
static void linearise(const problem *p, const firk_tableau *tableau, double t, double h,
                      const double *u, const wide *x, int i, wide K[][UNKNOWNS + 1])
{
    const double *A = NULL, *c = NULL;
    const int s = firk_tableau_get(tableau, &A, NULL, &c), n = N * s;
    wide y[N], g[N], J[N][N];

    for (int k = 0; k < N; k++) {
        y[k] = u[k];
        for (int j = 0; j < s; j++)
            y[k] += A[i * s + j] * x[j * N + k];
    }
    evaluate(p, t + c[i] * h, y, g, J);
    for (int k = 0; k < N; k++) {
        wide *row = K[i * N + k];

        row[n] = h * g[k];
        for (int l = 0; l < N; l++)
            row[n] -= p->M[k][l] * x[i * N + l];
        for (int m = 0; m < n; m++)
            row[m] = (m / N == i) * p->M[k][m % N] - J[k][m % N] * h * A[i * s + m / N];
    }
}

void exact_step(const problem *p, const firk_tableau *tableau, double t, double h, const double *u,
                double *result)
{
    const double *b = NULL;
    const int s = firk_tableau_get(tableau, NULL, &b, NULL), n = N * s;
    wide x[UNKNOWNS] = {0}, K[UNKNOWNS][UNKNOWNS + 1] = {{0}}, change = 1;

    for (int step = 0; step < NEWTON_STEPS && change > 1e-14L; step++) {
        for (int i = 0; i < s; i++)
            linearise(p, tableau, t, h, u, x, i, K);
        solve(n, K);
        change = 0;
        for (int m = 0; m < n; m++) {
            x[m] += K[m][n];
            change = fmaxl(change, fabsl(K[m][n]) / (1 + fabsl(x[m])));
        }
    }
    ck_assert(change < 1e-6L);
    for (int k = 0; k < N; k++) {
        wide sum = u[k];

        for (int i = 0; i < s; i++)
            sum += b[i] * x[i * N + k];
        result[k] = (double)sum;
    }
}

double distance(const problem *p, const double *a, const double *b)
{
    double sum = 0;

    for (int i = 0; i < N; i++)
        for (int j = 0; j < N; j++)
            sum += (a[i] - b[i]) * p->M[i][j] * (a[j] - b[j]);
    return sqrt(sum);
}
