/*
 * The pencil I (x) M and h (A_ij J_i), factored at sigma = 1. Component k of stage i is unknown
 * k s + i, which keeps a band a band.
 */
#include "linear/kronecker.h"

#include "base/simd.h"
#include "linear/direct/choice.h"
#include "linear/direct/regularity.h"
#include "model/jacobian.h"

#include <stdlib.h>
#include <string.h>

struct firk_kronecker {
    firk_model *model;
    firk_linear_settings settings;
    int s;
    const double *A;
    firk_jacobian *jacobian;
    int revision;
    bool recheck;
    firk_pattern pattern; /* a copy of the Jacobian's */
    double *stages;       /* J_i on it: entry p is stages[p s + i] */
    firk_pencil whole;
    firk_direct *direct;
    firk_regularity regularity;
    double *work;
};

static firk_status start(firk_kronecker *self)
{
    firk_model *model = self->model;
    const firk_linear_kind kind = self->settings.kind;
    const double size = (double)model->space.n * self->s;
    const char *obstacle = NULL;

    if (model->linear_solver || kind >= FIRK_LINEAR_MULTIGRID)
        obstacle = "linear=dense, band, klu or supernodal, without a linear solver of the user's";
    else
        FIRK_TRY(firk_jacobian_is_possible(model, &obstacle));
    if (obstacle)
        return firk_fail(&model->error, FIRK_ERR_UNSUPPORTED, "the coupled system needs %s",
                         obstacle);
    FIRK_TRY(firk_direct_check_size(size, &self->settings, &model->error));
    FIRK_TRY(firk_check_entries(size * self->s, &model->error));
    self->work = calloc((size_t)size + FIRK_LANES, sizeof *self->work);
    if (!self->work)
        return firk_no_memory(&model->error, "the coupled system");
    return firk_jacobian_create(&self->jacobian, model, self->settings.detect_pattern);
}

firk_status firk_kronecker_create(firk_kronecker **kronecker, firk_model *model,
                                  const firk_linear_settings *settings, int s, const double *A)
{
    firk_kronecker *self = malloc(sizeof *self);

    *kronecker = NULL;
    if (!self)
        return firk_no_memory(&model->error, "the coupled system");
    *self = (firk_kronecker){.model = model, .settings = *settings, .s = s, .A = A};
    self->settings.reserved_bytes = model->mass_factor_bytes;

    const firk_status status = start(self);

    if (status == FIRK_OK)
        *kronecker = self;
    else
        firk_kronecker_destroy(self);
    return status;
}

void firk_kronecker_destroy(firk_kronecker *kronecker)
{
    if (!kronecker)
        return;
    firk_direct_destroy(kronecker->direct);
    firk_pencil_free(&kronecker->whole);
    firk_pattern_free(&kronecker->pattern);
    firk_jacobian_destroy(kronecker->jacobian);
    firk_regularity_free(&kronecker->regularity);
    free(kronecker->stages);
    free(kronecker->work);
    free(kronecker);
}

const char *firk_kronecker_name(const firk_kronecker *kronecker)
{
    return kronecker->direct ? firk_direct_name(kronecker->direct)
                             : firk_linear_kind_name(kronecker->settings.kind);
}

/* Moves the stages' Jacobians to a pattern that has grown. */
static firk_status move_stages(firk_kronecker *self, const firk_pattern *grown)
{
    const size_t s = (size_t)self->s;
    const firk_pattern *old = &self->pattern;
    firk_positions positions = {0};
    firk_pattern copy = {0};

    firk_positions_add_pattern(&positions, grown);
    FIRK_TRY(firk_pattern_gather(&copy, grown->n, &positions, &self->model->error));

    double *stages = calloc((size_t)firk_pattern_size(grown) * s, sizeof *stages);

    if (!stages) {
        firk_pattern_free(&copy);
        return firk_no_memory(&self->model->error, "the coupled system");
    }
    for (int j = 0; j < old->n; j++)
        for (int p = old->start[j]; p < old->start[j + 1]; p++)
            memcpy(stages + (size_t)firk_pattern_find(grown, old->row[p], j) * s,
                   self->stages + (size_t)p * s, s * sizeof *stages);
    firk_pattern_free(&self->pattern);
    free(self->stages);
    self->pattern = copy;
    self->stages = stages;
    return FIRK_OK;
}

static bool has_block(const firk_kronecker *self, int i, int j)
{
    return i == j || self->A[i * self->s + j] != 0;
}

static firk_status build_whole(firk_kronecker *self)
{
    const int s = self->s;
    const firk_pattern *part = &self->pattern;
    firk_error *error = &self->model->error;
    firk_positions positions = {0};
    firk_pattern pattern = {0};

    for (int column = 0; column < part->n * s; column++)
        for (int p = part->start[column / s]; p < part->start[column / s + 1]; p++)
            for (int i = 0; i < s; i++)
                if (has_block(self, i, column % s))
                    firk_positions_add(&positions, part->row[p] * s + i, column);
    FIRK_TRY(firk_pattern_gather(&pattern, part->n * s, &positions, error));
    FIRK_TRY(firk_pencil_init(&self->whole, &pattern, error));

    const firk_status status = firk_direct_create(&self->direct, &self->whole, &self->model->space,
                                                  &self->settings, error);

    return status == FIRK_TOO_LARGE ? FIRK_ERR_MEMORY : status;
}

void firk_kronecker_recheck(firk_kronecker *kronecker)
{
    kronecker->recheck = true;
    kronecker->regularity.next_test = 0;
}

firk_status firk_kronecker_update(firk_kronecker *kronecker, int stage, const firk_point *point)
{
    const int s = kronecker->s;
    const firk_pencil *pencil = firk_jacobian_pencil(kronecker->jacobian);

    FIRK_TRY(firk_jacobian_update(kronecker->jacobian, point, kronecker->recheck));
    kronecker->recheck = false;

    const int size = firk_pattern_size(&pencil->pattern);

    if (!kronecker->direct || kronecker->revision != firk_jacobian_revision(kronecker->jacobian)) {
        firk_direct_destroy(kronecker->direct);
        kronecker->direct = NULL;
        firk_pencil_free(&kronecker->whole);
        FIRK_TRY(firk_check_entries((double)size * s * s, &kronecker->model->error));
        FIRK_TRY(move_stages(kronecker, &pencil->pattern));
        FIRK_TRY(build_whole(kronecker));
        kronecker->revision = firk_jacobian_revision(kronecker->jacobian);
    }
    for (int p = 0; p < size; p++)
        for (int i = stage < 0 ? 0 : stage; i < (stage < 0 ? s : stage + 1); i++)
            kronecker->stages[p * s + i] = pencil->J[p];
    return FIRK_OK;
}

/* A failed update may have left the Jacobian's pattern ahead of the copy, so M is looked up. */
static void assemble(firk_kronecker *self, double h)
{
    const int s = self->s;
    const firk_pattern *part = &self->pattern;
    const firk_pencil *pencil = firk_jacobian_pencil(self->jacobian);
    int q = 0;

    for (int column = 0; column < part->n * s; column++) {
        const int j = column % s;

        for (int p = part->start[column / s]; p < part->start[column / s + 1]; p++) {
            const int place = firk_pattern_find(&pencil->pattern, part->row[p], column / s);

            for (int i = 0; i < s; i++)
                if (has_block(self, i, j)) {
                    self->whole.M[q] = i == j ? pencil->M[place] : 0;
                    self->whole.J[q++] = h * self->A[i * s + j] * self->stages[p * s + i];
                }
        }
    }
}

firk_status firk_kronecker_factor(firk_kronecker *kronecker, double h)
{
    const firk_shifts one = {.count = 1, .re = {1}};
    firk_model *model = kronecker->model;

    model->counts[FIRK_FACTORIZATIONS]++;
    assemble(kronecker, h);

    const firk_status status = firk_factor_regular(&kronecker->regularity, model, kronecker->direct,
                                                   &kronecker->whole, &one);

    if (status == FIRK_RETRY)
        return firk_retry(&model->error, FIRK_ERR_SINGULAR,
                          "%s (in the coupled system, whose index is %d times the component's "
                          "plus the stage's)",
                          model->error.message, kronecker->s);
    return status;
}

firk_status firk_kronecker_solve(firk_kronecker *kronecker, firk_block r)
{
    const size_t s = (size_t)kronecker->s;
    const size_t n = (size_t)kronecker->pattern.n;
    const firk_space *space = &kronecker->model->space;

    for (size_t i = 0; i < s; i++) {
        const double *stage = firk_array(space, r, (int)i);

        for (size_t k = 0; k < n; k++)
            kronecker->work[k * s + i] = stage[k];
    }
    firk_direct_solve_real(kronecker->direct, 1, kronecker->work, n * s);
    for (size_t i = 0; i < s; i++) {
        double *stage = firk_array(space, r, (int)i);

        for (size_t k = 0; k < n; k++)
            stage[k] = kronecker->work[k * s + i];
    }
    kronecker->model->counts[FIRK_LINEAR_SOLVES]++;
    return FIRK_OK;
}
