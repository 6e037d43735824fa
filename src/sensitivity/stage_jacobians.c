/*
 * For many parameters and few unknowns, J and df/dp are differenced once for each stage, and the
 * iteration needs only matrix products.
 *
 * Where the tolerances allow, only the middle stage is centred. It also shows the curvature f'',
 * which the others take off their one-sided differences: f' = (f(x + d) - f(x)) / d - f'' d / 2.
 * That halves the calls. It is exact for a quadratic f, and otherwise off by d times the change of
 * f'' within the step.
 */
#include "sensitivity/companion.h"

#include "base/simd.h"

/* The curvature holds rounding, which a move of more than this many times its own would magnify. */
static const double most_growth = 2;

enum {
    STAGES = FIRK_MAX_BUILTIN_STAGES
};

/* Each J, then f'' by each unknown and by one parameter, and the moves that gave those by y. */
firk_status firk_stage_jacobians_alloc(firk_forward *forward, firk_model *model)
{
    const firk_space *space = &model->space;

    return firk_block_alloc(space, (STAGES + 1) * (int)space->n + 2, &forward->jacobians,
                            &model->error);
}

static firk_block contiguous_column(const firk_companion *c, firk_block block, int j)
{
    return (firk_block){block.data + (size_t)j * c->space->stride, NULL};
}

static firk_block matrix_column(const firk_companion *c, int matrix, sunindextype j)
{
    return contiguous_column(c, c->forward.jacobians, matrix * (int)c->space->n + (int)j);
}

/* One argument of f, and its differences in the step. */
typedef struct {
    firk_direction direction;
    firk_block curvature;
    double move; /* that gave the curvature; 0 if there is none */
} argument;

static firk_status measure_curvature(firk_companion *c, int i, argument *x, firk_block out)
{
    const firk_site *site = &c->sites[i];
    const firk_block f = contiguous_column(c, c->f, i);
    const double d = firk_move_length(c, site, x->direction);
    sunindextype where = -1;

    FIRK_TRY(firk_moved_rhs(c, site, x->direction, d, out));
    FIRK_TRY(firk_moved_rhs(c, site, x->direction, -d, x->curvature));
    for (sunindextype r = 0; r < c->space->n; r++) {
        const double ahead = (out.data[r] - f.data[r]) / d;
        const double behind = (f.data[r] - x->curvature.data[r]) / d;

        out.data[r] = 0.5 * (ahead + behind);
        x->curvature.data[r] = (ahead - behind) / d;
    }
    if (!firk_is_finite(c->space, x->curvature, &where))
        return FIRK_RETRY;
    x->move = d;
    return FIRK_OK;
}

static firk_status borrow_curvature(firk_companion *c, int i, const argument *x, firk_block out)
{
    const firk_site *site = &c->sites[i];
    const double *f = firk_array(c->space, c->f, i);
    const double d = firk_move_length(c, site, x->direction), inverse = 1 / d;
    sunindextype where = -1;

    if (d > most_growth * x->move)
        return FIRK_RETRY;
    FIRK_TRY(firk_moved_rhs(c, site, x->direction, d, out));
    for (sunindextype r = 0; r < c->space->n; r++)
        out.data[r] = (out.data[r] - f[r]) * inverse - 0.5 * d * x->curvature.data[r];
    return firk_is_finite(c->space, out, &where) ? FIRK_OK : FIRK_RETRY;
}

/* The stages in the order in which they are differenced: the middle one first. */
static int stage_in_turn(int turn, int s)
{
    return (s / 2 + turn) % s;
}

static firk_status differentiate(firk_companion *c, int turn, int s, argument *x, firk_block out)
{
    const int i = stage_in_turn(turn, s);
    const firk_status status = !c->forward.one_sided ? FIRK_RETRY
                               : turn == 0           ? measure_curvature(c, i, x, out)
                                                     : borrow_curvature(c, i, x, out);

    if (status != FIRK_RETRY)
        return status;
    return firk_differentiate(c, FIRK_SENSITIVITIES, &c->sites[i], x->direction, out);
}

/* Stage by stage, as f may keep what depends only on t or on a temperature. */
firk_status firk_take_stage_jacobians(firk_companion *c, int s)
{
    const firk_block unit = contiguous_column(c, c->work, FIRK_LOW);
    double *moves = matrix_column(c, STAGES + 1, 1).data;

    firk_zero(c->space, 1, unit);
    for (int turn = 0; turn < s; turn++)
        for (sunindextype j = 0; j < c->space->n; j++) {
            argument x = {{.s = unit, .k = -1}, matrix_column(c, STAGES, j), turn ? moves[j] : 0};

            unit.data[j] = 1;
            FIRK_TRY(differentiate(c, turn, s, &x, matrix_column(c, stage_in_turn(turn, s), j)));
            unit.data[j] = 0;
            moves[j] = x.move;
        }
    return FIRK_OK;
}

static firk_status take_by_parameter(firk_companion *c, int k, int s)
{
    argument x = {{.k = k}, .curvature = matrix_column(c, STAGES + 1, 0)};

    if (!c->parameters.addresses[k])
        firk_zero(c->space, s, c->forward.extra);
    for (int turn = 0; c->parameters.addresses[k] && turn < s; turn++)
        FIRK_TRY(differentiate(c, turn, s, &x,
                               contiguous_column(c, c->forward.extra, stage_in_turn(turn, s))));
    return FIRK_OK;
}

/* out = base + J v, for a dense J whose columns are padded as the vectors are. */
FIRK_VECTORIZED
static void add_dense_product(size_t n, size_t stride, const double *restrict J,
                              const double *restrict v, const double *restrict base,
                              double *restrict out)
{
    size_t j = 0;

    for (size_t i = 0; i < stride; i++)
        out[i] = base[i];
    for (; j + 4 <= n; j += 4, J += 4 * stride)
        for (size_t i = 0; i < stride; i++)
            out[i] += (J[i] * v[j] + J[stride + i] * v[j + 1]) +
                      (J[2 * stride + i] * v[j + 2] + J[3 * stride + i] * v[j + 3]);
    for (; j < n; j++, J += stride)
        for (size_t i = 0; i < stride; i++)
            out[i] += J[i] * v[j];
}

firk_status firk_stages_by_matrices(firk_companion *c, int k, int s)
{
    const firk_space *space = c->space;
    const firk_follower *follower = c->forward.followers;

    if (follower->count == 0)
        FIRK_TRY(take_by_parameter(c, k, s));
    for (int i = 0; i < s; i++)
        add_dense_product((size_t)space->n, space->stride, matrix_column(c, i, 0).data,
                          firk_array(space, follower->Y, i), firk_array(space, c->forward.extra, i),
                          firk_array(space, follower->f, i));
    return FIRK_OK;
}
