#include "linear/plain.h"

#include "base/vector.h"

#include <float.h>
#include <math.h>

/* The error that a solve leaves, well below the rate that an old Jacobian gives Newton's method. */
static const double remainder_of_solve = 0.03;

/* Beyond this rate the products are too many to be worth a thought. */
static const double most_rate = 0.5;

/* Nanoseconds for each entry of J in a product. */
static const double entry_cost = 1;

/* Factors that are kept serve about so many solves. */
static const double solves_per_factors = 15;

enum {
    /* Two columns each, for the real and the imaginary part. */
    SOLUTION = 0,
    PRODUCT = 2,
    COLUMNS = 4
};

void firk_plain_free(firk_plain *plain)
{
    firk_block_free(&plain->work);
    *plain = (firk_plain){0};
}

/* The norm that max |w_i v_i| induces. */
firk_status firk_plain_update(firk_plain *plain, firk_model *model, const firk_pencil *pencil,
                              firk_block weights)
{
    const firk_space *space = &model->space;
    const firk_pattern *pattern = &pencil->pattern;

    plain->shifts.count = 0;
    if (!firk_block_exists(plain->work))
        FIRK_TRY(firk_block_alloc(space, COLUMNS, &plain->work, &model->error));
    firk_zero(space, 1, plain->work);

    const double *w = firk_array(space, weights, 0);
    double *sums = firk_array(space, plain->work, 0);

    for (int j = 0; j < pattern->n; j++) {
        const double tolerance = 1 / w[j];

        for (int p = pattern->start[j]; p < pattern->start[j + 1]; p++)
            sums[pattern->row[p]] += fabs(pencil->J[p]) * tolerance;
    }
    plain->pencil = pencil;
    plain->size = 0;
    for (int i = 0; i < pattern->n; i++)
        plain->size = isfinite(w[i] * sums[i]) ? fmax(w[i] * sums[i], plain->size) : INFINITY;
    return FIRK_OK;
}

/* The products after which no more than this share of the solution is missing. */
static int products_for(double rate, double remainder)
{
    return rate <= remainder ? 0 : (int)ceil(log(remainder) / log(rate)) - 1;
}

bool firk_plain_offer(firk_plain *plain, const firk_shifts *shifts,
                      const firk_linear_costs *of_factors)
{
    double least = INFINITY;

    plain->shifts.count = 0;
    for (int k = 0; k < shifts->count; k++)
        least = fmin(least, hypot(shifts->re[k], shifts->im[k]));
    if (!plain->pencil || plain->size >= most_rate * least)
        return false;
    plain->rate = plain->size / least;

    const double product = entry_cost * firk_pattern_size(&plain->pencil->pattern);
    const double solve =
        firk_shift_columns(shifts) * products_for(plain->rate, remainder_of_solve) * product;

    if (solve < of_factors->solve + of_factors->factor / solves_per_factors)
        plain->shifts = *shifts;
    return firk_plain_serves(plain);
}

/* For shift k, whose right-hand side has one column if it is real, and else two. */
static void iterate(const firk_plain *plain, const firk_space *space, int k, firk_block r,
                    int products)
{
    const firk_pencil *pencil = plain->pencil;
    const double size = hypot(plain->shifts.re[k], plain->shifts.im[k]);
    const double re = plain->shifts.re[k] / size / size, im = plain->shifts.im[k] / size / size;
    const int parts = plain->shifts.im[k] == 0 ? 1 : 2;
    const firk_coefficients per_shift = {parts, parts, (const double[]){re, im, -im, re}};
    const firk_block v = firk_column(space, plain->work, SOLUTION);
    const firk_block Jv = firk_column(space, plain->work, PRODUCT);

    firk_combine(space, v, per_shift, r);
    for (; products > 0; products--) {
        for (int part = 0; part < parts; part++)
            firk_pattern_multiply(&pencil->pattern, pencil->J, firk_array(space, Jv, part),
                                  firk_array(space, v, part));
        firk_draw(space, v, &(firk_source){per_shift, r, 1, Jv, Jv});
    }
    firk_copy(space, parts, r, v);
}

void firk_plain_solve(const firk_plain *plain, const firk_space *space, firk_block r)
{
    for (int k = 0; k < plain->shifts.count; k++) {
        iterate(plain, space, k, r, products_for(plain->rate, remainder_of_solve));
        r = firk_column(space, r, plain->shifts.im[k] == 0 ? 1 : 2);
    }
}

void firk_plain_solve_real(const firk_plain *plain, const firk_space *space, int count,
                           firk_block r, const firk_accuracy *accuracy)
{
    const double remainder =
        fmin(fmax(accuracy ? accuracy->relative : 0, DBL_EPSILON), remainder_of_solve);

    for (int j = 0; j < count; j++)
        iterate(plain, space, 0, firk_column(space, r, j), products_for(plain->rate, remainder));
}
