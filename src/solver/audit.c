/* The search for a wrong entry in the user's Jacobian, product or pattern. See audit.h. */
#include "solver/audit.h"

#include "model/sparsity.h"
#include "model/storage.h"
#include "solver/solver.h"

#include <float.h>
#include <math.h>
#include <stdint.h>

/*
 * Relative to each unknown's size, the point lies about this far from the state. That takes it off
 * the zeros and ties of a start, where entries vanish and kinks have two slopes.
 */
static const double offset = 1e-4;

/* The increment of the search, and the relative gap that makes a row suspect. */
static const double increment = 1e-7, suspect_gap = 1e-7;

enum {
    SUSPECTS = 8, /* rows examined in one direction */
    /* A missing entry shows in one direction of about e times the length of its row. */
    DIRECTIONS_PER_ENTRY = 8,
    COLUMNS = 13
};

typedef enum {
    MATRIX,
    PRODUCT,
    PATTERN
} subject;

typedef struct {
    firk_audit audit;
    subject subject;
    SUNMatrix J; /* a clone, since the user's own may hold a solver's factors */
    uint64_t random;
    firk_block direction, part; /* the part is the direction in some range of columns */
    firk_block claim;           /* J part; NaN in a row of which a pattern says nothing */
    firk_block slope, score;    /* the same by differences, and how suspect each row is */
    firk_block work;            /* three columns for the callbacks */
} search;

/* Uniform on [0, 1), by Knuth's linear congruential generator for MMIX. */
static double uniform(search *s)
{
    s->random = s->random * 6364136223846793005U + 1442695040888963407U;
    return (double)(s->random >> 11) * 0x1p-53;
}

static N_Vector view(const search *s, firk_block block, int column, int shell)
{
    const firk_space *space = &s->audit.model->space;

    return firk_view(space, firk_column(space, block, column), shell);
}

typedef struct {
    N_Vector y, yp, f;
} point;

static point view_point(const search *s)
{
    const firk_audit *audit = &s->audit;

    return (point){view(s, audit->y, 0, FIRK_SHELL_POINT_Y),
                   audit->model->implicit ? view(s, audit->yp, 0, FIRK_SHELL_POINT_YP) : NULL,
                   view(s, audit->f, 0, FIRK_SHELL_POINT_F)};
}

/* These three return the flag of the user's callback, for f or for a residual. */
static int call_jacobian(const search *s)
{
    const firk_model *model = s->audit.model;
    const point at = view_point(s);
    N_Vector a = view(s, s->work, 0, FIRK_SHELL_A), b = view(s, s->work, 1, FIRK_SHELL_B),
             c = view(s, s->work, 2, FIRK_SHELL_C);

    if (model->implicit)
        return model->residual_jacobian(s->audit.t, s->audit.cj, at.y, at.yp, at.f, s->J,
                                        model->user_data, a, b, c);
    return model->jacobian(s->audit.t, at.y, at.f, s->J, model->user_data, a, b, c);
}

static int call_product_setup(const search *s)
{
    const firk_model *model = s->audit.model;
    const point at = view_point(s);

    if (model->implicit)
        return model->residual_times_setup(s->audit.t, at.y, at.yp, at.f, s->audit.cj,
                                           model->user_data);
    return model->jtimes_setup(s->audit.t, at.y, at.f, model->user_data);
}

static int call_product(const search *s, N_Vector v, N_Vector Jv)
{
    const firk_model *model = s->audit.model;
    const point at = view_point(s);
    N_Vector work = view(s, s->work, 0, FIRK_SHELL_C);

    if (model->implicit)
        return model->residual_times(s->audit.t, at.y, at.yp, at.f, v, Jv, s->audit.cj,
                                     model->user_data, work, view(s, s->work, 1, FIRK_SHELL_YP));
    return model->jtimes(v, Jv, s->audit.t, at.y, at.f, model->user_data, work);
}

static void claim_by_pattern(const search *s)
{
    const firk_sparsity *given = s->audit.model->sparsity;
    const sunindextype n = s->audit.model->space.n;

    firk_zero(&s->audit.model->space, 1, s->claim);
    for (sunindextype j = 0; j < n; j++) {
        if (s->part.data[j] == 0)
            continue;
        if (given->band)
            for (sunindextype i = j > given->upper ? j - given->upper : 0;
                 i < n && i - j <= given->lower; i++)
                s->claim.data[i] = NAN;
        else
            for (int k = given->pattern.start[j]; k < given->pattern.start[j + 1]; k++)
                s->claim.data[given->pattern.row[k]] = NAN;
        s->claim.data[j] = NAN; /* the diagonal may be left out */
    }
}

/* Sets the claim for the part. False if a callback fails. */
static bool make_claim(const search *s)
{
    N_Vector v = view(s, s->part, 0, FIRK_SHELL_A), Jv = view(s, s->claim, 0, FIRK_SHELL_B);

    if (s->subject == MATRIX)
        return SUNMatMatvec(s->J, v, Jv) == 0;
    if (s->subject == PRODUCT)
        return call_product(s, v, Jv) == 0;
    claim_by_pattern(s);
    return true;
}

/* The central difference along the part. */
static bool take_slope(const search *s, double step, firk_block slope)
{
    const firk_audit *audit = &s->audit;
    const firk_space *space = &audit->model->space;

    firk_sum(space, 1, audit->moved, 1, audit->y, step, s->part);
    if (!firk_audit_rhs(audit))
        return false;
    firk_copy(space, 1, slope, audit->f_moved);
    firk_sum(space, 1, audit->moved, 1, audit->y, -step, s->part);
    if (!firk_audit_rhs(audit))
        return false;
    firk_sum(space, 1, slope, 1, slope, -1, audit->f_moved);
    firk_scale(space, 1, slope, 0.5 / step, slope);
    return true;
}

static void select_columns(const search *s, sunindextype from, sunindextype to)
{
    for (sunindextype j = 0; j < s->audit.model->space.n; j++)
        s->part.data[j] = j >= from && j < to ? s->direction.data[j] : 0;
}

/* The relative gap in each row, less what two increments show to be the differences' own error. */
static bool score_rows(const search *s)
{
    const double longer = 30 * increment;

    select_columns(s, 0, s->audit.model->space.n);
    if (!make_claim(s) || !take_slope(s, increment, s->score) || !take_slope(s, longer, s->slope))
        return false;
    for (sunindextype i = 0; i < s->audit.model->space.n; i++) {
        const double claim = s->claim.data[i], slope = s->slope.data[i];
        const double rounding = DBL_EPSILON * fabs(s->audit.f.data[i]) / longer;
        const double doubt = 2 * fabs(slope - s->score.data[i]) + rounding;
        const double score = (fabs(claim - slope) - doubt) / (fabs(claim) + fabs(slope) + DBL_MIN);

        s->score.data[i] = isfinite(score) ? score : 0;
    }
    return true;
}

static double gap_in(const search *s, sunindextype i, sunindextype from, sunindextype to)
{
    select_columns(s, from, to);
    if (!make_claim(s) || !take_slope(s, 30 * increment, s->slope))
        return 0;
    return fabs(s->claim.data[i] - s->slope.data[i]);
}

static sunindextype worst_column(const search *s, sunindextype i)
{
    sunindextype from = 0, to = s->audit.model->space.n;

    while (to - from > 1) {
        const sunindextype middle = from + (to - from) / 2;

        if (gap_in(s, i, from, middle) >= gap_in(s, i, middle, to))
            to = middle;
        else
            from = middle;
    }
    return from;
}

static firk_status examine_row(const search *s, sunindextype i)
{
    const sunindextype j = worst_column(s, i);
    double found;

    select_columns(s, j, j + 1);
    if (s->part.data[j] == 0 || !make_claim(s))
        return FIRK_OK;

    const double claimed = s->claim.data[i] / s->part.data[j] + 0.0;

    if (!isfinite(claimed) || !firk_audit_refutes(&s->audit, i, j, claimed, &found))
        return FIRK_OK;
    if (s->subject == PATTERN)
        return firk_fail(&s->audit.model->error, FIRK_ERR_JACOBIAN,
                         "the Jacobian's %s lacks the entry in row %lld and column %lld, which "
                         "differences of f give as %.7g near the state at t = %.17g",
                         s->audit.model->sparsity->band ? "band" : "pattern", (long long)i,
                         (long long)j, found, s->audit.t);
    return firk_fail(
        &s->audit.model->error, FIRK_ERR_JACOBIAN,
        "%s has %.7g in row %lld and column %lld, and differences of f give %.7g, near "
        "the state at t = %.17g",
        s->subject == MATRIX ? "the Jacobian" : "the Jacobian-vector product", claimed,
        (long long)i, (long long)j, found, s->audit.t);
}

/* Examines the most suspect rows along the direction, worst first. */
static firk_status examine_direction(const search *s)
{
    double *score = s->score.data;

    if (!score_rows(s))
        return FIRK_OK;
    for (int examined = 0; examined < SUSPECTS; examined++) {
        sunindextype worst = 0;

        for (sunindextype i = 1; i < s->audit.model->space.n; i++)
            worst = score[i] > score[worst] ? i : worst;
        if (score[worst] < suspect_gap)
            break;
        score[worst] = 0;
        FIRK_TRY(examine_row(s, worst));
    }
    return FIRK_OK;
}

/* Each unknown moves with this probability, either way, by a half to the whole of its size. */
static void draw_direction(search *s, double probability)
{
    for (sunindextype j = 0; j < s->audit.model->space.n; j++) {
        const double x = uniform(s) - 0.5;

        s->direction.data[j] =
            uniform(s) < probability ? (x + copysign(0.5, x)) * s->audit.size[j] : 0;
    }
}

/* A row says nothing unless all of its own columns stay put, so few may move at a time. */
static firk_status check_pattern(search *s)
{
    const firk_space *space = &s->audit.model->space;
    const firk_sparsity *given = s->audit.model->sparsity;
    double longest = given->band ? (double)given->lower + given->upper + 1 : 0;

    firk_zero(space, 1, s->score);
    for (int k = 0; !given->band && k < firk_pattern_size(&given->pattern); k++)
        longest = fmax(longest, ++s->score.data[given->pattern.row[k]]);
    if (longest == 0) /* an empty matrix asks for detection */
        return FIRK_OK;

    const double directions = DIRECTIONS_PER_ENTRY * longest;

    s->subject = PATTERN;
    for (sunindextype k = 0; k < space->n && (double)k < directions; k++) {
        draw_direction(s, (double)space->n > directions ? 1 / (longest + 1) : 0);
        s->direction.data[k] = s->audit.size[k];
        FIRK_TRY(examine_direction(s));
    }
    return FIRK_OK;
}

static firk_status check_matrix(search *s)
{
    firk_model *model = s->audit.model;

    if (!model->matrix->ops->clone || !model->matrix->ops->zero || !model->matrix->ops->matvec)
        return firk_fail(&model->error, FIRK_ERR_UNSUPPORTED,
                         "check_jacobian=on needs a matrix with clone, zero and matvec");
    s->J = SUNMatClone(model->matrix);
    if (!s->J || SUNMatZero(s->J) != 0)
        return firk_no_memory(&model->error, "a copy of the Jacobian");
    if (call_jacobian(s) != 0)
        return FIRK_OK;
    if (firk_storage_is_known(s->J)) {
        const firk_storage storage = firk_storage_of(s->J);

        if (storage.id == SUNMATRIX_SPARSE)
            FIRK_TRY(firk_storage_check_indices(&storage, "the Jacobian", FIRK_ERR_JACOBIAN,
                                                &model->error));
    }
    s->subject = MATRIX;
    draw_direction(s, 1);
    return examine_direction(s);
}

static firk_status check_product(search *s)
{
    if (s->audit.model->jtimes_setup && call_product_setup(s) != 0)
        return FIRK_OK;
    s->subject = PRODUCT;
    draw_direction(s, 1);
    return examine_direction(s);
}

static firk_status check_near(search *s, const firk_trajectory *now)
{
    const firk_audit *audit = &s->audit;
    const firk_model *model = audit->model;

    for (sunindextype j = 0; j < model->space.n; j++) {
        const double u = now->u.data[j], size = fmax(fabs(u), 1 / now->weights.data[j]);

        audit->size[j] = u < 0 ? -size : size;
        audit->moved.data[j] = audit->y.data[j] = u + offset * (0.5 + uniform(s)) * audit->size[j];
    }
    if (!firk_audit_rhs(audit))
        return FIRK_OK;
    firk_copy(&model->space, 1, audit->f, audit->f_moved);
    if (model->jacobian)
        FIRK_TRY(check_matrix(s));
    if (model->jtimes)
        FIRK_TRY(check_product(s));
    return model->sparsity ? check_pattern(s) : FIRK_OK;
}

static firk_status check(firk_solver *solver, firk_block columns)
{
    firk_model *model = &solver->model;
    const firk_trajectory *now = &solver->trajectory;
    firk_block size;
    search s = {.audit = {.model = model, firk_model_time(model, now->t), fabs(now->h_next)},
                .random = (uint64_t)model->counts[FIRK_STEPS]};
    firk_block *const parts[] = {
        &size,   &s.audit.y, &s.audit.f, &s.audit.moved, &s.audit.f_moved, &s.direction,
        &s.part, &s.claim,   &s.slope,   &s.score,       &s.work};

    for (int k = 0; k < COLUMNS - 2; k++)
        *parts[k] = firk_column(&model->space, columns, k);
    s.audit.size = size.data;
    s.audit.yp = now->derivative;
    s.audit.cj = now->h_next != 0 ? 1 / now->h_next : 0;

    const firk_status status = check_near(&s, now);

    SUNMatDestroy(s.J);
    return status;
}

firk_status firk_check_jacobian(firk_solver *solver)
{
    firk_model *model = &solver->model;
    const long steps = model->counts[FIRK_STEPS];
    firk_block columns = {0};

    if (steps < solver->next_check || !(model->jacobian || model->jtimes || model->sparsity))
        return FIRK_OK;
    if (!model->space.contiguous)
        return firk_fail(&model->error, FIRK_ERR_UNSUPPORTED,
                         "check_jacobian=on needs serial, OpenMP or Pthreads vectors");
    FIRK_TRY(firk_block_alloc(&model->space, COLUMNS, &columns, &model->error));

    const firk_status status = check(solver, columns);

    firk_block_free(&columns);
    if (model->jtimes_setup) /* the products have been moved from the solver's point */
        firk_drop_stepper(solver);
    if (status == FIRK_OK)
        solver->next_check = steps + 1 + steps / 4;
    return status;
}
