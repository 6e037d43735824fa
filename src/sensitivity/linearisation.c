#include "sensitivity/linearisation.h"

#include "model/differences.h"
#include "sensitivity/record.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

/* A row of J v that misses the differences of f by this share of its terms is wrong. */
static const double callback_disagreement = 1e-4;

/* Differences are held closer, to these shares of the terms and of the curvature: it costs a
 * search.
 */
static const double pattern_disagreement = 1e-7, curvature_share = 0.01;

/* The share of |y| + atol / rtol by which a component is lifted. */
static const double lift = 0.01;

/* A search gives up here, where the kept Jacobians would take ten gigabytes. */
static const size_t most_entries = 100000000;

enum {
    /* Up to this size, checking a pattern costs about what its colours save. */
    ALWAYS_FULL = 6
};

enum { /* the columns before those of the points */
    WEIGHTS,
    INVERSE_REACH,
    F,
    MOVE,
    CHANGE,
    BACK_CHANGE,
    PRODUCT,
    TERMS,
    PROBES,
    COLUMNS = PROBES + FIRK_DIFFERENCE_COLUMNS
};

static firk_block column(const firk_linearisation *l, int j)
{
    return firk_column(l->c->space, l->columns, j);
}

/* The numbers of such a column, where there are matrices. */
static double *numbers(const firk_linearisation *l, int j)
{
    return l->columns.data + (size_t)j * l->c->space->stride;
}

static firk_status need_matrices(firk_linearisation *l)
{
    firk_model *model = l->c->model;
    const char *obstacle = NULL;

    FIRK_TRY(firk_jacobian_is_possible(model, &obstacle));
    if (!model->space.contiguous)
        obstacle = "SUNDIALS's own serial, OpenMP or Pthreads vectors";
    if (obstacle)
        return firk_fail(&model->error, FIRK_ERR_UNSUPPORTED,
                         "firk_gradient needs the product of firk_set_transposed, or else %s",
                         obstacle);
    return model->jacobian ? firk_jacobian_create(&l->jacobian, model, false) : FIRK_OK;
}

firk_status firk_linearisation_init(firk_linearisation *l, firk_companion *c)
{
    const int width = c->transposed.times ? 3 : 2;

    l->c = c;
    if (!c->transposed.times)
        FIRK_TRY(need_matrices(l));
    FIRK_TRY(firk_block_alloc(c->space, COLUMNS + width * FIRK_KEPT_POINTS, &l->columns,
                              &c->model->error));
    for (int i = 0; i < FIRK_KEPT_POINTS; i++) {
        l->points[i].y = column(l, COLUMNS + width * i);
        l->points[i].forcing = column(l, COLUMNS + width * i + 1);
        if (c->transposed.times)
            l->points[i].f = column(l, COLUMNS + width * i + 2);
    }
    firk_linearisation_forget(l);
    return FIRK_OK;
}

void firk_linearisation_free(firk_linearisation *l)
{
    firk_jacobian_destroy(l->jacobian);
    firk_pattern_free(&l->pattern);
    firk_colouring_free(&l->colouring);
    firk_block_free(&l->columns);
    free(l->values);
}

void firk_linearisation_forget(firk_linearisation *l)
{
    for (int i = 0; i < FIRK_KEPT_POINTS; i++)
        l->points[i].t = NAN;
    l->taken = l->backoff = 0;
}

firk_status firk_point_at(firk_linearisation *l, double t, firk_linear_point **point)
{
    for (int i = 0; i < FIRK_KEPT_POINTS; i++) {
        *point = &l->points[i];
        if ((*point)->t == t)
            return FIRK_OK;
    }
    *point = &l->points[l->oldest];
    l->oldest = (l->oldest + 1) % FIRK_KEPT_POINTS;
    (*point)->t = NAN;
    (*point)->has_jacobian = (*point)->has_forcing = false;
    FIRK_TRY(firk_recall_column(l->c->solver, 0, t, 0, (*point)->y));
    (*point)->t = t;
    l->c->model->t_low = -INFINITY; /* the backward solver keeps t on the right side of each jump */
    l->c->model->t_high = INFINITY;
    return FIRK_OK;
}

firk_status firk_site_at(firk_linearisation *l, const firk_linear_point *point, firk_site *site)
{
    *site = (firk_site){point->t, point->y, .inverse_reach = column(l, INVERSE_REACH)};
    FIRK_TRY(firk_weights_at(l->c->solver, point->y, column(l, WEIGHTS)));
    firk_choose_reach(l->c, site, column(l, WEIGHTS));
    return FIRK_OK;
}

/* After the pattern has changed. */
static firk_status make_room(firk_linearisation *l)
{
    const size_t size = (size_t)firk_pattern_size(firk_linear_pattern(l));

    free(l->values);
    l->values = calloc(FIRK_KEPT_POINTS * size, sizeof *l->values);
    if (!l->values)
        return firk_no_memory(&l->c->model->error, "the adjoint's Jacobians");
    for (int i = 0; i < FIRK_KEPT_POINTS; i++) {
        l->points[i].J = l->values + (size_t)i * size;
        l->points[i].has_jacobian = false;
    }
    return FIRK_OK;
}

static firk_status search(firk_linearisation *l, const firk_point *point, firk_positions *positions)
{
    firk_model *model = l->c->model;
    firk_differences at = {model, point, 0, column(l, PROBES), FIRK_MOVE_STATE};
    bool complete = false;

    FIRK_TRY(firk_differences_detect(&at, most_entries, positions, &complete));
    return complete ? FIRK_OK
                    : firk_fail(&model->error, FIRK_ERR_MEMORY,
                                "f couples too many unknowns for the adjoint's Jacobian");
}

/*
 * A species that has all but vanished hides the entries that it multiplies, and they come back too
 * gradually for the check. So the first search is also made with all components lifted.
 */
static firk_status search_lifted(firk_linearisation *l, const firk_site *site,
                                 firk_positions *positions)
{
    const firk_space *space = l->c->space;
    const firk_point point = {site->t, 0, column(l, MOVE), column(l, CHANGE),
                              .weights = column(l, WEIGHTS)};

    firk_reciprocal(space, point.y, point.weights);
    firk_roughen(space, point.y);
    firk_sum(space, 1, point.y, lift / firk_effective_rtol(l->c->solver), point.y, 1, site->y);

    firk_status status = firk_model_rhs(l->c->model, point.t, point.y, point.f);
    if (status == FIRK_OK)
        status = firk_check_rhs(l->c->model, point.t, point.f);
    if (status == FIRK_OK)
        status = search(l, &point, positions);
    return status == FIRK_ERR_MEMORY ? status : FIRK_OK; /* f need not be defined there */
}

static firk_status detect(firk_linearisation *l, const firk_site *site, firk_pattern *pattern)
{
    firk_model *model = l->c->model;
    const int n = (int)model->space.n;
    const firk_point point = {site->t, 0, site->y, column(l, F), .weights = column(l, WEIGHTS)};
    firk_positions positions = {0};

    if (n <= ALWAYS_FULL)
        return firk_pattern_band(pattern, n, n, n, &model->error);
    firk_status status = search(l, &point, &positions);
    if (status == FIRK_OK && !l->pattern.start)
        status = search_lifted(l, site, &positions);
    if (status != FIRK_OK) {
        free(positions.at);
        return status;
    }
    if (l->pattern.start)
        firk_positions_add_pattern(&positions, &l->pattern);
    for (int j = 0; j < n; j++)
        firk_positions_add(&positions, j, j);
    return firk_pattern_gather(pattern, n, &positions, &model->error);
}

/* Adds what f shows at the site. A user's pattern may hold only what Newton's method needs. */
static firk_status extend_pattern(firk_linearisation *l, const firk_site *site, bool *has_grown)
{
    firk_pattern pattern = {0};

    FIRK_TRY(detect(l, site, &pattern));
    *has_grown = !l->pattern.start || !firk_pattern_equal(&pattern, &l->pattern);
    firk_pattern_free(&l->pattern);
    l->pattern = pattern;
    if (!*has_grown)
        return FIRK_OK;
    firk_colouring_free(&l->colouring);
    FIRK_TRY(firk_colouring_init(&l->colouring, &l->pattern, &l->c->model->error));
    return make_room(l);
}

static firk_status difference_colours(firk_linearisation *l, const firk_site *site, double *J)
{
    const firk_pattern *pattern = firk_linear_pattern(l);
    const firk_colouring *colouring = &l->colouring;
    const double *inverse_reach = site->inverse_reach.data;
    const firk_block move = column(l, MOVE), change = column(l, CHANGE);

    for (int colour = 0; colour < colouring->count; colour++) {
        const int *first = &colouring->column[colouring->start[colour]];
        const int *end = &colouring->column[colouring->start[colour + 1]];

        firk_zero(l->c->space, 1, move);
        for (const int *j = first; j < end; j++)
            numbers(l, MOVE)[*j] = 1 / inverse_reach[*j];
        FIRK_TRY(firk_differentiate(l->c, FIRK_SENSITIVITIES, site,
                                    (firk_direction){.s = move, .k = -1}, change));
        for (const int *j = first; j < end; j++)
            for (int p = pattern->start[*j]; p < pattern->start[*j + 1]; p++)
                J[p] = numbers(l, CHANGE)[pattern->row[p]] * inverse_reach[*j];
    }
    return FIRK_OK;
}

/*
 * Finds a row in which J v does not lie between the differences of f to either side, as it must
 * even at a kink. *row is -1 if there is none.
 */
static firk_status check(firk_linearisation *l, const firk_site *site, const double *J,
                         double disagreement, double of_curvature, int *row)
{
    const firk_space *space = l->c->space;
    const firk_pattern *pattern = firk_linear_pattern(l);
    const firk_block move = column(l, MOVE), f = column(l, F);
    const double *ahead = numbers(l, CHANGE), *behind = numbers(l, BACK_CHANGE);
    double *product = numbers(l, PRODUCT), *terms = numbers(l, TERMS);

    firk_reciprocal(space, move, site->inverse_reach);
    firk_roughen(space, move);
    firk_scale(space, 1, move, -1, move);
    FIRK_TRY(firk_rough_product(l->c, site, f, move, column(l, BACK_CHANGE)));
    firk_scale(space, 1, move, -1, move);
    FIRK_TRY(firk_rough_product(l->c, site, f, move, column(l, CHANGE)));
    firk_zero(space, 2, column(l, PRODUCT));
    for (int j = 0; j < pattern->n; j++)
        for (int p = pattern->start[j]; p < pattern->start[j + 1]; p++) {
            product[pattern->row[p]] += J[p] * numbers(l, MOVE)[j];
            terms[pattern->row[p]] += fabs(J[p] * numbers(l, MOVE)[j]);
        }
    /* A row may hold large terms that cancel and that J does not show, such as constants. */
    const double largest = firk_max_norm(space, column(l, TERMS));
    const double rounding =
        10 * DBL_EPSILON * (firk_max_norm(space, f) + largest / l->c->increment);
    for (*row = pattern->n - 1; *row >= 0; --*row) {
        const int i = *row;
        const double miss = fabs(product[i] - 0.5 * (ahead[i] - behind[i]));
        const double unsure =
            of_curvature * fabs(ahead[i] + behind[i]) + disagreement * terms[i] + rounding;

        if (miss > unsure)
            break;
    }
    return FIRK_OK;
}

static firk_status from_callback(firk_linearisation *l, firk_linear_point *point)
{
    const firk_point at = {point->t, 0, point->y, .f = column(l, F)};
    firk_site site;
    int row = -1;

    FIRK_TRY(firk_jacobian_update(l->jacobian, &at, false));
    if (!l->values || l->revision != firk_jacobian_revision(l->jacobian))
        FIRK_TRY(make_room(l));
    l->revision = firk_jacobian_revision(l->jacobian);
    memcpy(point->J, firk_jacobian_pencil(l->jacobian)->J,
           (size_t)firk_pattern_size(firk_linear_pattern(l)) * sizeof *point->J);
    if (l->taken++ % FIRK_CHECK_PERIOD != 0)
        return FIRK_OK;
    FIRK_TRY(firk_site_at(l, point, &site));
    FIRK_TRY(check(l, &site, point->J, callback_disagreement, 1, &row));
    if (row < 0)
        return FIRK_OK;
    return firk_fail(&l->c->model->error, FIRK_ERR_JACOBIAN,
                     "row %d of the Jacobian callback disagrees with f at t = %.17g; an adjoint "
                     "needs the exact one, or none",
                     row, point->t);
}

/* Any doubt starts a search for more entries. After one in vain, twice as many doubts are let go.
 */
static firk_status from_differences(firk_linearisation *l, const firk_site *site,
                                    firk_linear_point *point)
{
    bool has_grown = false;
    int row = -1;

    if (!l->values)
        FIRK_TRY(extend_pattern(l, site, &has_grown));
    FIRK_TRY(difference_colours(l, site, point->J));
    if (has_grown || firk_pattern_is_full(&l->pattern))
        return FIRK_OK;
    FIRK_TRY(check(l, site, point->J, pattern_disagreement, curvature_share, &row));
    if (row < 0 || l->doubts++ < l->backoff)
        return FIRK_OK;
    FIRK_TRY(extend_pattern(l, site, &has_grown));
    l->doubts = 0;
    l->backoff = has_grown ? 0 : 2 * l->backoff + 1;
    return has_grown ? difference_colours(l, site, point->J) : FIRK_OK;
}

firk_status firk_need_jacobian(firk_linearisation *l, firk_linear_point *point)
{
    firk_site site;

    if (point->has_jacobian)
        return FIRK_OK;
    if (!l->jacobian)
        FIRK_TRY(firk_site_at(l, point, &site));
    FIRK_TRY(firk_model_rhs(l->c->model, point->t, point->y, column(l, F)));
    FIRK_TRY(l->jacobian ? from_callback(l, point) : from_differences(l, &site, point));
    point->has_jacobian = true;
    return FIRK_OK;
}
