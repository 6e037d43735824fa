/*
 * Finds where a component first changes sign. Many quantities cannot, and their equations keep them
 * from it by a layer at zero that may be far thinner than the tolerance. A long step can jump that
 * layer with f nearly the same on both sides, so the error estimate looks at the crossing itself.
 */
#include "step/state.h"

/* p_j at x = 2 tau - 1, by the recurrence of the Legendre polynomials. */
static double component_at(const firk_stepper *stepper, sunindextype j, double x)
{
    const firk_interpolant *p = &stepper->draft;
    double value = stepper->result.data[j];
    double before = 1;
    double P = x;

    for (int k = 1; k <= p->degree; k++) {
        const double next = x * P + k / (k + 1.0) * (x * P - before);
        value += (P - 1) * firk_column(&stepper->model->space, p->a, k - 1).data[j];
        before = P;
        P = next;
    }
    return value;
}

/* The one that ends farthest beyond zero, of those that are over a tolerance from it at both ends.
 */
static sunindextype choose_component(const firk_stepper *stepper)
{
    const firk_space *space = &stepper->model->space;
    const double *from = stepper->trajectory->u.data;
    const double *to = stepper->result.data;
    const double *w = stepper->weights.data;
    sunindextype chosen = -1;
    double farthest = 1;

    for (sunindextype j = 0; space->contiguous && j < space->n; j++)
        if ((from[j] < 0) != (to[j] < 0) && stepper->crossed.data[j] == 0 &&
            fabs(from[j]) * w[j] > 1 && fabs(to[j]) * w[j] > farthest) {
            farthest = fabs(to[j]) * w[j];
            chosen = j;
        }
    return chosen;
}

sunindextype firk_find_crossing(const firk_stepper *stepper, double *tau)
{
    const sunindextype j = choose_component(stepper);
    double width = 1;

    *tau = 0;
    for (int k = 0; j >= 0 && k < DBL_MANT_DIG; k++) {
        width /= 2;
        if ((component_at(stepper, j, 2 * (*tau + width) - 1) < 0) != (stepper->result.data[j] < 0))
            *tau += width;
    }
    return j;
}
