/*
 * The matrix T = tau S inv(I - L) inv(S) that stands in for A in the one-level iteration, with S
 * unit upper and L strictly lower triangular (Cooper and Butcher; Gonzalez-Pinto). It minimises a
 * power of the iteration matrix along the negative axis, and along a ray at 45 degrees to it: the
 * spectra that a good preconditioner goes with are mostly those of diffusion.
 */
#include "method/generate/generate.h"

#include <complex.h>
#include <math.h>
#include <stdbool.h>

enum {
    N = FIRK_MAX_ONE_LEVEL_STAGES,
    UNKNOWNS = N * (N - 1) + 1, /* tau, and the entries of S and L */
    RADII = 7,                  /* |z| tau = 1/4, 1/2, ... */
    SAMPLES = 2 * (RADII + 1),  /* and infinity, on two rays */
    RESIDUALS = 2 * SAMPLES * N * N,
    POWER = 2, /* the iterations between restarts of Anderson's method; more serve it worse */
    ROUNDS = 40
};

typedef struct {
    double complex at[N][N];
} square;

typedef struct {
    int s, power;
    double mean; /* of the eigenvalues of A */
    square A;
} target;

static square times(int s, const square *a, const square *b)
{
    square c = {{{0}}};

    for (int i = 0; i < s; i++)
        for (int k = 0; k < s; k++)
            for (int j = 0; j < s; j++)
                c.at[i][j] += a->at[i][k] * b->at[k][j];
    return c;
}

/* The unknown for entry (i, j) of S, above the diagonal, or of L, below it. The first is tau. */
static int place(int s, int i, int j)
{
    return 1 + i * (s - 1) + j - (j > i);
}

/* K = I - S inv((1 - tau z) I - L) (I - L) inv(S) (I - z A) */
static square iteration_matrix(const target *aim, const double *p, double complex z)
{
    const int s = aim->s;
    square K = {{{0}}};

    for (int c = 0; c < s; c++) {
        double complex v[N], e[N];
        for (int i = s - 1; i >= 0; i--) {
            v[i] = (i == c) - z * aim->A.at[i][c];
            for (int j = i + 1; j < s; j++)
                v[i] -= p[place(s, i, j)] * v[j];
        }
        for (int i = 0; i < s; i++) {
            e[i] = v[i];
            for (int j = 0; j < i; j++)
                e[i] += p[place(s, i, j)] * (e[j] - v[j]);
            e[i] /= 1 - p[0] * z;
        }
        for (int i = 0; i < s; i++) {
            K.at[i][c] = (i == c) - e[i];
            for (int j = i + 1; j < s; j++)
                K.at[i][c] -= p[place(s, i, j)] * e[j];
        }
    }
    return K;
}

/* The entries of the power at all samples. Returns the sum of their squares. */
static double residuals(const target *aim, const double *p, double *r)
{
    const int s = aim->s;
    double sum = 0;

    for (int k = 0; k < SAMPLES; k++) {
        const double radius = ldexp(1, k / 2 < RADII ? k / 2 - 2 : 20) / aim->mean;
        const square K = iteration_matrix(aim, p, (k % 2 ? (I - 1) * sqrt(0.5) : -1) * radius);
        square power = K;

        for (int m = 1; m < aim->power; m++)
            power = times(s, &power, &K);
        for (int i = 0; i < s * s; i++) {
            const double complex entry = power.at[i / s][i % s];
            *r++ = creal(entry);
            *r++ = cimag(entry);
            sum += creal(entry * conj(entry));
        }
    }
    return sum;
}

/* Solves for the last column of a positive definite matrix with one column more. */
static void eliminate(int n, double a[][UNKNOWNS + 1])
{
    for (int k = 0; k < n; k++)
        for (int i = 0; i < n; i++) {
            const double factor = i == k ? 0 : a[i][k] / a[k][k];
            for (int j = k; j <= n; j++)
                a[i][j] -= factor * a[k][j];
        }
    for (int k = 0; k < n; k++)
        a[k][n] /= a[k][k];
}

/* One step of Levenberg and Marquardt. Returns whether it was a gain, and so was taken. */
static bool improve(const target *aim, double *p, double damping)
{
    static double columns[UNKNOWNS + 1][RESIDUALS]; /* the Jacobian, then the residuals */
    const int n = aim->s * (aim->s - 1) + 1, rows = 2 * SAMPLES * aim->s * aim->s;
    const double before = residuals(aim, p, columns[n]), increment = 0x1p-26;
    double normal[UNKNOWNS][UNKNOWNS + 1] = {{0}};
    double trial[UNKNOWNS] = {0};

    for (int j = 0; j < n; j++) {
        p[j] += increment;
        residuals(aim, p, columns[j]);
        p[j] -= increment;
        for (int k = 0; k < rows; k++)
            columns[j][k] = (columns[j][k] - columns[n][k]) / increment;
    }
    for (int i = 0; i < n; i++) {
        for (int j = 0; j <= n; j++)
            for (int k = 0; k < rows; k++)
                normal[i][j] += columns[i][k] * columns[j][k];
        normal[i][i] += damping * before;
    }
    eliminate(n, normal);
    for (int j = 0; j < n; j++)
        trial[j] = p[j] - normal[j][n];
    if (!(residuals(aim, trial, columns[0]) < before))
        return false;
    for (int j = 0; j < n; j++)
        p[j] = trial[j];
    return true;
}

/* From T = tau I. The square starts where the first power ended, as it has several minima. */
static void minimise(target *aim, double *p)
{
    p[0] = aim->mean;
    for (aim->power = 1; aim->power <= POWER; aim->power++) {
        double damping = 1;
        for (int round = 0; round < ROUNDS; round++)
            damping *= improve(aim, p, damping) ? 0.3 : 10;
    }
}

void compute_triangular(method *m)
{
    const int s = m->s;
    target aim = {.s = s, .mean = 1};
    double p[UNKNOWNS] = {0};

    m->S = m->L = (matrix){.rows = s, .columns = s};
    for (int k = 0; k < m->shifts; k++)
        aim.mean *= pow(hypot((double)m->re.at[0][k], (double)m->im.at[0][k]),
                        (m->im.at[0][k] > 0 ? -2.0 : -1.0) / s);
    for (int i = 0; i < s; i++)
        for (int j = 0; j < s; j++)
            aim.A.at[i][j] = (double)m->A.at[i][j];
    if (s > 1)
        minimise(&aim, p);

    matrix lower = m->L; /* (I - L) / tau */
    m->tau = s > 1 ? p[0] : aim.mean;
    for (int i = 0; i < s; i++)
        for (int j = 0; j < s; j++) {
            m->S.at[i][j] = j > i ? p[place(s, i, j)] : i == j;
            m->L.at[i][j] = j < i ? p[place(s, i, j)] : 0;
            lower.at[i][j] = ((i == j) - m->L.at[i][j]) / m->tau;
        }
    const matrix S_inverse = inverse(&m->S);
    const matrix left = product(&lower, &S_inverse);
    m->G = product(&left, &m->A);
}
