/* Small matrices and Legendre polynomials in extended precision. */
#include "method/generate/generate.h"

wide magnitude(wide x)
{
    return x < 0 ? -x : x;
}

matrix product(const matrix *a, const matrix *b)
{
    matrix c = {.rows = a->rows, .columns = b->columns};

    for (int i = 0; i < c.rows; i++)
        for (int j = 0; j < c.columns; j++)
            for (int k = 0; k < a->columns; k++)
                c.at[i][j] += a->at[i][k] * b->at[k][j];
    return c;
}

/* Row i += factor row k, in both matrices. */
static void add_row(matrix *a, matrix *b, int i, wide factor, int k)
{
    for (int j = 0; j < a->columns; j++) {
        a->at[i][j] += factor * a->at[k][j];
        b->at[i][j] += factor * b->at[k][j];
    }
}

/* Gauss-Jordan elimination. The largest row below is added to the pivot row, not swapped in. */
matrix inverse(const matrix *a)
{
    const int n = a->rows;
    matrix left = *a;
    matrix right = {.rows = n, .columns = n};

    for (int i = 0; i < n; i++)
        right.at[i][i] = 1;
    for (int k = 0; k < n; k++) {
        int best = k;
        for (int i = k + 1; i < n; i++)
            if (magnitude(left.at[i][k]) > magnitude(left.at[best][k]))
                best = i;
        if (best != k)
            add_row(&left, &right, k, left.at[k][k] * left.at[best][k] < 0 ? -1 : 1, best);
        for (int i = 0; i < n; i++)
            if (i != k)
                add_row(&left, &right, i, -left.at[i][k] / left.at[k][k], k);
    }
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++)
            right.at[i][j] /= left.at[i][i];
    return right;
}

wide legendre(int k, wide tau)
{
    wide previous = 0;
    wide current = 1;

    for (int j = 0; j < k; j++) {
        const wide next = ((2 * j + 1) * (2 * tau - 1) * current - j * previous) / (j + 1);
        previous = current;
        current = next;
    }
    return current;
}

/* P_k' = (2k - 1) P_(k-1) + (2k - 5) P_(k-3) + ... */
wide legendre_rate(int k, wide tau)
{
    wide sum = 0;

    for (int j = k - 1; j >= 0; j -= 2)
        sum += 2 * (2 * j + 1) * legendre(j, tau);
    return sum;
}
