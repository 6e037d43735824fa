/*
 * The heat equation on the unit square with zero boundary values, in bilinear finite elements:
 *
 *     (M1 (x) M1) y' = -(K1 (x) M1 + M1 (x) K1) y,
 *
 * with the tridiagonal M1 = h [1 4 1] / 6 and K1 = [-1 2 -1] / h. Sampled sines are eigenvectors of
 * both, so the discrete system has a known solution.
 */
#include "kinds.h"

static const struct {
    int across, up;
    double amplitude;
} modes[] = {{1, 1, 1}, {2, 3, 0.5}, {7, 4, 0.25}, {13, 17, 0.125}};

/* The eigenvalue of inv(M1) K1 for sin(k pi x). */
static double eigenvalue(int k, double h)
{
    const double s = sin(k * PI * h / 2);

    return 12 * s * s / (h * h * (3 - 2 * s * s));
}

static void state_at(const instance *p, double t, double *y)
{
    const sunindextype N = p->grid;
    const double h = 1 / (double)(N + 1);

    for (sunindextype k = 0; k < p->n; k++)
        y[k] = 0;
    for (size_t m = 0; m < sizeof modes / sizeof modes[0]; m++) {
        const int a = modes[m].across, b = modes[m].up;
        const double size = modes[m].amplitude * exp(-t * (eigenvalue(a, h) + eigenvalue(b, h)));

        for (sunindextype j = 1; j <= N; j++)
            for (sunindextype i = 1; i <= N; i++)
                y[(j - 1) * N + i - 1] +=
                    size * sin(a * PI * h * (double)i) * sin(b * PI * h * (double)j);
    }
}

/* The weights of a node, of a neighbour along an axis and of one along a diagonal. */
static void put_nine_points(entries *A, sunindextype N, const double *weights)
{
    for (sunindextype j = 0; j < N; j++)
        for (sunindextype i = 0; i < N; i++)
            for (sunindextype b = j - (j > 0); b <= j + (j < N - 1); b++)
                for (sunindextype a = i - (i > 0); a <= i + (i < N - 1); a++)
                    put(A, j * N + i, b * N + a, weights[(a != i) + (b != j)]);
}

static void initial(const instance *p, double *y)
{
    state_at(p, 0, y);
}

static int rhs(const instance *p, double t, const double *restrict y, double *restrict f)
{
    const sunindextype N = p->grid;

    (void)t;
    for (sunindextype j = 0; j < N; j++)
        for (sunindextype i = 0; i < N; i++) {
            double sum = 0;

            for (sunindextype b = j - (j > 0); b <= j + (j < N - 1); b++) {
                const double *u = &y[b * N + i];

                sum += (i > 0 ? u[-1] : 0) + u[0] + (i < N - 1 ? u[1] : 0);
            }
            f[j * N + i] = sum / 3 - 3 * y[j * N + i];
        }
    return 0;
}

static void jacobian(const instance *p, double t, const double *y, entries *J)
{
    (void)t, (void)y;
    put_nine_points(J, p->grid, (const double[]){-8.0 / 3, 1.0 / 3, 1.0 / 3});
}

static void mass(const instance *p, entries *M)
{
    const double h = 1 / (double)(p->grid + 1), unit = h * h / 36;

    put_nine_points(M, p->grid, (const double[]){16 * unit, 4 * unit, unit});
}

static void solution(const instance *p, double *y)
{
    state_at(p, p->kind->t_end, y);
}

const problem_kind femheat2d = {
    .name = "femheat2d",
    .summary = "heat in finite elements, 2-D",
    .credit = "exact solution of the discrete system",
    .species = 1,
    .dimensions = 2,
    .grid = 40,
    .t_end = 0.05,
    .atol_ratio = 1,
    .initial = initial,
    .rhs = rhs,
    .jacobian = jacobian,
    .storage = STORAGE_SPARSE,
    .row_entries = 9,
    .mass = mass,
    .solution = solution,
    .reference_digits = EXACT_DIGITS,
};
