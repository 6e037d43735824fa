/* Derivatives of f and of the integrand along a direction in y and one parameter. */
#include "sensitivity/companion.h"

#include <float.h>

/* The cube root of the rounding unit, at which a centred difference is most accurate. */
static const double least_increment = 6e-6;

/* The truncation error is the square of the increment, which makes it a hundredth of rtol. */
static const double increment_share = 0.1;

/* A component near zero moves by at most this many tolerances, as f may bend on a small scale. */
static const double most_tolerances = 1e4;

/* A parameter that would move by less than this share of its increment gets its own difference. */
static const double least_share = 0.01;

/* The share of a sensitivity's rtol that a one-sided difference may take as its increment. */
static const double one_sided_share = 0.1;

static double least_rtol(const firk_companion *c)
{
    const firk_part_state *part = &c->parts[FIRK_SENSITIVITIES];
    const double of_state = firk_effective_rtol(c->solver);
    double least = INFINITY;

    for (int k = 0; k < part->count; k++)
        least = firk_min(least, firk_has_own_tolerances(&part->members[k]) ? part->members[k].rtol
                                                                           : of_state);
    return least;
}

void firk_choose_increment(firk_companion *c)
{
    const double one_sided =
        firk_block_exists(c->forward.jacobians) ? one_sided_share * least_rtol(c) : 0;

    c->increment =
        firk_max(increment_share * sqrt(firk_effective_rtol(c->solver)), least_increment);
    c->forward.one_sided = one_sided >= least_increment;
    if (c->forward.one_sided)
        c->increment = firk_min(c->increment, one_sided);
}

double firk_difference_noise(const firk_companion *c)
{
    return 10 * DBL_EPSILON / c->increment;
}

void firk_choose_reach(const firk_companion *c, const firk_site *site, firk_block weights)
{
    const firk_block reach = site->inverse_reach, size = firk_work(c, FIRK_MOVED_Y);
    const double tolerances =
        firk_min(0.5 * c->increment / firk_effective_rtol(c->solver), most_tolerances);

    firk_reciprocal(c->space, reach, weights);
    firk_magnitude(c->space, size, site->y);
    firk_sum(c->space, 1, reach, tolerances, reach, 0.5 * c->increment, size);
    firk_reciprocal(c->space, reach, reach);
}

static double *address_of(const firk_companion *c, int k)
{
    return k >= 0 ? c->parameters.addresses[k] : NULL;
}

static double parameter_move(const firk_companion *c, int k)
{
    const double *p = address_of(c, k);

    return c->increment * firk_max(k >= 0 ? c->parameters.scales[k] : 1, p ? fabs(*p) : 0);
}

/* Nearly that length, such that p can hold it exactly. */
static double representable(double p, double length)
{
    return (fabs(p) + length) - fabs(p);
}

/* out = the function at the site, moved by `length` along the direction. */
static firk_status evaluate(firk_companion *c, firk_part part, const firk_site *site,
                            firk_direction direction, double length, firk_block out)
{
    double *p = address_of(c, direction.k);
    const double unmoved = p ? *p : 0;
    firk_block y = site->y, yp = site->yp;

    if (firk_block_exists(direction.s)) {
        y = firk_work(c, FIRK_MOVED_Y);
        firk_sum(c->space, 1, y, 1, site->y, length, direction.s);
    }
    if (firk_block_exists(direction.sp) && (part != FIRK_SENSITIVITIES || c->model->implicit)) {
        yp = firk_work(c, FIRK_MOVED_YP);
        firk_sum(c->space, 1, yp, 1, site->yp, length, direction.sp);
    }
    c->parts[part].counts[FIRK_DIFFERENCE_EVALS]++;
    c->model->counts[FIRK_DIFFERENCE_EVALS] += part == FIRK_SENSITIVITIES;
    if (p)
        *p = unmoved + length;
    const firk_status status = part == FIRK_SENSITIVITIES
                                   ? firk_model_at(c->model, site->t, y, yp, out)
                                   : firk_call_integrand(c, site->t, y, yp, out);
    if (p)
        *p = unmoved;
    return status;
}

static const firk_space *space_of(const firk_companion *c, firk_part part)
{
    return part == FIRK_SENSITIVITIES ? c->space : &c->quadrature->space;
}

static firk_block spare_column(const firk_companion *c, firk_part part, int j)
{
    if (part == FIRK_SENSITIVITIES)
        return firk_work(c, FIRK_BEHIND + j);
    return firk_column(&c->quadrature->space, c->quadrature->work, FIRK_QUADRATURE_COLUMNS - 1 - j);
}

/* (4 F(d) - F(2 d) - 3 F(0)) / (2 d), which has the order of the centred difference. */
static firk_status one_sided(firk_companion *c, firk_part part, const firk_site *site,
                             firk_direction direction, double length, firk_block out)
{
    static const double weights[] = {-1.5, 2, -0.5};
    const firk_space *space = space_of(c, part);
    const firk_block value = spare_column(c, part, 0);
    sunindextype where = -1;

    firk_zero(space, 1, out);
    for (int j = 0; j < 3; j++) {
        FIRK_TRY(evaluate(c, part, site, direction, j * length, value));
        firk_sum(space, 1, out, 1, out, weights[j] / length, value);
    }
    if (firk_is_finite(space, out, &where))
        return FIRK_OK;
    return firk_retry(&c->model->error, FIRK_ERR_NOT_FINITE,
                      "a difference for a sensitivity is not finite at t = %.17g", site->t);
}

/* On the edge of the function's domain no shorter step would help, so one side has to do. */
static firk_status centred(firk_companion *c, firk_part part, const firk_site *site,
                           firk_direction direction, double length, firk_block out)
{
    const firk_space *space = space_of(c, part);
    const firk_block behind = spare_column(c, part, 0);
    const double *p = address_of(c, direction.k);
    sunindextype where = -1;

    if (p)
        length = representable(*p, length);
    firk_status status = evaluate(c, part, site, direction, length, out);
    if (status == FIRK_OK)
        status = evaluate(c, part, site, direction, -length, behind);
    if (status == FIRK_OK) {
        firk_sum(space, 1, out, 1, out, -1, behind);
        firk_scale(space, 1, out, 0.5 / length, out);
        if (firk_is_finite(space, out, &where))
            return FIRK_OK;
    }
    if (status < FIRK_OK)
        return status;
    status = one_sided(c, part, site, direction, length, out);
    return status == FIRK_RETRY ? one_sided(c, part, site, direction, -length, out) : status;
}

/* The inverse of the longest move along v that keeps each component within its reach. */
static double inverse_length(const firk_companion *c, const firk_site *site, firk_block v)
{
    const firk_block scaled = firk_work(c, FIRK_MOVED_Y);

    if (!firk_block_exists(v))
        return 0;
    firk_multiply(c->space, 1, scaled, site->inverse_reach, v);
    return firk_max_norm(c->space, scaled);
}

firk_status firk_differentiate(firk_companion *c, firk_part part, const firk_site *site,
                               firk_direction direction, firk_block out)
{
    const double *p = address_of(c, direction.k);
    const double by_p = parameter_move(c, direction.k);
    const double inverse = inverse_length(c, site, direction.s);
    const double by_y = inverse > DBL_MIN ? 1 / inverse : by_p;

    if (!p || by_y >= least_share * by_p)
        return centred(c, part, site, direction, p ? firk_min(by_y, by_p) : by_y, out);

    const firk_block term = spare_column(c, part, 1);
    FIRK_TRY(centred(c, part, site, (firk_direction){direction.s, direction.sp, -1}, by_y, out));
    FIRK_TRY(centred(c, part, site, (firk_direction){.k = direction.k}, by_p, term));
    firk_sum(space_of(c, part), 1, out, 1, out, 1, term);
    return FIRK_OK;
}

firk_status firk_rough_product(firk_companion *c, const firk_site *site, firk_block f, firk_block v,
                               firk_block out)
{
    const firk_direction direction = {.s = v, .k = -1};
    const double inverse = firk_max(inverse_length(c, site, v), DBL_MIN);
    const firk_status status = evaluate(c, FIRK_SENSITIVITIES, site, direction, 1 / inverse, out);
    sunindextype where = -1;

    if (status < FIRK_OK)
        return status;
    if (status == FIRK_RETRY || !firk_is_finite(c->space, out, &where))
        return one_sided(c, FIRK_SENSITIVITIES, site, direction, -1 / inverse, out);
    firk_sum(c->space, 1, out, 1, out, -1, f);
    firk_scale(c->space, 1, out, inverse, out);
    return FIRK_OK;
}

double firk_move_length(const firk_companion *c, const firk_site *site, firk_direction direction)
{
    const double *p = address_of(c, direction.k);

    if (!p)
        return 1 / firk_max(inverse_length(c, site, direction.s), DBL_MIN);
    return representable(*p, parameter_move(c, direction.k));
}

firk_status firk_moved_rhs(firk_companion *c, const firk_site *site, firk_direction direction,
                           double length, firk_block out)
{
    return evaluate(c, FIRK_SENSITIVITIES, site, direction, length, out);
}
