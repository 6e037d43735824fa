#include "linear/multigrid/hierarchy.h"

#include "base/pages.h"
#include "linear/multigrid/aggregation.h"
#include "linear/multigrid/finest.h"
#include "linear/multigrid/galerkin.h"
#include "linear/multigrid/smoother.h"
#include "model/mass.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/*
 * A level whose stiffness is at most this many times the shift needs no coarser one. Up to there
 * two sweeps on the finest do more than a cycle, in its time and without its set-up.
 */
static const double mild_finest = 12, mild_coarse = 4;

/* That does not hold on a mesh that is numbered without order, for which the bounds are so much
 * less. */
static const double wariness = 4;

/*
 * Charging over half of what is dropped centres the eigenvalues on 1, where no coarser level takes
 * the smooth errors. Charging all of it would overshoot, badly so in an irregular order.
 */
static const firk_pivot_rule before_coarser = {.diagonal = 1, .alike = 0, .opposed = 0.5F},
                             on_mild_level = {.diagonal = 1, .alike = 0.6F, .opposed = 0.5F},
                             gauss_seidel = {0};

/* Coarse corrections are off by the factor by which the transport has changed. */
static const double most_drift = 1.25;

/* The size of J may stray from its unit by this factor, of the 1e19 that pivots can bear. */
static const double most_straying = 1e6;

/* In nanoseconds for each entry of the finer level. */
static const double reading_cost = 1.5, aggregation_cost = 12, galerkin_cost = 15;

/* Finite numbers of one sign are in the order of their bits. This form vectorizes. */
FIRK_VECTORIZED
static double largest_entry(int count, const double *values)
{
    firk_number largest = {0};

    for (int p = 0; p < count; p++) {
        const int64_t bits = (firk_number){values[p]}.bits & INT64_MAX;

        largest.bits = bits > largest.bits ? bits : largest.bits;
    }
    return largest.value;
}

static double sign_of_sum(int count, const double *values)
{
    double sum = 0;

    for (int p = 0; p < count; p++)
        sum += values[p];
    return sum < 0 ? -1 : 1;
}

/* A power of two near x, so that scaling rounds nothing. */
static double unit_near(double x)
{
    return isnormal(x) ? ldexp(1, ilogb(x)) : 1;
}

/* Room for a number in each row. */
static float *scratch_of(const firk_level *level)
{
    return (float *)level->x;
}

/* The identity, a constant matrix, or the latest dF/dy' of a residual. */
static bool read_mass(firk_hierarchy *self)
{
    const firk_model *model = self->model;
    firk_level *finest = self->levels;
    const size_t species = (size_t)finest->species;

    if (!model->mass) {
        self->M_unit = self->sign = 1;
        for (size_t k = 0; k < (size_t)finest->n * species; k++)
            finest->M.sums[k] = species == 1 || k / species % species == k % species;
        firk_level_complete(finest, &finest->M, scratch_of(finest));
        return true;
    }
    self->M_pattern = model->implicit ? &self->pencil->pattern : &model->mass->pattern;
    self->M = model->implicit ? self->pencil->M : model->mass->values;
    if (!finest->M.between && firk_joins_nodes(finest, self->source, self->pencil->M)) {
        finest->M.between = firk_allocate_large((size_t)finest->start[finest->n] * sizeof(float));
        if (!finest->M.between)
            return false;
    }
    if (self->sign == 0)
        self->sign = sign_of_sum(firk_pattern_size(self->M_pattern), self->M);
    self->M_unit = unit_near(largest_entry(firk_pattern_size(self->M_pattern), self->M));
    firk_finest_read(finest, &finest->M, self->source, self->pencil->M, self->sign / self->M_unit,
                     scratch_of(finest));
    return true;
}

bool firk_hierarchy_init(firk_hierarchy *hierarchy, const firk_model *model,
                         const firk_pencil *pencil)
{
    hierarchy->model = model;
    hierarchy->pencil = pencil;
    hierarchy->built = 1;
    hierarchy->drift = 1;
    hierarchy->transport =
        firk_allocate_zeros((size_t)pencil->pattern.n, sizeof *hierarchy->transport);
    if (!hierarchy->transport || !firk_numbering_init(&hierarchy->numbering, &pencil->pattern))
        return false;
    hierarchy->source =
        firk_finest_init(hierarchy->levels, &model->space, &hierarchy->numbering, &pencil->pattern);
    return hierarchy->source && read_mass(hierarchy);
}

void firk_hierarchy_prune(firk_hierarchy *hierarchy)
{
    for (int k = 1; k < FIRK_MAX_LEVELS; k++)
        firk_level_free(&hierarchy->levels[k]);
    firk_level_drop_transfers(hierarchy->levels);
    hierarchy->built = hierarchy->transported = hierarchy->summed = hierarchy->depth = 1;
    hierarchy->is_complete = hierarchy->is_aged = false;
}

void firk_hierarchy_free(firk_hierarchy *hierarchy)
{
    for (int k = 0; k < FIRK_MAX_LEVELS; k++)
        firk_level_free(&hierarchy->levels[k]);
    firk_numbering_free(&hierarchy->numbering);
    free(hierarchy->source);
    free(hierarchy->transport);
    *hierarchy = (firk_hierarchy){0};
}

/* The largest factor by which a row's transport has changed, where the shifted mass is less. */
static double drift_of(const firk_hierarchy *self, const float *transport, double shift)
{
    const firk_level *finest = self->levels;
    const size_t species = (size_t)finest->species;
    double drift = 1;

    for (size_t own = 0; own < (size_t)finest->n; own += species)
        for (size_t a = 0, i = own; a < species; a++, i++) {
            const double more = firk_max(transport[i], self->transport[i]);
            const double less = firk_min(transport[i], self->transport[i]);

            if (more > drift * less && more - less > shift * fabs(finest->M.sums[i * species + a]))
                drift = more / less;
        }
    return drift;
}

static double entries_of(const firk_level *level)
{
    return (double)level->start[level->n] + (double)level->n * level->species;
}

bool firk_hierarchy_update(firk_hierarchy *hierarchy, double h, double tolerance)
{
    if (hierarchy->model->implicit && !read_mass(hierarchy))
        return false;

    const firk_pencil *pencil = hierarchy->pencil;
    firk_level *finest = hierarchy->levels;
    float *transport = scratch_of(finest);
    const double shift = h != 0 ? hierarchy->M_unit / fabs(h) : 0;
    const double largest = largest_entry(firk_pattern_size(&pencil->pattern), pencil->J);
    const double size = unit_near(firk_max(largest, shift));
    const bool has_strayed =
        size > most_straying * hierarchy->J_unit || most_straying * size < hierarchy->J_unit;

    if (has_strayed)
        hierarchy->J_unit = size;
    hierarchy->size = hierarchy->model->mass ? INFINITY : largest;
    hierarchy->x_unit = unit_near(tolerance);
    firk_finest_read(finest, &finest->J, hierarchy->source, pencil->J,
                     hierarchy->sign / hierarchy->J_unit, transport);
    firk_level_measure(finest, transport);
    hierarchy->summed = 1;
    hierarchy->work += reading_cost * entries_of(finest);

    const bool is_known = !has_strayed && hierarchy->transported > 1;
    const double drift =
        is_known ? drift_of(hierarchy, transport, shift / hierarchy->J_unit) : INFINITY;

    if (drift > most_drift) {
        hierarchy->drift *= hierarchy->built > 1 ? drift : 1;
        memcpy(hierarchy->transport, transport, (size_t)finest->n * sizeof *transport);
        hierarchy->transported = 1;
        hierarchy->is_aged = hierarchy->built > 1 || hierarchy->is_complete;
    }
    return true;
}

static bool add_level(firk_hierarchy *self)
{
    firk_level *fine = &self->levels[self->built - 1];
    firk_level *coarse = fine + 1;
    int nodes = 0;

    self->work += aggregation_cost * entries_of(fine);
    if (self->built < FIRK_MAX_LEVELS && !firk_aggregate(fine, self->built == 1, &nodes))
        return false;
    self->is_complete = nodes == 0;
    if (self->is_complete)
        return true;
    if (!firk_level_init(coarse, fine->space, nodes, fine->species))
        return false;
    firk_coarsen_sums(coarse, &coarse->M, fine, &fine->M);
    firk_level_complete(coarse, &coarse->M, scratch_of(coarse));
    self->built++;
    self->drift = INFINITY;
    return true;
}

static bool refresh(firk_hierarchy *self, int k)
{
    firk_level *level = &self->levels[k];
    firk_level *fine = level - 1;

    if (k >= self->transported) {
        if (!firk_coarsen_transport(level, fine))
            return false;
        self->transported = k + 1;
        self->work += galerkin_cost * entries_of(fine);
    }
    if (k >= self->summed) {
        if (self->model->implicit) {
            firk_coarsen_sums(level, &level->M, fine, &fine->M);
            firk_level_complete(level, &level->M, scratch_of(level));
        }
        firk_coarsen_sums(level, &level->J, fine, &fine->J);
        firk_level_complete(level, &level->J, scratch_of(level));
        firk_level_measure(level, scratch_of(level));
        self->summed = k + 1;
    }
    return true;
}

static bool is_mild(const firk_hierarchy *self, int k, double shift)
{
    return self->levels[k].stiffness <=
           (k ? mild_coarse : mild_finest) / (self->is_wary ? wariness : 1) * shift;
}

static bool descend(firk_hierarchy *self, double shift)
{
    for (self->depth = 1; !is_mild(self, self->depth - 1, shift); self->depth++) {
        if (self->depth == self->built && !self->is_complete && !add_level(self))
            return false;
        if (self->depth == self->built)
            break;
        if (!refresh(self, self->depth))
            return false;
    }
    return true;
}

bool firk_hierarchy_factor(firk_hierarchy *hierarchy, const firk_shifts *shifts, bool plain)
{
    const double unit = hierarchy->M_unit / hierarchy->J_unit;
    double least = INFINITY;

    /* Spare lanes repeat the last shift, and so meet no pivot that it does not. */
    for (int lane = 0; lane < FIRK_QUAD_SHIFTS; lane++) {
        const int k = lane < shifts->count ? lane : shifts->count - 1;

        hierarchy->sigma[2 * lane] = (float)(unit * shifts->re[k]);
        hierarchy->sigma[2 * lane + 1] = (float)(unit * shifts->im[k]);
        least = firk_min(least, unit * hypot(shifts->re[k], shifts->im[k]));
    }
    hierarchy->stiffness = hierarchy->levels->stiffness / least;
    if (!descend(hierarchy, least)) {
        firk_hierarchy_prune(hierarchy);
        return false;
    }
    for (int k = 0; k < hierarchy->depth; k++)
        firk_smoother_factor(&hierarchy->levels[k], &hierarchy->sigma,
                             plain                          ? gauss_seidel
                             : is_mild(hierarchy, k, least) ? on_mild_level
                                                            : before_coarser);
    hierarchy->work += firk_pivots_cost(hierarchy->levels, hierarchy->depth);
    return true;
}

void firk_hierarchy_cycle(firk_hierarchy *hierarchy, int cycles)
{
    firk_cycle(hierarchy->levels, hierarchy->depth, &hierarchy->sigma, cycles);
    hierarchy->work += cycles * firk_cycle_cost(hierarchy->levels, hierarchy->depth);
}

double firk_hierarchy_solve(firk_hierarchy *hierarchy, const firk_traffic *traffic, int cycles)
{
    firk_finest_load(hierarchy->levels, &hierarchy->numbering, traffic,
                     hierarchy->sign / hierarchy->J_unit / hierarchy->x_unit,
                     firk_cycle_input(hierarchy->levels, hierarchy->depth, cycles));
    firk_hierarchy_cycle(hierarchy, cycles);
    return firk_finest_store(hierarchy->levels, &hierarchy->numbering, traffic, hierarchy->x_unit);
}
