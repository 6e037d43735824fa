/* The eigenvalues and eigenvectors of inv(A), and the filters made from them. */
#include "method/generate/generate.h"

enum {
    SWEEPS = 300 /* far more than the root finder needs to settle */
};

/* The eigenvalues are of order 1 to 20, and more than 1 apart. */
static const double negligible = 1e-9;

typedef struct {
    wide re, im;
} number;

static number minus(number a, number b)
{
    return (number){a.re - b.re, a.im - b.im};
}

static number times(number a, number b)
{
    return (number){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

static number over(number a, number b)
{
    const wide square = b.re * b.re + b.im * b.im;

    return times(a, (number){b.re / square, -b.im / square});
}

/* p[0] z^degree + ... + p[degree] */
static number horner(const wide *p, int degree, number z)
{
    number value = {0};

    for (int k = 0; k <= degree; k++) {
        value = times(value, z);
        value.re += p[k];
    }
    return value;
}

/*
 * Faddeev and LeVerrier's recurrence gives det(z - K) and adj(z - K) as polynomials. At an
 * eigenvalue the columns of the adjugate are eigenvectors; the last one is kept.
 */
static void characteristic(const matrix *K, wide *determinant, matrix *adjugate_column)
{
    const int s = K->rows;
    matrix term = {.rows = s, .columns = s};

    determinant[0] = 1;
    for (int k = 0; k < s; k++) {
        for (int i = 0; i < s; i++)
            term.at[i][i] += determinant[k];
        for (int i = 0; i < s; i++)
            adjugate_column->at[i][k] = term.at[i][s - 1];
        term = product(K, &term);
        determinant[k + 1] = 0;
        for (int i = 0; i < s; i++)
            determinant[k + 1] -= term.at[i][i] / (k + 1);
    }
}

/* The product of z_k - z_j over all other j. */
static number separation(const number *z, int s, int k)
{
    number value = {1, 0};

    for (int j = 0; j < s; j++)
        if (j != k)
            value = times(value, minus(z[k], z[j]));
    return value;
}

/* All roots at once by Weierstrass's iteration, sorted by falling imaginary part. */
static void find_roots(const wide *p, int s, number *z)
{
    for (int k = 0; k < s; k++)
        z[k] = (number){s, 2 * k - s + 0.5};
    for (int sweep = 0; sweep < SWEEPS; sweep++)
        for (int k = 0; k < s; k++)
            z[k] = minus(z[k], over(horner(p, s, z[k]), separation(z, s, k)));
    for (int k = 0; k < s; k++)
        for (int j = k; j > 0 && z[j].im > z[j - 1].im; j--) {
            const number swap = z[j];
            z[j] = z[j - 1];
            z[j - 1] = swap;
        }
}

/* A complex coordinate w stands for Re(value w): its two columns hold Re and -Im of the value. */
static void put(wide *row, int column, bool is_complex, number value)
{
    row[column] = value.re;
    if (is_complex)
        row[column + 1] = -value.im;
}

/* The residue of -z^(s-1) / prod_j (z - z_j), written as a sum of residue_k / (z_k - z). */
static number high_pass_residue(const number *z, int s, int k)
{
    const wide monomial[SIZE] = {1};

    return over(horner(monomial, s - 1, z[k]), separation(z, s, k));
}

void compute_spectrum(method *m)
{
    const int s = m->s;
    const matrix K = inverse(&m->A);
    wide determinant[SIZE + 1] = {0};
    matrix adjugate_column = {0};
    number z[SIZE] = {0};

    characteristic(&K, determinant, &adjugate_column);
    find_roots(determinant, s, z);
    m->shifts = (s + 1) / 2;
    m->re = m->im = (matrix){.rows = 1, .columns = m->shifts};
    m->T = (matrix){.rows = s, .columns = s};
    m->spread = (matrix){.rows = 1, .columns = s};
    m->filters = (matrix){.rows = 2, .columns = s};

    for (int shift = 0, column = 0; shift < m->shifts; shift++) {
        const int k = m->shifts - 1 - shift;
        const bool is_complex = z[k].im > negligible;
        const number last = horner(adjugate_column.at[s - 1], s - 1, z[k]);

        m->re.at[0][shift] = z[k].re;
        m->im.at[0][shift] = is_complex ? z[k].im : 0;
        for (int i = 0; i < s; i++)
            put(m->T.at[i], column, is_complex,
                over(horner(adjugate_column.at[i], s - 1, z[k]), last));
        m->spread.at[0][column] = 1;
        if (shift == 0)
            put(m->filters.at[0], column, is_complex, (number){1, z[k].im / z[k].re});
        put(m->filters.at[1], column, is_complex,
            times((number){1 + is_complex, 0}, high_pass_residue(z, s, k)));
        column += 1 + is_complex;
    }
}
