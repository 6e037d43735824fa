#include "model/jacobian.h"

#include "model/differences.h"
#include "model/implicit.h"
#include "model/mass.h"
#include "model/sparsity.h"
#include "model/storage.h"
#include "model/widening.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    /* Up to this size, skipping zeros costs more than computing with them. */
    ALWAYS_FULL = 6,
    /* Up to this size, a Jacobian of unknown pattern is differenced one column at a time. */
    MOST_COLUMNS = 1000,
    /* A band up to this width is kept whole, so that its pattern never has to grow. */
    NARROW_BAND = 7,
    MOST_WIDENINGS = 2
};

/* Detection gives up beyond this many entries, and so many a row. */
static const double detected_entries = 1e7;
static const double detected_entries_per_row = 200;

/* A residual's Jacobian is asked for at this many times 1 / h, short of overflow. */
static const double mass_margin = 1e4, largest_cj = 1e150;

typedef enum {
    FROM_CALLBACK,
    FROM_COLUMNS, /* differences in every column, of which the non-zeros are kept */
    FROM_COLOURS  /* differences on the pencil's pattern */
} source;

struct firk_jacobian {
    firk_model *model;
    source source;
    firk_pencil pencil;
    int revision;
    bool settled; /* the pattern belongs to this run */
    bool too_dense, omits_identity;
    double stiffness;
    firk_block work;

    int *cursors; /* for reading a sparse matrix by rows */

    firk_colouring colouring;
    firk_pencil columns;  /* full, for FROM_COLUMNS */
    int growths;          /* the searches that have added entries, after the first */
    int backoff, skipped; /* signs of a missing entry to ignore, after a search that found none */
};

static const firk_mass *constant_mass(const firk_model *model)
{
    return model->implicit ? NULL : model->mass;
}

firk_status firk_jacobian_is_possible(firk_model *model, const char **obstacle)
{
    *obstacle = NULL;
    if (!model->space.arrays)
        *obstacle = "serial, OpenMP or Pthreads vectors, or custom ones with an array";
    else if (model->space.n > FIRK_MAX_ENTRIES)
        *obstacle = "fewer than 2^31 unknowns";
    else if (model->matrix && !firk_storage_is_known(model->matrix))
        *obstacle = "a dense, band or sparse Jacobian";
    else
        FIRK_TRY(firk_mass_find_entries(model));
    if (!*obstacle && constant_mass(model) && !model->mass->values)
        *obstacle = "a mass matrix, or a mass operator that is small or sparse";
    return FIRK_OK;
}

static source choose_source(const firk_model *model, bool detect)
{
    if (model->jacobian)
        return FROM_CALLBACK;
    if (model->sparsity || detect || model->space.n <= ALWAYS_FULL)
        return FROM_COLOURS;
    return model->matrix || model->space.n <= MOST_COLUMNS ? FROM_COLUMNS : FROM_COLOURS;
}

firk_status firk_jacobian_create(firk_jacobian **jacobian, firk_model *model, bool detect)
{
    firk_jacobian *self = calloc(1, sizeof *self);

    *jacobian = self;
    if (!self)
        return firk_no_memory(&model->error, "the Jacobian");
    self->model = model;
    self->source = choose_source(model, detect);
    return firk_block_alloc(&model->space, model->jacobian ? 3 : FIRK_DIFFERENCE_COLUMNS,
                            &self->work, &model->error);
}

void firk_jacobian_destroy(firk_jacobian *jacobian)
{
    if (!jacobian)
        return;
    if (jacobian->model->latest.pencil == &jacobian->pencil)
        jacobian->model->latest.pencil = NULL;
    firk_pencil_free(&jacobian->pencil);
    firk_pencil_free(&jacobian->columns);
    firk_colouring_free(&jacobian->colouring);
    firk_block_free(&jacobian->work);
    free(jacobian->cursors);
    free(jacobian);
}

void firk_jacobian_reset(firk_jacobian *jacobian)
{
    jacobian->settled = jacobian->settled && jacobian->model->space.n <= ALWAYS_FULL &&
                        firk_pattern_is_full(&jacobian->pencil.pattern);
    jacobian->backoff = jacobian->skipped = jacobian->growths = 0;
    jacobian->stiffness = 0;
}

static void set_mass(firk_jacobian *self)
{
    const firk_mass *mass = constant_mass(self->model);

    firk_pencil_set_mass(&self->pencil, mass ? &mass->pattern : NULL, mass ? mass->values : NULL);
}

void firk_jacobian_omit_identity(firk_jacobian *jacobian, bool omit)
{
    if (jacobian->omits_identity && !omit && jacobian->pencil.M)
        set_mass(jacobian);
    jacobian->omits_identity = omit && !jacobian->model->mass;
}

/* Gives the pencil this pattern, which is used up. An equal one changes nothing. */
static firk_status adopt(firk_jacobian *self, firk_pattern *pattern)
{
    firk_pencil pencil = {0};

    if (self->pencil.J && firk_pattern_equal(pattern, &self->pencil.pattern)) {
        firk_pattern_free(pattern);
    } else {
        FIRK_TRY(firk_pencil_init(&pencil, pattern, &self->model->error));
        firk_pencil_free(&self->pencil);
        self->pencil = pencil;
        self->revision++;
        if (!self->omits_identity)
            set_mass(self);
        if (self->source == FROM_COLOURS)
            firk_colouring_free(&self->colouring);
    }
    self->settled = true;
    return FIRK_OK;
}

/* Adds the positions, which are used up, to the pencil's pattern. */
static firk_status extend(firk_jacobian *self, firk_positions *positions)
{
    const int n = (int)self->model->space.n;
    firk_pattern pattern = {0};

    if (self->settled) {
        firk_positions_add_pattern(positions, &self->pencil.pattern);
    } else {
        for (int j = 0; j < n; j++)
            firk_positions_add(positions, j, j);
        if (constant_mass(self->model))
            firk_positions_add_pattern(positions, &self->model->mass->pattern);
    }
    FIRK_TRY(firk_pattern_gather(&pattern, n, positions, &self->model->error));
    return adopt(self, &pattern);
}

static firk_status extend_by_band(firk_jacobian *self, int lower, int upper)
{
    firk_pattern band = {0};
    firk_positions positions = {0};

    FIRK_TRY(
        firk_pattern_band(&band, (int)self->model->space.n, lower, upper, &self->model->error));
    if (firk_pattern_is_full(&band) || (!self->settled && !constant_mass(self->model)))
        return adopt(self, &band);
    firk_positions_add_pattern(&positions, &band);
    firk_pattern_free(&band);
    return extend(self, &positions);
}

static firk_status extend_by_matrix(firk_jacobian *self, const firk_storage *A)
{
    const bool sparse = A->id == SUNMATRIX_SPARSE;
    firk_positions positions = {0};

    if (A->n <= ALWAYS_FULL)
        return extend_by_band(self, A->n, A->n);
    if (!sparse && A->lower + A->upper < NARROW_BAND)
        return extend_by_band(self, A->lower, A->upper);
    firk_storage_list(A, &positions);
    if (sparse || 2 * positions.count < (size_t)A->n * (size_t)fmin(A->n, A->lower + A->upper + 1))
        return extend(self, &positions);
    free(positions.at);
    return extend_by_band(self, A->lower, A->upper);
}

static firk_status read_matrix(firk_jacobian *self, const firk_storage *A)
{
    firk_pencil *pencil = &self->pencil;

    if (A->id == SUNMATRIX_SPARSE) {
        FIRK_TRY(
            firk_storage_check_indices(A, "the Jacobian", FIRK_ERR_JACOBIAN, &self->model->error));
        if (A->by_rows && !self->cursors)
            self->cursors = malloc((size_t)A->n * sizeof *self->cursors);
        if (A->by_rows && !self->cursors)
            return firk_no_memory(&self->model->error, "the Jacobian");
    }
    if (self->settled && firk_storage_read(A, &pencil->pattern, pencil->J, self->cursors))
        return FIRK_OK;
    FIRK_TRY(extend_by_matrix(self, A));
    (void)firk_storage_read(A, &pencil->pattern, pencil->J, self->cursors);
    return FIRK_OK;
}

firk_status firk_jacobian_call(firk_model *model, const firk_point *point, firk_block work)
{
    const firk_space *space = &model->space;
    const int flag = model->jacobian(firk_model_time(model, point->t),
                                     firk_view(space, point->y, FIRK_SHELL_POINT_Y),
                                     firk_view(space, point->f, FIRK_SHELL_POINT_F), model->matrix,
                                     model->user_data, firk_view(space, work, FIRK_SHELL_A),
                                     firk_view(space, firk_column(space, work, 1), FIRK_SHELL_B),
                                     firk_view(space, firk_column(space, work, 2), FIRK_SHELL_C));

    if (flag == 0)
        return FIRK_OK;
    return firk_callback_failed(&model->error, FIRK_ERR_JACOBIAN, "the Jacobian", flag, point->t);
}

static firk_status from_callback(firk_jacobian *self, const firk_point *point, double cj)
{
    firk_storage A = firk_storage_of(self->model->matrix);

    firk_storage_zero(&A);
    FIRK_TRY(self->model->implicit ? firk_implicit_jacobian(self->model, point, cj, self->work)
                                   : firk_jacobian_call(self->model, point, self->work));
    if (A.id == SUNMATRIX_SPARSE) /* the callback may have reallocated it */
        A = firk_storage_of(self->model->matrix);
    return read_matrix(self, &A);
}

static firk_status from_columns(firk_jacobian *self, firk_differences *at)
{
    const int n = (int)self->model->space.n;
    firk_error *error = &self->model->error;
    firk_pencil *columns = &self->columns;

    if (!columns->J) {
        firk_pattern full = {0};

        FIRK_TRY(firk_pattern_band(&full, n, n, n, error));
        FIRK_TRY(firk_pencil_init(columns, &full, error));
    }
    if (!self->colouring.start)
        FIRK_TRY(firk_colouring_init(&self->colouring, &columns->pattern, error));
    FIRK_TRY(firk_differences_take(at, &columns->pattern, &self->colouring, columns->J, NULL));

    const firk_storage A = firk_storage_dense(n, columns->J);

    return read_matrix(self, &A);
}

/* Adds what f shows at this point. A search that finds too much keeps the pattern there is. */
static firk_status detect(firk_jacobian *self, firk_differences *at)
{
    const double n = (double)self->model->space.n;
    const double limit = fmin(fmax(detected_entries, detected_entries_per_row * n), INT_MAX / 2);
    firk_positions positions = {0};
    bool complete = false;
    firk_differences all = *at;

    all.moved = self->model->implicit ? FIRK_MOVE_BOTH : FIRK_MOVE_STATE;

    const firk_status status = firk_differences_detect(&all, (size_t)limit, &positions, &complete);

    /* Once may be chance, and a pattern that has been widened twice is wide enough. */
    if (status == FIRK_OK && complete && self->growths > 0 && self->growths <= MOST_WIDENINGS)
        firk_widen(&positions, &self->pencil.pattern);
    if (status == FIRK_OK && complete)
        return extend(self, &positions);
    free(positions.at);
    if (status != FIRK_OK || self->settled)
        return status;
    self->too_dense = true;
    return firk_fail(&self->model->error, FIRK_ERR_MEMORY,
                     "f couples too many unknowns for a sparse Jacobian, over %.3g entries; give a "
                     "dense matrix or use linear=krylov",
                     limit);
}

static firk_status first_pattern(firk_jacobian *self, firk_differences *at)
{
    const firk_sparsity *given = self->model->sparsity;
    const int n = (int)self->model->space.n;
    firk_positions positions = {0};

    if (given && given->band)
        return extend_by_band(self, given->lower, given->upper);
    if (n <= ALWAYS_FULL)
        return extend_by_band(self, n, n);
    if (!given || firk_pattern_size(&given->pattern) == 0)
        return detect(self, at);
    firk_positions_add_pattern(&positions, &given->pattern);
    return extend(self, &positions);
}

static firk_status take_colours(firk_jacobian *self, firk_differences *at, bool *stray)
{
    const firk_pattern *pattern = &self->pencil.pattern;

    if (!self->colouring.start)
        FIRK_TRY(firk_colouring_init(&self->colouring, pattern, &self->model->error));
    return firk_differences_take(at, pattern, &self->colouring, self->pencil.J, stray);
}

static firk_status from_colours(firk_jacobian *self, firk_differences *at, bool recheck)
{
    const firk_sparsity *given = self->model->sparsity;
    bool stray = false;
    bool agree = true;

    if (!self->settled)
        FIRK_TRY(first_pattern(self, at));
    if ((given && given->band) || firk_pattern_is_full(&self->pencil.pattern))
        return take_colours(self, at, NULL);
    FIRK_TRY(take_colours(self, at, &stray));
    if (recheck && !stray)
        FIRK_TRY(firk_differences_agree(at, &self->pencil, &agree));
    if ((agree && !stray) || self->skipped++ < self->backoff)
        return FIRK_OK;

    const int revision = self->revision;

    FIRK_TRY(detect(self, at));
    self->growths += self->revision != revision;
    self->skipped = 0;
    self->backoff = self->revision == revision ? 2 * self->backoff + 1 : 0;
    return self->revision == revision ? FIRK_OK : take_colours(self, at, NULL);
}

static double column_sum(const firk_pattern *pattern, const double *values, int j)
{
    double sum = 0;

    for (int p = pattern->start[j]; p < pattern->start[j + 1]; p++)
        sum += fabs(values[p]);
    return sum;
}

/* The 1-norm of J inv(M) if M is diagonal, and otherwise a number of that size. */
static double find_stiffness(const firk_jacobian *self)
{
    const firk_pencil *pencil = &self->pencil;
    double largest = 0;

    for (int j = 0; j < self->pencil.pattern.n; j++) {
        const double of_f = column_sum(&pencil->pattern, pencil->J, j);
        const double of_mass = self->model->mass ? column_sum(&pencil->pattern, pencil->M, j) : 1;

        if (of_mass > 0 && isgreater(of_f, largest * of_mass))
            largest = of_f / of_mass;
    }
    return isfinite(largest) ? largest : 0;
}

/* Fills the pencil's J. For a residual's callback, it gets cj M - J. */
static firk_status take(firk_jacobian *self, firk_differences *at, double cj, bool recheck)
{
    return self->source == FROM_CALLBACK  ? from_callback(self, at->point, cj)
           : self->source == FROM_COLUMNS ? from_columns(self, at)
                                          : from_colours(self, at, recheck);
}

/*
 * M and J of a residual, one after the other, and again if the pattern grew in between. A cj that
 * is a large power of 2 keeps the rounding of J out of M.
 */
static firk_status take_both(firk_jacobian *self, firk_differences *at, bool recheck)
{
    firk_pencil *pencil = &self->pencil;
    const double h = at->point->h;
    const double cj = copysign(scalbn(1, ilogb(firk_min(mass_margin / fabs(h), largest_cj))), h);
    const bool called = self->source == FROM_CALLBACK;
    int revision = 0, size = 0;

    do {
        at->moved = FIRK_MOVE_SLOPE;
        FIRK_TRY(take(self, at, cj, recheck));
        revision = self->revision;
        size = firk_pattern_size(&pencil->pattern);
        memcpy(pencil->M, pencil->J, (size_t)size * sizeof *pencil->M);
        at->moved = FIRK_MOVE_STATE;
        FIRK_TRY(take(self, at, 0, recheck));
    } while (revision != self->revision);

    const double factor = called ? 1 / cj : -h;
    for (int p = 0; p < size; p++) {
        const double J = called ? -pencil->J[p] : pencil->J[p];

        pencil->M[p] = factor * (pencil->M[p] + (called ? J : 0));
        pencil->J[p] = isfinite(pencil->M[p]) ? J : NAN;
    }
    return FIRK_OK;
}

firk_status firk_jacobian_update(firk_jacobian *jacobian, const firk_point *point, bool recheck)
{
    firk_model *model = jacobian->model;
    firk_differences at = {model, point, jacobian->stiffness, jacobian->work, FIRK_MOVE_STATE};
    const bool called = jacobian->source == FROM_CALLBACK;
    int row = 0;
    int column = 0;

    model->counts[FIRK_JACOBIANS]++;
    model->latest.pencil = NULL;
    jacobian->too_dense = false;
    FIRK_TRY(model->implicit ? take_both(jacobian, &at, recheck) : take(jacobian, &at, 0, recheck));
    firk_model_note_jacobian(model, &jacobian->pencil, NULL, point->t);
    if (!called)
        jacobian->stiffness = find_stiffness(jacobian);
    if (firk_values_are_finite(&jacobian->pencil.pattern, jacobian->pencil.J, &row, &column))
        return FIRK_OK;
    return firk_retry(&model->error, called ? FIRK_ERR_JACOBIAN : FIRK_ERR_NOT_FINITE,
                      "%s%s gave NaN or infinity in row %d, column %d at t = %.17g",
                      called ? "the Jacobian callback" : firk_model_name(model),
                      called ? "" : ", differenced for the Jacobian,", row, column, point->t);
}

const firk_pencil *firk_jacobian_pencil(const firk_jacobian *jacobian)
{
    return &jacobian->pencil;
}

int firk_jacobian_revision(const firk_jacobian *jacobian)
{
    return jacobian->revision;
}

int firk_jacobian_evaluations(const firk_jacobian *jacobian)
{
    return jacobian->colouring.count * (jacobian->model->implicit ? 2 : 1);
}

bool firk_jacobian_is_too_dense(const firk_jacobian *jacobian)
{
    return jacobian->too_dense;
}
