/* The two derivatives of a residual: J = -dF/dy and M = dF/dy'. */
#include "model/jacobian_state.h"

#include <math.h>
#include <string.h>

/* The callback is asked for this many times 1 / h, short of overflow. */
static const double mass_margin = 1e4, largest_cj = 1e150;

/* Two calls give cj M - J and -J. A cj that is a large power of 2 keeps J's rounding out of M. */
static firk_status from_callback(firk_jacobian *self, firk_differences *at)
{
    firk_pencil *pencil = &self->pencil;
    const double h = at->point->h;
    const double cj = copysign(scalbn(1, ilogb(firk_min(mass_margin / fabs(h), largest_cj))), h);
    int revision = 0, size = 0;

    do {
        FIRK_TRY(firk_jacobian_take(self, at, cj, false));
        revision = self->revision;
        size = firk_pattern_size(&pencil->pattern);
        memcpy(pencil->M, pencil->J, (size_t)size * sizeof *pencil->M);
        FIRK_TRY(firk_jacobian_take(self, at, 0, false));
    } while (revision != self->revision);
    for (int p = 0; p < size; p++) {
        pencil->J[p] = -pencil->J[p];
        pencil->M[p] = (pencil->M[p] + pencil->J[p]) * (1 / cj);
    }
    return FIRK_OK;
}

void firk_jacobian_forget_slopes(firk_jacobian *self)
{
    firk_pencil_free(&self->slopes);
    firk_colouring_free(&self->slope_colouring);
}

/* Adds the entries of M that are not zero to those that have been met. */
static firk_status learn_slopes(firk_jacobian *self)
{
    const firk_pattern *whole = &self->pencil.pattern, *known = &self->slopes.pattern;
    firk_error *error = &self->model->error;
    firk_positions positions = {0};
    firk_pattern pattern = {0};

    for (int j = 0; j < whole->n; j++)
        for (int p = whole->start[j]; p < whole->start[j + 1]; p++)
            if (self->pencil.M[p] != 0 &&
                (!self->slopes.J || firk_pattern_find(known, whole->row[p], j) < 0))
                firk_positions_add(&positions, whole->row[p], j);
    if (positions.count == 0 && !positions.failed)
        return FIRK_OK;
    if (self->slopes.J)
        firk_positions_add_pattern(&positions, known);
    firk_jacobian_forget_slopes(self);
    FIRK_TRY(firk_pattern_gather(&pattern, whole->n, &positions, error));
    FIRK_TRY(firk_pencil_init(&self->slopes, &pattern, error));
    return firk_colouring_init(&self->slope_colouring, known, error);
}

/* The next four hold -M / h in the pencil's M. */

/* Whether it has all its entries, and F is nearly linear over the moves that gave it. */
static firk_status check_slopes(firk_jacobian *self, firk_differences *at, bool *good)
{
    const firk_pencil *pencil = &self->pencil;

    *good = firk_values_are_finite(&pencil->pattern, pencil->M, &(int){0}, &(int){0});
    return *good ? firk_differences_agree(at, pencil, pencil->M, good) : FIRK_OK;
}

static firk_status on_known_entries(firk_jacobian *self, firk_differences *at, bool *good)
{
    const firk_pencil *slopes = &self->slopes;
    bool stray = false;

    FIRK_TRY(
        firk_differences_take(at, &slopes->pattern, &self->slope_colouring, slopes->J, &stray));
    memset(self->pencil.M, 0, (size_t)firk_pattern_size(&self->pencil.pattern) * sizeof(double));
    firk_pencil_set_mass(&self->pencil, &slopes->pattern, slopes->J);
    return stray ? FIRK_OK : check_slopes(self, at, good);
}

static void swap_values(firk_pencil *pencil)
{
    for (int p = 0; p < firk_pattern_size(&pencil->pattern); p++) {
        const double kept = pencil->J[p];

        pencil->J[p] = pencil->M[p];
        pencil->M[p] = kept;
    }
}

/* Keeps the pencil's J, unless the pattern grows. */
static firk_status on_all_entries(firk_jacobian *self, firk_differences *at, bool recheck)
{
    swap_values(&self->pencil);

    const firk_status status = firk_jacobian_take(self, at, 0, recheck);

    swap_values(&self->pencil);
    return status;
}

/* *point, on which `at` stands, is left with the h of the moves. */
static firk_status take_slopes(firk_jacobian *self, firk_differences *at, firk_point *point,
                               bool recheck)
{
    const firk_point original = *point;
    const int revision = self->revision;
    bool good = false;
    firk_status status = self->slope_colouring.start ? on_known_entries(self, at, &good) : FIRK_OK;

    for (bool again = !good; again && (status == FIRK_OK || status == FIRK_RETRY);) {
        status = on_all_entries(self, at, recheck);
        if (revision != self->revision)
            return status == FIRK_RETRY ? FIRK_OK : status;
        if (status == FIRK_OK)
            status = check_slopes(self, at, &good);
        if (status == FIRK_OK && good)
            return learn_slopes(self);
        good = false;
        again = firk_shorten_slope_moves(point, &original);
    }
    if (good || (status != FIRK_OK && status != FIRK_RETRY))
        return status;
    *point = original; /* F has a corner or a jump in y', across which a secant serves best */
    return on_all_entries(self, at, false);
}

static firk_status from_differences(firk_jacobian *self, firk_differences *at, bool recheck)
{
    firk_pencil *pencil = &self->pencil;
    firk_point point = *at->point;
    firk_differences of_slope = *at;
    int revision = 0;

    of_slope.point = &point;
    of_slope.moved = FIRK_MOVE_SLOPE;
    do {
        FIRK_TRY(firk_jacobian_take(self, at, 0, recheck));
        revision = self->revision;
        point = *at->point;
        FIRK_TRY(take_slopes(self, &of_slope, &point, recheck));
    } while (revision != self->revision);
    for (int p = 0; p < firk_pattern_size(&pencil->pattern); p++)
        pencil->M[p] *= -point.h;
    return FIRK_OK;
}

firk_status firk_jacobian_take_both(firk_jacobian *self, firk_differences *at, bool recheck)
{
    firk_pencil *pencil = &self->pencil;

    FIRK_TRY(self->source == FROM_CALLBACK ? from_callback(self, at)
                                           : from_differences(self, at, recheck));
    for (int p = 0; p < firk_pattern_size(&pencil->pattern); p++)
        if (!isfinite(pencil->M[p])) /* the caller looks at J alone */
            pencil->J[p] = NAN;
    return FIRK_OK;
}
