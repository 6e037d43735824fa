/* The pencil's pattern, which grows to hold every entry of J and M that has been met. */
#include "model/jacobian_state.h"

#include "model/rereading.h"
#include "model/sparsity.h"
#include "model/widening.h"

#include <math.h>
#include <stdlib.h>

enum {
    /* A band up to this width is kept whole, so that its pattern never has to grow. */
    NARROW_BAND = 7,
    MOST_WIDENINGS = 2
};

/* Detection gives up beyond this many entries, and so many a row. */
static const double detected_entries = 1e7;
static const double detected_entries_per_row = 200;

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
        firk_jacobian_forget_slopes(self);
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

firk_status firk_jacobian_read(firk_jacobian *self, const firk_storage *A)
{
    firk_pencil *pencil = &self->pencil;

    if (A->id == SUNMATRIX_SPARSE) {
        if (A->by_rows && !self->cursors)
            self->cursors = malloc(2 * (size_t)A->n * sizeof *self->cursors);
        if (A->by_rows && !self->cursors)
            return firk_no_memory(&self->model->error, "the Jacobian");
        if (self->settled &&
            firk_storage_reread(&self->model->space, A, &pencil->pattern, pencil->J, self->cursors))
            return FIRK_OK;
        FIRK_TRY(
            firk_storage_check_indices(A, "the Jacobian", FIRK_ERR_JACOBIAN, &self->model->error));
    }
    if (self->settled && firk_storage_read(A, &pencil->pattern, pencil->J, self->cursors))
        return FIRK_OK;
    FIRK_TRY(extend_by_matrix(self, A));
    (void)firk_storage_read(A, &pencil->pattern, pencil->J, self->cursors);
    return FIRK_OK;
}

firk_status firk_jacobian_detect(firk_jacobian *self, firk_differences *at)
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

firk_status firk_jacobian_first_pattern(firk_jacobian *self, firk_differences *at)
{
    const firk_sparsity *given = self->model->sparsity;
    const int n = (int)self->model->space.n;
    firk_positions positions = {0};

    if (given && given->band)
        return extend_by_band(self, given->lower, given->upper);
    if (n <= ALWAYS_FULL)
        return extend_by_band(self, n, n);
    if (!given || firk_pattern_size(&given->pattern) == 0)
        return firk_jacobian_detect(self, at);
    firk_positions_add_pattern(&positions, &given->pattern);
    return extend(self, &positions);
}
