#include "model/jacobian_state.h"

#include "model/implicit.h"
#include "model/sparsity.h"

#include <math.h>
#include <stdlib.h>

enum {
    /* Up to this size, a Jacobian of unknown pattern is differenced one column at a time. */
    MOST_COLUMNS = 1000
};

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

static firk_jacobian_source choose_source(const firk_model *model, bool detect)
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
    firk_jacobian_forget_slopes(jacobian);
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
    jacobian->is_crowded = false;
    firk_jacobian_forget_slopes(jacobian);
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
    return firk_jacobian_read(self, &A);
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

    return firk_jacobian_read(self, &A);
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
        FIRK_TRY(firk_jacobian_first_pattern(self, at));
    if ((given && given->band) || firk_pattern_is_full(&self->pencil.pattern))
        return take_colours(self, at, NULL);
    FIRK_TRY(take_colours(self, at, &stray));
    if (recheck && !stray)
        FIRK_TRY(firk_differences_agree(at, &self->pencil, self->pencil.J, &agree));
    if ((agree && !stray) || self->skipped++ < self->backoff)
        return FIRK_OK;

    const int revision = self->revision;

    FIRK_TRY(firk_jacobian_detect(self, at));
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

firk_status firk_jacobian_take(firk_jacobian *self, firk_differences *at, double cj, bool recheck)
{
    return self->source == FROM_CALLBACK  ? from_callback(self, at->point, cj)
           : self->source == FROM_COLUMNS ? from_columns(self, at)
                                          : from_colours(self, at, recheck);
}

static bool is_crowded(const firk_pencil *pencil)
{
    const double n = pencil->pattern.n, least = 0.5 * n * n;
    const int size = firk_pattern_size(&pencil->pattern);
    int count = 0;

    /* With a handful of unknowns, any Jacobian is nearly full. */
    for (int p = 0; n >= 8 && size > least && p < size; p++)
        count += pencil->J[p] != 0;
    return count > least;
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
    FIRK_TRY(model->implicit ? firk_jacobian_take_both(jacobian, &at, recheck)
                             : firk_jacobian_take(jacobian, &at, 0, recheck));
    firk_model_note_jacobian(model, &jacobian->pencil, NULL, point->t);
    if (!called)
        jacobian->stiffness = find_stiffness(jacobian);
    jacobian->is_crowded = jacobian->is_crowded || is_crowded(&jacobian->pencil);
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
    const int of_slopes = jacobian->slope_colouring.count + 1; /* one for the check */

    return jacobian->colouring.count +
           (jacobian->model->implicit && !jacobian->model->jacobian ? of_slopes : 0);
}

bool firk_jacobian_is_crowded(const firk_jacobian *jacobian)
{
    return jacobian->is_crowded;
}

bool firk_jacobian_is_too_dense(const firk_jacobian *jacobian)
{
    return jacobian->too_dense;
}
