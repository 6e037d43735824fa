/*
 * Works on the equilibrated matrix R M C, whose condition says whether M is singular. Uses its
 * factors where they are cheap, and otherwise GMRES, as mass matrices are well conditioned.
 */
#include "linear/mass_solver.h"

#include "base/vector.h"
#include "linear/definiteness.h"
#include "linear/direct/direct.h"
#include "linear/direct/forecast.h"
#include "linear/iterative/gmres.h"
#include "model/mass.h"
#include "model/probe.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

enum {
    MOST_RESCALINGS = 60, /* each halves the exponents that are left */
    RESTARTS = 100,
    /* A mass matrix of finite elements needs no more than these to gain eight digits. */
    QUICK_RESTARTS = 2
};

static const double singular_condition = 1e13;
static const double rounding = 64 * DBL_EPSILON;

/* GMRES's own residual also vanishes where it breaks down, so the true one must be below this. */
static const double most_residual = 1e-6;

/* Factors that cost more than this many nanoseconds an entry of M lose to GMRES. */
static const double most_factor_cost = 2000;

/* And those that cost this much with their ordering are not made if GMRES is quick. */
static const double dear_factor_cost = 500;

/* A null vector has a larger share than this in an irregular vector, and no x could remove it. */
static const double quick_residual = 1e-8;

struct firk_mass_solver {
    firk_model *model;
    double max_bytes, bytes; /* the cap on all factors, and the memory of these */
    bool singular, diagonal;
    firk_block work; /* the columns below */
    firk_pencil scaled;
    firk_direct *direct;
    firk_gmres *gmres;
};

enum {
    ROW_SCALE,
    COLUMN_SCALE,
    SCRATCH,
    SOLUTION,
    RESIDUAL,
    COLUMNS
};

static firk_block work(const firk_mass_solver *self, int j)
{
    return firk_column(&self->model->space, self->work, j);
}

/* The same where the entries of M are known, and so the vectors are arrays. */
static double *array(const firk_mass_solver *self, int j)
{
    return firk_array(&self->model->space, self->work, j);
}

/* One step of Ruiz's equilibration, in powers of two. Returns whether it changed anything. */
static bool rescale(firk_mass_solver *self)
{
    const firk_pattern *pattern = &self->scaled.pattern;
    double *a = self->scaled.M;
    double *rows = array(self, SCRATCH);
    double *columns = array(self, SOLUTION);
    bool changed = false;

    firk_zero(&self->model->space, 2, work(self, SCRATCH));
    for (int j = 0; j < pattern->n; j++)
        for (int p = pattern->start[j]; p < pattern->start[j + 1]; p++) {
            rows[pattern->row[p]] = fmax(rows[pattern->row[p]], fabs(a[p]));
            columns[j] = fmax(columns[j], fabs(a[p]));
        }
    for (int i = 0; i < pattern->n; i++) {
        if (rows[i] == 0 || columns[i] == 0) {
            self->singular = true;
            return false;
        }
        rows[i] = ldexp(1, -ilogb(rows[i]) / 2);
        columns[i] = ldexp(1, -ilogb(columns[i]) / 2);
        array(self, ROW_SCALE)[i] *= rows[i];
        array(self, COLUMN_SCALE)[i] *= columns[i];
        changed = changed || rows[i] != 1 || columns[i] != 1;
    }
    for (int j = 0; j < pattern->n; j++)
        for (int p = pattern->start[j]; p < pattern->start[j + 1]; p++)
            a[p] = a[p] * rows[pattern->row[p]] * columns[j];
    return changed;
}

static firk_status equilibrate(firk_mass_solver *self)
{
    const firk_mass *mass = self->model->mass;
    const int n = mass->pattern.n;
    firk_positions positions = {0};
    firk_pattern pattern = {0};

    firk_positions_add_pattern(&positions, &mass->pattern);
    for (int i = 0; i < n; i++) {
        firk_positions_add(&positions, i, i);
        array(self, ROW_SCALE)[i] = array(self, COLUMN_SCALE)[i] = 1;
    }
    FIRK_TRY(firk_pattern_gather(&pattern, n, &positions, &self->model->error));
    FIRK_TRY(firk_pencil_init(&self->scaled, &pattern, &self->model->error));
    firk_pencil_set_mass(&self->scaled, &mass->pattern, mass->values);
    self->diagonal = firk_pattern_size(&self->scaled.pattern) == n;
    for (int k = 0; k < MOST_RESCALINGS && rescale(self); k++)
        continue;
    return FIRK_OK;
}

static firk_status apply(void *handle, firk_block out, firk_block in)
{
    firk_mass_solver *self = handle;
    const firk_space *space = &self->model->space;

    if (!self->scaled.M)
        return firk_mass_apply(self->model, 1, out, in);
    firk_multiply(space, 1, work(self, SCRATCH), work(self, COLUMN_SCALE), in);
    FIRK_TRY(firk_mass_apply(self->model, 1, out, work(self, SCRATCH)));
    firk_multiply(space, 1, out, work(self, ROW_SCALE), out);
    return FIRK_OK;
}

/* Overwrites one column with its solution for the equilibrated matrix. */
static firk_status iterate(firk_mass_solver *self, firk_block r, double relative, bool *converged)
{
    const firk_space *space = &self->model->space;
    const double size = sqrt(firk_dot(space, 1, r, r) / (double)space->n);
    const firk_block residual = work(self, RESIDUAL);
    firk_gmres_report report = {0};

    *converged = true;
    if (size == 0 || !isfinite(size))
        return FIRK_OK;
    FIRK_TRY(firk_gmres_solve(self->gmres, work(self, SOLUTION), r, (firk_block){0},
                              relative * size, RESTARTS, &report));
    FIRK_TRY(apply(self, residual, work(self, SOLUTION)));
    firk_sum(space, 1, residual, 1, residual, -1, r);
    firk_copy(space, 1, r, work(self, SOLUTION));
    *converged = islessequal(report.residual, fmax(relative, rounding) * size) &&
                 islessequal(sqrt(firk_dot(space, 1, residual, residual) / (double)space->n),
                             (most_residual + relative) * size);
    return FIRK_OK;
}

/*
 * Leaves self->direct NULL if the factors are not worth having. Those of the Newton matrix are at
 * least as large and matter more, so these get half of the cap at most.
 */
static firk_status factor(firk_mass_solver *self)
{
    const firk_linear_settings settings = {.max_bytes = self->max_bytes / 2};
    const firk_shifts one = {.count = 1, .re = {1}};
    firk_error error = {0};
    firk_linear_costs costs = {0};
    firk_status status =
        firk_direct_create(&self->direct, &self->scaled, &self->model->space, &settings, &error);

    if (status == FIRK_OK) {
        firk_direct_estimate_costs(self->direct, 1, false, &costs);
        status = costs.factor > most_factor_cost * firk_pattern_size(&self->scaled.pattern)
                     ? FIRK_TOO_LARGE
                     : firk_direct_factor(self->direct, &one);
    }
    if (status == FIRK_OK) {
        self->bytes = costs.bytes;
        self->model->mass_factor_bytes += self->bytes;
        return FIRK_OK;
    }
    firk_direct_destroy(self->direct);
    self->direct = NULL;
    self->singular = status == FIRK_RETRY;
    return status == FIRK_ERR_MEMORY ? firk_no_memory(&self->model->error, "the mass matrix")
                                     : FIRK_OK;
}

/* Inverse iteration from an irregular vector, whose growth is the condition number. */
static firk_status test_condition(firk_mass_solver *self)
{
    const firk_space *space = &self->model->space;
    firk_block x = {0};
    firk_status status = FIRK_OK;

    FIRK_TRY(firk_block_alloc(space, 1, &x, &self->model->error));
    for (int i = 0; i < space->n; i++)
        firk_array(space, x, 0)[i] = firk_probe_scatter(i) - 1.5;
    for (int round = 0; round < 2 && status == FIRK_OK && !self->singular; round++) {
        bool converged = true;

        firk_scale(space, 1, x, 1 / sqrt(firk_dot(space, 1, x, x)), x);
        if (self->direct)
            firk_direct_solve_columns(self->direct, 1, x);
        else
            status = iterate(self, x, DBL_EPSILON, &converged);
        self->singular = !converged || !isless(sqrt(firk_dot(space, 1, x, x)), singular_condition);
    }
    firk_block_free(&x);
    return status;
}

/* Whether GMRES soon solves for an irregular vector, which also shows that M is regular. */
static firk_status is_well_conditioned(firk_mass_solver *self, bool *answer)
{
    const firk_space *space = &self->model->space;
    const firk_block b = work(self, RESIDUAL), x = work(self, SOLUTION);
    firk_gmres_report report = {0};

    for (int i = 0; i < space->n; i++)
        array(self, RESIDUAL)[i] = firk_probe_scatter(i) - 1.25;
    FIRK_TRY(firk_gmres_solve(self->gmres, x, b, (firk_block){0}, quick_residual, QUICK_RESTARTS,
                              &report));
    *answer = islessequal(report.residual, quick_residual) &&
              isless(sqrt(firk_dot(space, 1, x, x) / (double)space->n), 1 / sqrt(quick_residual));
    return FIRK_OK;
}

/* Powers of two leave the diagonal between 1/4 and 4, which doubles the iterations of GMRES. */
static void scale_to_unit_diagonal(firk_mass_solver *self)
{
    const firk_pattern *pattern = &self->scaled.pattern;
    double *a = self->scaled.M, *scale = array(self, SCRATCH);

    for (int i = 0; i < pattern->n; i++) {
        const double diagonal = fabs(a[firk_pattern_find(pattern, i, i)]);

        scale[i] = diagonal >= 0.25 ? 1 / sqrt(diagonal) : 1;
        array(self, ROW_SCALE)[i] *= scale[i];
        array(self, COLUMN_SCALE)[i] *= scale[i];
    }
    for (int j = 0; j < pattern->n; j++)
        for (int p = pattern->start[j]; p < pattern->start[j + 1]; p++)
            a[p] *= scale[pattern->row[p]] * scale[j];
}

/* Leaves self->gmres NULL unless it serves. */
static firk_status try_without_factors(firk_mass_solver *self)
{
    firk_model *model = self->model;
    const firk_pattern *pattern = &self->scaled.pattern;
    firk_forecast forecast;
    bool serves = false;

    FIRK_TRY(firk_forecast_direct(&forecast, pattern, &model->error));
    if (forecast.analysis + forecast.costs.factor[0] <=
        dear_factor_cost * firk_pattern_size(pattern))
        return FIRK_OK;
    scale_to_unit_diagonal(self);
    FIRK_TRY(firk_gmres_create(&self->gmres, &model->space, apply, self, false, &model->error));
    FIRK_TRY(is_well_conditioned(self, &serves));
    if (!serves) {
        firk_gmres_destroy(self->gmres);
        self->gmres = NULL;
    }
    return FIRK_OK;
}

static firk_status start(firk_mass_solver *self)
{
    firk_model *model = self->model;

    self->singular = model->mass->singular;
    if (self->singular)
        return FIRK_OK;
    if (!model->space.custom)
        FIRK_TRY(firk_mass_find_entries(model));
    FIRK_TRY(firk_block_alloc(&model->space, COLUMNS, &self->work, &model->error));
    if (model->mass->values) {
        FIRK_TRY(equilibrate(self));
        if (self->singular || self->diagonal)
            return FIRK_OK;
        FIRK_TRY(try_without_factors(self));
        if (self->gmres)
            return FIRK_OK;
        FIRK_TRY(factor(self));
    }
    if (!self->singular && !self->direct)
        FIRK_TRY(firk_gmres_create(&self->gmres, &model->space, apply, self, false, &model->error));
    return self->singular || !self->scaled.M ? FIRK_OK : test_condition(self);
}

firk_status firk_mass_solver_create(firk_mass_solver **solver, firk_model *model, double max_bytes)
{
    firk_mass_solver *self = calloc(1, sizeof *self);

    *solver = NULL;
    if (!self)
        return firk_no_memory(&model->error, "the mass matrix");
    self->model = model;
    self->max_bytes = max_bytes;

    const firk_status status = start(self);

    if (status != FIRK_OK) {
        firk_mass_solver_destroy(self);
        return status;
    }
    model->mass->singular = self->singular;
    *solver = self;
    return FIRK_OK;
}

void firk_mass_solver_destroy(firk_mass_solver *solver)
{
    if (!solver)
        return;
    solver->model->mass_factor_bytes -= solver->bytes;
    firk_gmres_destroy(solver->gmres);
    firk_direct_destroy(solver->direct);
    firk_pencil_free(&solver->scaled);
    firk_block_free(&solver->work);
    free(solver);
}

bool firk_mass_is_singular(const firk_mass_solver *solver)
{
    return solver->singular;
}

firk_status firk_mass_is_definite(firk_mass_solver *solver, bool *definite)
{
    *definite = false;
    if (solver->singular || !solver->model->mass->values)
        return FIRK_OK;
    return firk_test_definiteness(solver->model, solver->max_bytes, array(solver, SCRATCH),
                                  definite);
}

static firk_status solve(firk_mass_solver *solver, int count, firk_block r, double relative)
{
    const firk_space *space = &solver->model->space;
    bool converged = true;

    if (solver->diagonal) {
        for (int j = 0; j < count; j++) {
            double *x = firk_array(space, r, j);

            for (int i = 0; i < space->n; i++)
                x[i] /= solver->model->mass->values[i];
        }
        return FIRK_OK;
    }
    if (solver->scaled.M)
        firk_multiply(space, count, r, work(solver, ROW_SCALE), r);
    if (solver->direct)
        firk_direct_solve_columns(solver->direct, count, r);
    for (int j = 0; solver->gmres && converged && j < count; j++)
        FIRK_TRY(iterate(solver, firk_column(space, r, j), relative, &converged));
    if (solver->scaled.M)
        firk_multiply(space, count, r, work(solver, COLUMN_SCALE), r);
    if (converged)
        return FIRK_OK;
    return firk_fail(&solver->model->error, FIRK_ERR_MASS,
                     "GMRES could not invert the mass operator: it is singular, and must be "
                     "declared so, or badly conditioned");
}

firk_status firk_mass_solve(firk_mass_solver *solver, int count, firk_block r)
{
    return solve(solver, count, r, DBL_EPSILON);
}

firk_status firk_mass_estimate(firk_mass_solver *solver, firk_block r, double residual)
{
    return solve(solver, 1, r, residual);
}
