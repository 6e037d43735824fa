#include "analysis/stability.h"

#include "analysis/dense.h"

#include <float.h>
#include <math.h>

enum {
    TRIALS = 4,              /* perturbed tableaux that show how uncertain P and Q are */
    SAMPLES_PER_DECADE = 40, /* of the imaginary axis */
    FIRST_DECADE = -3,
    LAST_DECADE = 8,
    REFINEMENTS = 30 /* of each local maximum among the samples */
};

/* A coefficient within this many times its observed scatter is a zero. */
static const double scatter_margin = 4;

/* How close, relatively, R is evaluated to a pole. Closer in, rounding would explain any size. */
static const double pole_distances[] = {1e-1, 1e-3, 1e-5, 1e-7};

/* det(I - z (A - weight 1 b')) = prod_i (1 - z eigenvalue_i). */
static void determinant(const firk_tableau *tableau, double weight, double *coefficients)
{
    double complex eigenvalues[FIRK_MAX_STAGES], product[FIRK_MAX_STAGES + 1] = {1};

    firk_spectrum(tableau, weight, eigenvalues);
    for (int i = 0; i < tableau->s; i++)
        for (int k = i + 1; k > 0; k--)
            product[k] -= eigenvalues[i] * product[k - 1];
    for (int k = 0; k <= tableau->s; k++)
        coefficients[k] = creal(product[k]);
}

/* For an explicit method P_k = b' A^(k-1) 1, which keeps even tiny coefficients accurate. */
static void taylor_series(const firk_tableau *tableau, double *P)
{
    const int s = tableau->s;
    double power[2][FIRK_MAX_STAGES];

    P[0] = 1;
    for (int i = 0; i < s; i++)
        power[1][i] = 1;
    for (int k = 1; k <= s; k++) {
        const double *now = power[k % 2];
        double *next = power[(k + 1) % 2];

        P[k] = 0;
        for (int i = 0; i < s; i++) {
            P[k] += tableau->b[i] * now[i];
            next[i] = 0;
            for (int j = 0; j < s; j++)
                next[i] += tableau->A[i * s + j] * now[j];
        }
    }
}

static void polynomials(const firk_tableau *tableau, double *P, double *Q)
{
    int degree = tableau->s;

    determinant(tableau, 0, Q);
    while (degree > 0 && Q[degree] == 0)
        degree--;
    if (degree == 0)
        taylor_series(tableau, P);
    else
        determinant(tableau, 1, P);
}

/* Zeroes the leading coefficients that are within their scatter, and returns the degree. */
static int trim(int s, double *coefficients, const double *scatter)
{
    int degree = s;

    while (degree > 0 && fabs(coefficients[degree]) <= scatter_margin * scatter[degree])
        coefficients[degree--] = 0;
    return degree;
}

static void find_polynomials(const firk_tableau *tableau, firk_rounding rounding,
                             firk_linear_stability *R)
{
    const int s = tableau->s;
    double A[FIRK_MAX_STAGES * FIRK_MAX_STAGES], b[FIRK_MAX_STAGES];
    double P_scatter[FIRK_MAX_STAGES + 1] = {0}, Q_scatter[FIRK_MAX_STAGES + 1] = {0};
    const firk_tableau nearby = {.s = s, .A = A, .b = b, .c = tableau->c};
    firk_linear_stability other = {.a_stable = false};
    uint64_t seed = 0;

    polynomials(tableau, R->P, R->Q);
    for (int trial = 0; trial < TRIALS; trial++) {
        for (int k = 0; k < s * s; k++)
            A[k] = tableau->A[k] + firk_scatter(&seed) * firk_uncertainty(rounding, tableau->A[k]);
        for (int k = 0; k < s; k++)
            b[k] = tableau->b[k] + firk_scatter(&seed) * firk_uncertainty(rounding, tableau->b[k]);
        polynomials(&nearby, other.P, other.Q);
        for (int k = 0; k <= s; k++) {
            P_scatter[k] = fmax(P_scatter[k], fabs(other.P[k] - R->P[k]));
            Q_scatter[k] = fmax(Q_scatter[k], fabs(other.Q[k] - R->Q[k]));
        }
    }

    const int top = trim(s, R->P, P_scatter), bottom = trim(s, R->Q, Q_scatter);
    R->at_infinity = top > bottom ? INFINITY : top < bottom ? 0 : R->P[top] / R->Q[bottom];
}

/*
 * |R(z)| - 1, less what rounding explains. R = 1 + z b' x with x = inv(I - z A) 1, and with
 * u' = z b' inv(I - z A) its change is z db' x + z u' dA x.
 */
static double excess(const firk_tableau *tableau, firk_rounding rounding, double complex z)
{
    const int s = tableau->s;
    double complex Z[FIRK_MAX_STAGES], x[FIRK_MAX_STAGES], u[FIRK_MAX_STAGES], R = 1;
    firk_resolvent resolvent;
    double explained = 4 * DBL_EPSILON;

    for (int i = 0; i < s; i++) {
        Z[i] = z;
        x[i] = 1;
        u[i] = z * tableau->b[i];
    }
    if (!firk_resolvent_factor(&resolvent, tableau, Z) || !firk_resolvent_column(&resolvent, x) ||
        !firk_resolvent_row(&resolvent, u))
        return -1;
    for (int j = 0; j < s; j++) {
        double error = firk_uncertainty(rounding, tableau->b[j]);

        for (int i = 0; i < s; i++)
            error += cabs(u[i]) * firk_uncertainty(rounding, tableau->A[i * s + j]);
        explained += error * cabs(z * x[j]);
        R += z * tableau->b[j] * x[j];
    }
    return cabs(R) - 1 - explained;
}

/* The largest excess near z = i y, given that it is less at i y / ratio and at i y ratio. */
static double climb(const firk_tableau *tableau, firk_rounding rounding, double y, double ratio)
{
    double best = excess(tableau, rounding, I * y);

    for (int step = 0; step < REFINEMENTS; step++) {
        ratio = sqrt(ratio);

        const double below = excess(tableau, rounding, I * (y / ratio));
        const double above = excess(tableau, rounding, I * (y * ratio));
        if (fmax(below, above) > best)
            y = above > below ? y * ratio : y / ratio;
        else if (best - fmin(below, above) < -best)
            break; /* too flat to reach 0 */
        best = fmax(best, fmax(below, above));
    }
    return best;
}

static bool bounded_on_axis(const firk_tableau *tableau, firk_rounding rounding)
{
    const double ratio = pow(10, 1.0 / SAMPLES_PER_DECADE);
    double before = INFINITY, now = INFINITY;

    for (int k = FIRST_DECADE * SAMPLES_PER_DECADE; k <= LAST_DECADE * SAMPLES_PER_DECADE; k++) {
        const double y = pow(ratio, k), next = excess(tableau, rounding, I * y);

        if (next > 0 ||
            (now > before && now > next && climb(tableau, rounding, y / ratio, ratio) > 0))
            return false;
        before = now;
        now = next;
    }
    return true;
}

/* Looks beside each pole on the left, which a zero may cancel, and opposite each on the right. */
static bool bounded_near_poles(const firk_tableau *tableau, firk_rounding rounding)
{
    double complex eigenvalues[FIRK_MAX_STAGES];

    firk_spectrum(tableau, 0, eigenvalues);
    for (int i = 0; i < tableau->s; i++) {
        if (cabs(eigenvalues[i]) < DBL_EPSILON)
            continue;

        const double complex pole = 1 / eigenvalues[i];
        for (size_t k = 0; k < sizeof pole_distances / sizeof *pole_distances; k++) {
            const double x = fmin(creal(pole), 0) - pole_distances[k] * cabs(pole);

            if (excess(tableau, rounding, x + I * cimag(pole)) > 0)
                return false;
        }
    }
    return true;
}

void firk_find_linear_stability(const firk_tableau *tableau, firk_rounding rounding,
                                firk_linear_stability *stability)
{
    find_polynomials(tableau, rounding, stability);
    stability->a_stable = isfinite(stability->at_infinity) &&
                          bounded_near_poles(tableau, rounding) &&
                          bounded_on_axis(tableau, rounding);
}

/* With m the least eigenvalue of B^(-1/2) (B A + A' B - b b') B^(-1/2), the radius is -1 / m. */
double firk_algebraic_radius(const firk_tableau *tableau, firk_rounding rounding)
{
    const int s = tableau->s;
    const double *A = tableau->A, *b = tableau->b;
    double M[FIRK_MAX_STAGES * FIRK_MAX_STAGES], explained = 0;

    for (int i = 0; i < s; i++) {
        double row_error = 0;

        for (int j = 0; j < s; j++) {
            const double a = A[i * s + j], at = A[j * s + i];

            /* A stage without weight has a zero on the diagonal, so its column must vanish. */
            if (b[i] < 0 || b[j] < 0 || (b[j] == 0 && b[i] != 0 && a != 0))
                return 0;

            const double scale = sqrt(b[i]) * sqrt(b[j]);
            M[i * s + j] = scale > DBL_MIN ? (b[i] * a + b[j] * at - b[i] * b[j]) / scale : 0;
            if (scale > DBL_MIN)
                row_error +=
                    (b[i] * firk_uncertainty(rounding, a) + b[j] * firk_uncertainty(rounding, at) +
                     fabs(a - b[j]) * firk_uncertainty(rounding, b[i]) +
                     fabs(at - b[i]) * firk_uncertainty(rounding, b[j])) /
                    scale;
        }
        explained = fmax(explained, row_error);
    }

    const double least = firk_least_eigenvalue(s, M);
    return isgreaterequal(least, -explained) ? INFINITY : -1 / least;
}
