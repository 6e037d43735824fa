#include "linear/multigrid/multigrid.h"

#include "base/vector.h"
#include "linear/guards.h"
#include "linear/iterative/gmres.h"
#include "linear/multigrid/cycle.h"
#include "linear/multigrid/gauge.h"

#include <math.h>
#include <stdlib.h>

/* A solve repeats the cycle until it leaves no more than this share of an error. */
static const double wanted_rate = 0.4;

/*
 * Beyond this rate, a second cycle costs less than the iterations of Newton's method that it saves.
 * The finest level alone comes to it at about this stiffness, which is known between measurements.
 */
static const double slow_rate = 0.2, slow_stiffness = 5;

/* The rate is measured again when the shift or J has moved by this factor, or after so many solves.
 */
static const double shift_range = 3;
static const int solves_between = 60;

/*
 * A repeated cycle forms its residual in single precision, which beyond this stiffness may lose the
 * shift. If it does, one cycle must do, at up to this rate.
 */
static const double safe_stiffness = 1e5, bearable_rate = 0.6;

enum {
    /* Cycles that need more than this are not trusted. */
    MOST_CYCLES = 6,
    RESTARTS = 4,
    /* What GMRES takes for a column, as a rule. */
    TYPICAL_ITERATIONS = 3
};

/* Single precision in the preconditioner leaves GMRES no more digits than this. */
static const double finest_relative = 1e-7;

struct firk_multigrid {
    firk_model *model;
    firk_hierarchy hierarchy;
    firk_gauge gauge;
    firk_shifts shifts;
    double fresh_rate; /* the worst that new aggregates have had */
    bool plain;        /* smooths by Gauss-Seidel */

    int cycles;            /* the fewest that will do; 0 if no measurement holds */
    double rate;           /* the last measurement, */
    double measured_shift; /* and its shift */
    double tried_alone; /* the greatest stiffness at which the finest level alone has done well */
    int solves;         /* since the last measurement */

    firk_gmres *gmres; /* made when first needed, like the column for its products with M */
    firk_block of_M;
};

static firk_status no_memory(firk_model *model)
{
    return firk_no_memory(&model->error, "the multigrid hierarchy");
}

firk_status firk_multigrid_create(firk_multigrid **multigrid, firk_model *model,
                                  const firk_pencil *pencil)
{
    firk_multigrid *self = calloc(1, sizeof *self);
    fenv_t callers;

    firk_single_enter(&callers);

    const bool enough = self && firk_hierarchy_init(&self->hierarchy, model, pencil) &&
                        firk_gauge_init(&self->gauge, (size_t)pencil->pattern.n);

    firk_single_leave(&callers);
    *multigrid = enough ? self : NULL;
    if (!enough) {
        firk_multigrid_destroy(self);
        return no_memory(model);
    }
    self->model = model;
    return FIRK_OK;
}

void firk_multigrid_destroy(firk_multigrid *multigrid)
{
    if (!multigrid)
        return;
    firk_hierarchy_free(&multigrid->hierarchy);
    firk_gauge_free(&multigrid->gauge);
    firk_gmres_destroy(multigrid->gmres);
    firk_block_free(&multigrid->of_M);
    free(multigrid);
}

firk_status firk_multigrid_update(firk_multigrid *multigrid, const firk_point *point, bool recheck)
{
    fenv_t callers;

    if (recheck)
        multigrid->solves = solves_between;
    firk_single_enter(&callers);
    firk_gauge_update(&multigrid->gauge, &multigrid->hierarchy, point);

    const bool enough =
        firk_hierarchy_update(&multigrid->hierarchy, point->h, multigrid->gauge.unit);

    firk_single_leave(&callers);
    return enough ? FIRK_OK : no_memory(multigrid->model);
}

/* The shifts from `first` on that fit in one quad. */
static firk_shifts group_from(const firk_shifts *shifts, int first)
{
    firk_shifts group = {0};

    for (int k = first; k < shifts->count && group.count < FIRK_QUAD_SHIFTS; k++) {
        group.re[group.count] = shifts->re[k];
        group.im[group.count++] = shifts->im[k];
    }
    return group;
}

static firk_status factor_group(firk_multigrid *self, int first)
{
    const firk_shifts group = group_from(&self->shifts, first);

    return firk_hierarchy_factor(&self->hierarchy, &group, self->plain) ? FIRK_OK
                                                                        : no_memory(self->model);
}

/* With the first group factored. */
static firk_status measure(firk_multigrid *self, double *rate)
{
    *rate = firk_gauge_rate(&self->gauge, &self->hierarchy, 1);
    if (self->shifts.count <= FIRK_QUAD_SHIFTS)
        return FIRK_OK;
    FIRK_TRY(factor_group(self, FIRK_QUAD_SHIFTS));
    *rate = firk_max(*rate, firk_gauge_rate(&self->gauge, &self->hierarchy, 1));
    return FIRK_OK;
}

static firk_status factor_and_measure(firk_multigrid *self, double *rate)
{
    FIRK_TRY(factor_group(self, 0));
    return measure(self, rate);
}

static bool is_too_slow(double rate)
{
    return pow(rate, MOST_CYCLES) > wanted_rate;
}

/* Keeps the other value of a setting if that lowers the rate. */
static firk_status try_the_opposite(firk_multigrid *self, bool *setting, double *rate)
{
    double other = 0;

    *setting = !*setting;
    FIRK_TRY(factor_and_measure(self, &other));
    if (other < *rate) {
        *rate = other;
        return FIRK_OK;
    }
    *setting = !*setting;
    return factor_group(self, 0);
}

/*
 * The remedies for a poor rate are more levels; new aggregates, once the old ones need twice the
 * cycles that new ones did; and then the other smoother.
 */
static firk_status find_best_rate(firk_multigrid *self, double *rate)
{
    FIRK_TRY(measure(self, rate));
    if (!self->hierarchy.is_wary &&
        *rate > (self->hierarchy.depth == 1 ? wanted_rate : sqrt(wanted_rate)))
        FIRK_TRY(try_the_opposite(self, &self->hierarchy.is_wary, rate));
    if (self->hierarchy.is_aged && *rate > wanted_rate &&
        (*rate * *rate > self->fresh_rate || is_too_slow(*rate))) {
        firk_hierarchy_prune(&self->hierarchy);
        FIRK_TRY(factor_and_measure(self, rate));
    }
    if (!self->hierarchy.is_aged && !is_too_slow(*rate))
        self->fresh_rate = firk_max(*rate, self->fresh_rate);
    if (is_too_slow(*rate) || (self->plain && *rate > wanted_rate))
        FIRK_TRY(try_the_opposite(self, &self->plain, rate));
    return FIRK_OK;
}

/*
 * A larger shift only makes the cycles faster, unless it leaves the finest level to itself, and
 * none is larger in effect than J.
 */
static bool is_measurement_due(const firk_multigrid *self, double shift)
{
    const double relevant = firk_min(self->measured_shift, self->hierarchy.size);

    if (self->hierarchy.depth == 1 &&
        self->hierarchy.stiffness > shift_range * firk_max(self->tried_alone, 1))
        return true;
    return self->cycles == 0 || self->hierarchy.drift > shift_range ||
           self->solves >= solves_between || shift_range * shift < relevant ||
           (self->cycles > 1 && shift > shift_range * self->measured_shift);
}

/* 0 if no number of them will do. */
static int cycles_for(firk_multigrid *self, double rate)
{
    firk_hierarchy *hierarchy = &self->hierarchy;

    if (rate <= wanted_rate || is_too_slow(rate))
        return rate <= wanted_rate;

    const int cycles = (int)ceil(log(wanted_rate) / log(rate));
    const double shift = hypotf(hierarchy->sigma[0], hierarchy->sigma[1]);

    if (hierarchy->levels->stiffness <= safe_stiffness * shift ||
        firk_gauge_rate(&self->gauge, hierarchy, cycles) <= bearable_rate)
        return cycles;
    return rate <= bearable_rate;
}

static firk_status factor(firk_multigrid *self)
{
    const double shift = hypot(self->shifts.re[0], self->shifts.im[0]);
    double rate = 0;

    FIRK_TRY(factor_group(self, 0));
    if (!is_measurement_due(self, shift))
        return FIRK_OK;
    self->cycles = self->solves = 0;
    self->measured_shift = shift;
    FIRK_TRY(find_best_rate(self, &rate));
    self->hierarchy.drift = 1;
    self->rate = rate;
    if (self->hierarchy.depth == 1)
        self->tried_alone =
            rate <= sqrt(wanted_rate) ? firk_max(self->hierarchy.stiffness, self->tried_alone) : 0;
    self->cycles = cycles_for(self, rate);
    if (self->cycles > 0)
        return FIRK_OK;
    return firk_retry(&self->model->error, FIRK_ERR_LINEAR_SETUP,
                      "multigrid does not suit the Newton matrix: a cycle leaves %.3g of an "
                      "error; use a direct solver",
                      rate);
}

firk_status firk_multigrid_factor(firk_multigrid *multigrid, const firk_shifts *shifts)
{
    fenv_t callers;

    multigrid->shifts = *shifts;
    multigrid->model->counts[FIRK_PREC_SETUPS]++;
    firk_single_enter(&callers);

    const firk_status status = factor(multigrid);

    firk_single_leave(&callers);
    return status;
}

/* The rare fifth shift has no lane of its own, and takes turns with the others. */
static firk_status solve(firk_multigrid *self, firk_block r, int cycles)
{
    const firk_shifts *shifts = &self->shifts;

    for (int k = 0; k < shifts->count; k += FIRK_QUAD_SHIFTS) {
        const firk_shifts group = group_from(shifts, k);

        if (shifts->count > FIRK_QUAD_SHIFTS)
            FIRK_TRY(factor_group(self, k));
        (void)firk_hierarchy_solve(&self->hierarchy, &(firk_traffic){&group, .columns = r}, cycles);
        r = firk_column(&self->model->space, r, firk_shift_columns(&group));
        self->model->counts[FIRK_PREC_SOLVES] += cycles;
    }
    self->solves++;
    return FIRK_OK;
}

static firk_status solve_with(firk_multigrid *self, firk_block r, int cycles)
{
    fenv_t callers;

    firk_single_enter(&callers);

    const firk_status status = solve(self, r, cycles);

    firk_single_leave(&callers);
    return status;
}

static int thorough_cycles(const firk_multigrid *self)
{
    const firk_hierarchy *hierarchy = &self->hierarchy;
    const double stiffness = hierarchy->stiffness;
    const bool pays = hierarchy->depth == 1 ? stiffness > slow_stiffness : self->rate > slow_rate;

    return self->cycles > 1 ? self->cycles : 1 + (pays && stiffness <= safe_stiffness);
}

firk_status firk_multigrid_solve(firk_multigrid *multigrid, firk_block r, bool roughly)
{
    multigrid->model->counts[FIRK_LINEAR_SOLVES] += multigrid->shifts.count;
    return solve_with(multigrid, r, roughly ? multigrid->cycles : thorough_cycles(multigrid));
}

bool firk_multigrid_takes_tiles(const firk_multigrid *multigrid)
{
    return multigrid->model->space.contiguous && multigrid->shifts.count <= FIRK_QUAD_SHIFTS;
}

double firk_multigrid_pass(firk_multigrid *multigrid, const firk_passage *way)
{
    const int cycles = way->is_rough ? multigrid->cycles : thorough_cycles(multigrid);
    const firk_traffic traffic = {&multigrid->shifts, .way = way};
    fenv_t callers;

    multigrid->model->counts[FIRK_LINEAR_SOLVES] += multigrid->shifts.count;
    multigrid->model->counts[FIRK_PREC_SOLVES] += cycles;
    multigrid->solves++;
    firk_single_enter(&callers);

    const double size = firk_hierarchy_solve(&multigrid->hierarchy, &traffic, cycles);

    firk_single_leave(&callers);
    return size;
}

/* out = B (sigma M - J) in, for the cycles B. */
static firk_status apply(void *handle, firk_block out, firk_block in)
{
    firk_multigrid *self = handle;
    const firk_space *space = &self->model->space;
    const firk_hierarchy *hierarchy = &self->hierarchy;
    const firk_pencil *pencil = hierarchy->pencil;
    const double *x = firk_array(space, in, 0);
    const double *of_M = hierarchy->M ? firk_array(space, self->of_M, 0) : x;
    double *product = firk_array(space, out, 0);

    firk_pattern_multiply(&pencil->pattern, pencil->J, product, x);
    if (hierarchy->M)
        firk_pattern_multiply(hierarchy->M_pattern, hierarchy->M, firk_array(space, self->of_M, 0),
                              x);
    for (sunindextype i = 0; i < space->n; i++)
        product[i] = self->shifts.re[0] * of_M[i] - product[i];
    return solve_with(self, out, self->cycles);
}

static firk_status solve_column(firk_multigrid *self, firk_block r, const firk_accuracy *accuracy)
{
    firk_model *model = self->model;
    const firk_block weights = accuracy ? accuracy->weights : (firk_block){0};
    firk_gmres_report report = {0};

    FIRK_TRY(solve_with(self, r, self->cycles));

    const double size = firk_block_exists(weights)
                            ? firk_norm(&model->space, 1, r, weights)
                            : sqrt(firk_dot(&model->space, 1, r, r) / (double)model->space.n);
    const double relative = firk_max(accuracy ? accuracy->relative : 0, finest_relative);
    const double target = firk_max(accuracy ? accuracy->absolute : 0, relative * size);

    if (!isfinite(size)) /* the caller finds that, and knows where it came from */
        return FIRK_OK;
    FIRK_TRY(firk_gmres_solve(self->gmres, r, r, weights, target, RESTARTS, &report));
    model->counts[FIRK_KRYLOV_ITERATIONS] += report.iterations;
    if (islessequal(report.residual, target))
        return FIRK_OK;
    model->counts[FIRK_KRYLOV_FAILURES]++;
    return firk_retry(&model->error, FIRK_ERR_CONVERGENCE,
                      "GMRES with multigrid did not converge in %d iterations", report.iterations);
}

firk_status firk_multigrid_solve_real(firk_multigrid *multigrid, int count, firk_block r,
                                      const firk_accuracy *accuracy)
{
    firk_model *model = multigrid->model;

    if (model->mass && !firk_block_exists(multigrid->of_M))
        FIRK_TRY(firk_block_alloc(&model->space, 1, &multigrid->of_M, &model->error));
    if (!multigrid->gmres)
        FIRK_TRY(firk_gmres_create(&multigrid->gmres, &model->space, apply, multigrid, true,
                                   &model->error));
    for (int j = 0; j < count; j++)
        FIRK_TRY(solve_column(multigrid, firk_column(&model->space, r, j), accuracy));
    return FIRK_OK;
}

void firk_multigrid_estimate_costs(const firk_multigrid *multigrid, int stages, bool split,
                                   firk_linear_costs *costs)
{
    const firk_hierarchy *hierarchy = &multigrid->hierarchy;
    const int depth = hierarchy->depth > 0 ? hierarchy->depth : 1;
    const double cycle = firk_cycle_cost(hierarchy->levels, depth);
    const double solve = cycle * (multigrid->cycles > 0 ? thorough_cycles(multigrid) : 1);

    costs->jacobian += cycle;
    costs->factor = firk_pivots_cost(hierarchy->levels, depth);
    costs->solve = !split                           ? TYPICAL_ITERATIONS * stages * solve
                   : stages <= 2 * FIRK_QUAD_SHIFTS ? solve
                                                    : 2 * (solve + costs->factor);
}

double firk_multigrid_work(const firk_multigrid *multigrid)
{
    return multigrid->hierarchy.work;
}
