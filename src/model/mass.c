#include "model/mass.h"

#include "base/pages.h"
#include "base/vector.h"
#include "model/implicit.h"
#include "model/pencil.h"
#include "model/probe.h"
#include "model/storage.h"
#include "model/symmetric.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* An operator with more entries than this, and than so many a row, is left an operator. */
static const double probe_entries = 1e6;
static const double probe_entries_per_row = 100;

void firk_mass_destroy(firk_mass *mass)
{
    if (!mass)
        return;
    firk_pattern_free(&mass->pattern);
    free(mass->values);
    free(mass);
}

static void drop_zeros(firk_mass *mass)
{
    firk_pattern *pattern = &mass->pattern;
    int kept = 0;

    for (int j = 0, p = 0; j < pattern->n; j++) {
        for (; p < pattern->start[j + 1]; p++)
            if (mass->values[p] != 0) {
                pattern->row[kept] = pattern->row[p];
                mass->values[kept++] = mass->values[p];
            }
        pattern->start[j + 1] = kept;
    }
}

static firk_status allocate_entries(firk_mass *mass, int n, firk_positions *positions,
                                    firk_error *error)
{
    FIRK_TRY(firk_pattern_gather(&mass->pattern, n, positions, error));
    mass->values =
        firk_allocate_zeros((size_t)firk_pattern_size(&mass->pattern) + 1, sizeof *mass->values);
    return mass->values ? FIRK_OK : firk_no_memory(error, "the mass matrix");
}

static firk_status copy_entries(firk_mass *mass, SUNMatrix M, firk_error *error)
{
    const firk_storage storage = firk_storage_of(M);
    firk_positions positions = {0};
    int row = 0;
    int column = 0;

    FIRK_TRY(firk_storage_check_indices(&storage, "the mass matrix", FIRK_ERR_ARGUMENT, error));
    firk_storage_list(&storage, &positions);
    FIRK_TRY(allocate_entries(mass, storage.n, &positions, error));
    (void)firk_storage_read(&storage, &mass->pattern, mass->values, NULL);
    if (!firk_values_are_finite(&mass->pattern, mass->values, &row, &column))
        return firk_fail(error, FIRK_ERR_ARGUMENT,
                         "the mass matrix is not finite in row %d, column %d", row, column);
    drop_zeros(mass);
    mass->is_symmetric = firk_is_symmetric(&mass->pattern, mass->values);
    return FIRK_OK;
}

firk_status firk_model_set_mass(firk_model *model, SUNMatrix M)
{
    firk_error *error = &model->error;

    if (!M)
        return firk_model_set_mass_operator(model, NULL, false);
    if (!firk_storage_is_known(M) || !model->space.arrays)
        return firk_fail(error, FIRK_ERR_UNSUPPORTED,
                         "a mass matrix must be dense, band or sparse, with vectors that are "
                         "one array; give any other to firk_set_mass_operator");
    FIRK_TRY(firk_storage_check_shape(M, model->space.n, "the mass matrix", error));

    firk_mass *mass = calloc(1, sizeof *mass);

    if (!mass)
        return firk_no_memory(error, "the mass matrix");

    const firk_status status = copy_entries(mass, M, error);

    firk_mass_destroy(status == FIRK_OK ? model->mass : mass);
    if (status == FIRK_OK)
        model->mass = mass;
    return status;
}

firk_status firk_model_set_mass_operator(firk_model *model, firk_mass_fn times, bool singular)
{
    firk_mass *mass = NULL;

    if (times) {
        mass = calloc(1, sizeof *mass);
        if (!mass)
            return firk_no_memory(&model->error, "the mass operator");
        mass->times = times;
        mass->singular = singular;
    }
    firk_mass_destroy(model->mass);
    model->mass = mass;
    return FIRK_OK;
}

/* M is constant, so any time in the model's window serves. */
static firk_status call_operator(firk_model *model, firk_block out, firk_block in)
{
    const firk_space *space = &model->space;
    const double t = firk_model_time(model, 0);
    const int flag = model->mass->times(firk_view(space, in, FIRK_SHELL_Y),
                                        firk_view(space, out, FIRK_SHELL_F), t, model->user_data);

    if (flag != 0)
        return firk_callback_failed(&model->error, FIRK_ERR_MASS, "the mass operator", flag, t);
    return FIRK_OK;
}

static firk_status check_product(firk_model *model, firk_block out, firk_block in)
{
    sunindextype where = 0;

    if (firk_is_finite(&model->space, out, &where) || !firk_is_finite(&model->space, in, &where))
        return FIRK_OK;
    return firk_retry(&model->error, FIRK_ERR_MASS, "the mass operator gave NaN or infinity");
}

firk_status firk_mass_apply(firk_model *model, int count, firk_block out, firk_block in)
{
    const firk_space *space = &model->space;

    if (!model->implicit && model->mass->is_symmetric) {
        firk_symmetric_multiply(space, &model->mass->pattern, model->mass->values, count, out, in);
        return FIRK_OK;
    }
    for (int j = 0; j < count; j++) {
        if (model->implicit) {
            FIRK_TRY(firk_implicit_mass_times(model, firk_column(space, out, j),
                                              firk_column(space, in, j)));
            continue;
        }
        if (!model->mass->times) {
            firk_pattern_multiply(&model->mass->pattern, model->mass->values,
                                  firk_array(space, out, j), firk_array(space, in, j));
            continue;
        }
        FIRK_TRY(call_operator(model, firk_column(space, out, j), firk_column(space, in, j)));
        /* A distributed vector would pay a global reduction for this. */
        if (space->arrays)
            FIRK_TRY(check_product(model, firk_column(space, out, j), firk_column(space, in, j)));
    }
    return FIRK_OK;
}

typedef struct {
    firk_model *model;
    firk_block work;
} operator_probe;

static firk_status evaluate_operator(void *context, double *x, double *value)
{
    const operator_probe *at = context;
    const firk_space *space = &at->model->space;

    return firk_mass_apply(at->model, 1, firk_column_of(space, at->work, value),
                           firk_column_of(space, at->work, x));
}

/* M is linear, so differences from the origin are its entries, to rounding. */
static firk_status probe_operator(firk_model *model, firk_mass *found, firk_block work)
{
    const firk_space *space = &model->space;
    const int n = (int)space->n;
    const double *zero = firk_array(space, work, 0);
    double *step = firk_array(space, work, 1);
    const firk_probe probe = {
        n,    evaluate_operator,          &(operator_probe){model, work}, zero, zero,
        step, firk_array(space, work, 2), firk_array(space, work, 3)};
    const double limit = fmin(fmax(probe_entries, probe_entries_per_row * n), FIRK_MAX_ENTRIES);
    firk_positions positions = {0};
    firk_colouring colouring = {0};
    bool complete = false;

    for (int j = 0; j < n; j++)
        step[j] = firk_probe_scatter(j);

    firk_status status =
        firk_probe_pattern(&probe, (size_t)limit, &positions, &complete, &model->error);

    if (status != FIRK_OK || !complete) {
        free(positions.at);
        return status;
    }
    FIRK_TRY(allocate_entries(found, n, &positions, &model->error));
    FIRK_TRY(firk_colouring_init(&colouring, &found->pattern, &model->error));
    for (int j = 0; j < n; j++)
        step[j] = 1;
    status = firk_probe_differences(&probe, &found->pattern, &colouring, found->values, NULL);
    firk_colouring_free(&colouring);
    drop_zeros(found);
    return status;
}

firk_status firk_mass_find_entries(firk_model *model)
{
    firk_mass *mass = model->mass;
    firk_block work = {0};

    if (!mass || mass->values || mass->probed || !model->space.arrays ||
        model->space.n > FIRK_MAX_ENTRIES)
        return FIRK_OK;
    FIRK_TRY(firk_block_alloc(&model->space, 4, &work, &model->error));

    firk_mass found = *mass;
    const firk_status status = probe_operator(model, &found, work);

    firk_block_free(&work);
    if (status == FIRK_OK) {
        *mass = found;
        mass->probed = true;
    } else {
        firk_pattern_free(&found.pattern);
        free(found.values);
    }
    return status;
}
