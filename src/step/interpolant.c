#include "step/interpolant.h"

#include "base/scalar.h"
#include "base/vector.h"

firk_status firk_interpolant_reserve(firk_interpolant *p, const firk_space *space, int degree,
                                     firk_error *error)
{
    firk_block larger;

    if (degree <= p->capacity)
        return FIRK_OK;
    FIRK_TRY(firk_block_alloc(space, degree, &larger, error));
    if (p->capacity > 0)
        firk_copy(space, p->degree, larger, p->a);
    firk_block_free(&p->a);
    p->a = larger;
    p->capacity = degree;
    return FIRK_OK;
}

void firk_interpolant_free(firk_interpolant *p)
{
    firk_block_free(&p->a);
    *p = (firk_interpolant){0};
}

void firk_legendre_row(int degree, double tau, int k, double *row)
{
    const double x = 2 * tau - 1;
    double P[FIRK_MAX_COLUMNS + 1];

    /* (j + 1) P_(j+1) = (2j + 1) x P_j - j P_(j-1) */
    P[0] = 1;
    P[1] = x;
    for (int j = 1; j < degree; j++)
        P[j + 1] = x * P[j] + (double)j / (j + 1) * (x * P[j] - P[j - 1]);

    /* P_(j+1)' = P_(j-1)' + (2j + 1) P_j, and dx / dtau = 2 */
    for (; k > 0; k--) {
        double before = 0;
        double current = 0;
        for (int j = 0; j <= degree; j++) {
            const double next = before + (4 * j + 2) * P[j];
            P[j] = before = current;
            current = next;
        }
    }
    for (int j = 0; j < degree; j++)
        row[j] = P[j + 1];
}

void firk_interpolant_evaluate(const firk_interpolant *p, const firk_space *space, firk_block u,
                               double t, int k, firk_block out)
{
    double row[FIRK_MAX_COLUMNS];
    const firk_coefficients weights = {1, p->degree, row};

    /* The rounding of t may be many times a very short step. */
    firk_legendre_row(p->degree, firk_min(firk_max(1 + (t - p->t_end) / p->h, 0), 1), k, row);
    if (k == 0) {
        for (int j = 0; j < p->degree; j++)
            row[j] -= 1;
        firk_combine_onto(space, out, u, weights, p->a);
        return;
    }
    firk_combine(space, out, weights, p->a);
    for (int i = 0; i < k; i++) /* one power at a time, as h^k alone may be out of range */
        firk_scale(space, 1, out, 1 / p->h, out);
}
