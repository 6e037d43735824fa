/* The public functions of firk/steady.h: life cycle, settings and results. */
#include "steady/march.h"

#include "base/release.h"
#include "base/vector.h"
#include "linear/direct/choice.h"

#include <math.h>
#include <stdlib.h>
#include <strings.h>

/* Returns from a public function unless there is a march to work on. */
#define REQUIRE_MARCH(steady)                                                                      \
    do {                                                                                           \
        if (!(steady) || !(steady)->created)                                                       \
            return FIRK_ERR_ARGUMENT;                                                              \
    } while (0)

static firk_status allocate_columns(firk_steady *steady)
{
    firk_block *const columns[] = {&steady->point.y, &steady->point.f, &steady->point.weights,
                                   &steady->delta,   &steady->next_y,  &steady->next_f,
                                   &steady->work};
    const int count = sizeof columns / sizeof columns[0];
    firk_model *model = &steady->model;

    FIRK_TRY(firk_block_alloc(&model->space, count, &steady->storage, &model->error));
    for (int j = 0; j < count; j++)
        *columns[j] = firk_column(&model->space, steady->storage, j);
    return FIRK_OK;
}

static firk_status initialize(firk_steady *steady, N_Vector y0)
{
    firk_model *model = &steady->model;
    sunindextype where;

    FIRK_TRY(firk_check_sundials(&model->error));
    if (!model->rhs)
        return firk_fail(&model->error, FIRK_ERR_ARGUMENT, "the right-hand side is NULL");
    if (!y0)
        return firk_fail(&model->error, FIRK_ERR_ARGUMENT, "y0 is NULL");
    if (!isfinite(steady->point.t))
        return firk_fail(&model->error, FIRK_ERR_ARGUMENT, "t is not finite");
    FIRK_TRY(firk_space_init(&model->space, y0, &model->error));
    FIRK_TRY(allocate_columns(steady));
    firk_import(&model->space, steady->point.y, y0);
    if (!firk_is_finite(&model->space, steady->point.y, &where))
        return firk_fail(&model->error, FIRK_ERR_ARGUMENT, "y0 is not finite");
    steady->created = true;
    return FIRK_OK;
}

firk_status firk_steady_create(firk_steady **steady, firk_rhs_fn rhs, void *user_data, double t,
                               N_Vector y0)
{
    if (!steady)
        return FIRK_ERR_ARGUMENT;
    *steady = malloc(sizeof **steady);
    if (!*steady)
        return FIRK_ERR_MEMORY;
    **steady = (firk_steady){
        .model = {.rhs = rhs, .user_data = user_data, .t_low = t, .t_high = t},
        .rtol = 1e-8,
        .atol = 1e-10,
        .theta = 1,
        .growth = 10,
        .max_steps = 1000,
        .jacobian_reuse = 1,
        .point = {.t = t},
        .residual = NAN,
    };
    return initialize(*steady, y0);
}

void firk_steady_destroy(firk_steady *steady)
{
    if (!steady)
        return;
    firk_linear_destroy(steady->linear);
    firk_block_free(&steady->storage);
    firk_model_free(&steady->model);
    free(steady);
}

const char *firk_steady_message(const firk_steady *steady)
{
    return steady ? steady->model.error.message : "there is no march: the handle is NULL";
}

firk_status firk_steady_solve(firk_steady *steady, N_Vector y)
{
    REQUIRE_MARCH(steady);
    FIRK_TRY(firk_space_check(&steady->model.space, y, "y", &steady->model.error));

    const firk_status status = firk_steady_march(steady);
    firk_export(&steady->model.space, y, steady->point.y);
    /* Steps that were taken again have left their messages. */
    if (status >= FIRK_OK)
        steady->model.error.message[0] = '\0';
    return status;
}

firk_status firk_steady_set_tolerances(firk_steady *steady, double rtol, double atol)
{
    REQUIRE_MARCH(steady);
    if (!isfinite(rtol) || !isfinite(atol) || rtol < 0 || atol <= 0)
        return firk_fail(&steady->model.error, FIRK_ERR_ARGUMENT,
                         "rtol must be >= 0 and atol > 0, both finite, not %g and %g", rtol, atol);
    steady->rtol = rtol;
    steady->atol = atol;
    return FIRK_OK;
}

firk_status firk_steady_set_theta(firk_steady *steady, double theta)
{
    REQUIRE_MARCH(steady);
    if (!isnormal(theta) || theta < 0)
        return firk_fail(&steady->model.error, FIRK_ERR_ARGUMENT,
                         "theta must be positive and finite, not %g", theta);
    steady->theta = theta;
    return FIRK_OK;
}

firk_status firk_steady_set_step(firk_steady *steady, double h, double growth)
{
    REQUIRE_MARCH(steady);
    firk_error *error = &steady->model.error;

    if (!isfinite(growth) || growth < 1)
        return firk_fail(error, FIRK_ERR_ARGUMENT, "growth must be finite and >= 1, not %g",
                         growth);
    if (isnan(h) || h < 0)
        return firk_fail(error, FIRK_ERR_ARGUMENT, "the step must be >= 0, not %g", h);
    if (isinf(h) && growth != 1)
        return firk_fail(error, FIRK_ERR_ARGUMENT, "an infinite step needs growth 1, not %g",
                         growth);
    steady->point.h = h;
    steady->growth = growth;
    return FIRK_OK;
}

firk_status firk_steady_set_max_steps(firk_steady *steady, long steps)
{
    REQUIRE_MARCH(steady);
    if (steps < 0)
        return firk_fail(&steady->model.error, FIRK_ERR_ARGUMENT,
                         "the most steps must be >= 0, not %ld", steps);
    steady->max_steps = steps;
    return FIRK_OK;
}

/* The back end is built on the model and the settings, so the next solve makes a new one. */
static firk_status drop_back_end(firk_steady *steady)
{
    firk_linear_destroy(steady->linear);
    steady->linear = NULL;
    return FIRK_OK;
}

firk_status firk_steady_set_jacobian(firk_steady *steady, SUNMatrix J, firk_jacobian_fn jacobian)
{
    REQUIRE_MARCH(steady);
    FIRK_TRY(firk_model_set_jacobian(&steady->model, J, jacobian));
    return drop_back_end(steady);
}

firk_status firk_steady_set_jacobian_reuse(firk_steady *steady, long steps)
{
    REQUIRE_MARCH(steady);
    if (steps < 1)
        return firk_fail(&steady->model.error, FIRK_ERR_ARGUMENT,
                         "a Jacobian must serve at least 1 step, not %ld", steps);
    steady->jacobian_reuse = steps;
    return FIRK_OK;
}

firk_status firk_steady_set_linear(firk_steady *steady, const char *name)
{
    REQUIRE_MARCH(steady);
    for (firk_linear_kind kind = FIRK_LINEAR_AUTO; name && kind < FIRK_LINEAR_NONE; kind++) {
        if (strcasecmp(name, firk_linear_kind_name(kind)) == 0) {
            steady->linear_settings.kind = kind;
            return drop_back_end(steady);
        }
    }
    return firk_fail(
        &steady->model.error, FIRK_ERR_ARGUMENT,
        "linear must be auto, dense, band, klu, supernodal, multigrid or krylov, not \"%.40s\"",
        name ? name : "");
}

firk_status firk_steady_set_mass(firk_steady *steady, SUNMatrix M)
{
    REQUIRE_MARCH(steady);
    FIRK_TRY(firk_model_set_mass(&steady->model, M));
    return drop_back_end(steady);
}

firk_status firk_steady_set_monitor(firk_steady *steady, firk_monitor_fn monitor,
                                    void *monitor_data)
{
    REQUIRE_MARCH(steady);
    steady->monitor = monitor;
    steady->monitor_data = monitor_data;
    return FIRK_OK;
}

long firk_steady_get_count(const firk_steady *steady, firk_count which)
{
    return steady && (unsigned)which <= FIRK_UNCERTIFIED_STEPS ? steady->model.counts[which] : -1;
}

double firk_steady_get_residual(const firk_steady *steady)
{
    return steady ? steady->residual : NAN;
}

/* Equations (2.8) and (2.9) of Hundsdorfer (1986). */
double firk_steady_psi(double theta, int exact_jacobian)
{
    const double slack = 2 * theta - 1;

    if (!isgreater(theta, 1))
        return slack;
    return exact_jacobian ? sqrt(2 - 1 / theta) : 1;
}
