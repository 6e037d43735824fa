#include "linear/iterative/linearization.h"

#include "base/vector.h"
#include "model/implicit.h"

#include <float.h>

/* The columns of W->work. */
enum {
    POINT_Y,
    POINT_F,
    POINT_WEIGHTS,
    SCRATCH,
    COLUMNS
};

/* A difference that f refuses is tried this often, each time a quarter as long. */
enum {
    DIFFERENCE_TRIES = 3
};

firk_status firk_linearization_init(firk_linearization *W, firk_model *model,
                                    const firk_jacobian *jacobian, bool use_ilu)
{
    const firk_space *space = &model->space;

    *W = (firk_linearization){.model = model, .jacobian = jacobian, .use_ilu = use_ilu};
    FIRK_TRY(firk_block_alloc(space, COLUMNS, &W->work, &model->error));
    W->point.y = firk_column(space, W->work, POINT_Y);
    W->point.f = firk_column(space, W->work, POINT_F);
    W->point.weights = firk_column(space, W->work, POINT_WEIGHTS);
    return FIRK_OK;
}

void firk_linearization_free(firk_linearization *W)
{
    firk_block_free(&W->work);
    firk_ilu_free(&W->rows);
}

void firk_linearization_move(firk_linearization *W, const firk_point *point, bool renewed)
{
    const firk_space *space = &W->model->space;

    W->point.t = firk_model_time(W->model, point->t);
    W->point.h = point->h;
    firk_copy(space, 1, W->point.y, point->y);
    firk_copy(space, 1, W->point.f, point->f);
    firk_copy(space, 1, W->point.weights, point->weights);
    if (W->model->implicit) {
        firk_implicit_move(W->model, point);
        W->point.yp = W->model->implicit->point.yp;
    }
    W->has_point = true;
    W->announced = false;
    if (renewed)
        W->assembled = W->saved_is_ok = false;
}

void firk_linearization_shift(firk_linearization *W, double gamma)
{
    W->assembled = W->assembled && gamma == W->gamma;
    W->gamma = gamma;
}

bool firk_linearization_is_matrix_free(const firk_linearization *W)
{
    return W->model->jtimes || !W->jacobian;
}

static N_Vector view_y(const firk_linearization *W)
{
    return firk_view(&W->model->space, W->point.y, FIRK_SHELL_POINT_Y);
}

static N_Vector view_f(const firk_linearization *W)
{
    return firk_view(&W->model->space, W->point.f, FIRK_SHELL_POINT_F);
}

static firk_block scratch_of(const firk_linearization *W)
{
    return firk_column(&W->model->space, W->work, SCRATCH);
}

static firk_status assemble(firk_linearization *W)
{
    const int revision = firk_jacobian_revision(W->jacobian);

    if (W->revision != revision) {
        firk_ilu_free(&W->rows);
        FIRK_TRY(firk_ilu_init(&W->rows, firk_jacobian_pencil(W->jacobian), &W->model->error));
        W->revision = revision;
        W->assembled = false;
    }
    if (!W->assembled)
        firk_ilu_assemble(&W->rows, W->gamma);
    W->assembled = true;
    return FIRK_OK;
}

static firk_status announce(firk_linearization *W)
{
    firk_model *model = W->model;

    if (W->announced || !model->jtimes_setup)
        return FIRK_OK;

    const int flag = model->jtimes_setup(W->point.t, view_y(W), view_f(W), model->user_data);

    model->counts[FIRK_JTIMES_SETUPS]++;
    if (flag != 0)
        return firk_callback_failed(&model->error, FIRK_ERR_JACOBIAN,
                                    "the set-up of Jacobian-vector products", flag, W->point.t);
    W->announced = true;
    return FIRK_OK;
}

static firk_status call_product(firk_linearization *W, firk_block out, firk_block v)
{
    firk_model *model = W->model;
    const firk_space *space = &model->space;
    const int flag = model->jtimes(
        firk_view(space, v, FIRK_SHELL_A), firk_view(space, out, FIRK_SHELL_B), W->point.t,
        view_y(W), view_f(W), model->user_data, firk_view(space, scratch_of(W), FIRK_SHELL_C));

    if (flag == 0)
        return FIRK_OK;
    return firk_callback_failed(&model->error, FIRK_ERR_JACOBIAN, "the Jacobian-vector product",
                                flag, W->point.t);
}

/* J v = *factor (f(y + e v) - f(y)), where e v has the size of one tolerance. */
static firk_status difference(firk_linearization *W, firk_block out, firk_block v, double *factor)
{
    firk_model *model = W->model;
    const firk_space *space = &model->space;
    firk_status status = FIRK_RETRY;

    *factor = firk_norm(space, 1, v, W->point.weights);
    if (*factor < DBL_MIN) {
        firk_zero(space, 1, out);
        return FIRK_OK;
    }
    for (int tries = 0; status == FIRK_RETRY && tries < DIFFERENCE_TRIES; tries++) {
        *factor *= tries ? 4 : 1;
        firk_sum(space, 1, scratch_of(W), 1, W->point.y, 1 / *factor, v);
        model->counts[FIRK_DIFFERENCE_EVALS]++;
        status = firk_model_rhs(model, W->point.t, scratch_of(W), out);
    }
    if (status == FIRK_OK)
        firk_sum(space, 1, out, 1, out, -1, W->point.f);
    return status;
}

firk_status firk_linearization_apply(firk_linearization *W, firk_block out, firk_block in)
{
    firk_model *model = W->model;
    double factor = 1;

    model->counts[FIRK_JTIMES_EVALS]++;
    if (!firk_linearization_is_matrix_free(W)) {
        FIRK_TRY(assemble(W));
        firk_ilu_multiply(&W->rows, firk_array(&model->space, out, 0),
                          firk_array(&model->space, in, 0));
        return FIRK_OK;
    }
    if (model->implicit)
        return firk_implicit_times(model, W->gamma, out, in);
    FIRK_TRY(announce(W));
    FIRK_TRY(model->jtimes ? call_product(W, out, in) : difference(W, out, in, &factor));
    if (model->mass)
        FIRK_TRY(firk_mass_apply(model, 1, scratch_of(W), in));
    firk_sum(&model->space, 1, out, 1, model->mass ? scratch_of(W) : in, -W->gamma * factor, out);
    return FIRK_OK;
}

firk_status firk_linearization_prepare(firk_linearization *W)
{
    firk_model *model = W->model;
    sunbooleantype renewed = SUNFALSE;

    if (W->use_ilu) {
        FIRK_TRY(assemble(W));
        model->counts[FIRK_PREC_SETUPS]++;
        model->counts[FIRK_FACTORIZATIONS]++;
        return firk_ilu_factor(&W->rows, &model->error);
    }
    if (!model->prec_setup)
        return FIRK_OK;

    const int flag = model->implicit
                         ? firk_implicit_prec_setup(model, W->gamma)
                         : model->prec_setup(W->point.t, view_y(W), view_f(W), W->saved_is_ok,
                                             &renewed, W->gamma, model->user_data);

    model->counts[FIRK_PREC_SETUPS]++;
    W->saved_is_ok = flag == 0;
    if (flag == 0)
        return FIRK_OK;
    return firk_callback_failed(&model->error, FIRK_ERR_LINEAR_SETUP, "the preconditioner's set-up",
                                flag, W->point.t);
}

firk_status firk_linearization_call_prec(firk_linearization *W, N_Vector out, N_Vector in,
                                         double delta, int side)
{
    firk_model *model = W->model;
    const int flag = model->implicit ? firk_implicit_prec_solve(model, W->gamma, out, in, delta)
                                     : model->prec_solve(W->point.t, view_y(W), view_f(W), in, out,
                                                         W->gamma, delta, side, model->user_data);

    model->counts[FIRK_PREC_SOLVES]++;
    if (flag == 0)
        return FIRK_OK;
    return firk_callback_failed(&model->error, FIRK_ERR_LINEAR_SOLVE, "the preconditioner", flag,
                                W->point.t);
}

firk_status firk_linearization_precondition(firk_linearization *W, firk_block out, firk_block in,
                                            double delta, int side)
{
    const firk_space *space = &W->model->space;

    if (!W->use_ilu)
        return firk_linearization_call_prec(W, firk_view(space, out, FIRK_SHELL_A),
                                            firk_view(space, in, FIRK_SHELL_B), delta, side);
    W->model->counts[FIRK_PREC_SOLVES]++;
    firk_ilu_solve(&W->rows, firk_array(space, out, 0), firk_array(space, in, 0));
    return FIRK_OK;
}

firk_status firk_linearization_diagnose(firk_linearization *W, firk_block b, firk_block scratch,
                                        double delta)
{
    firk_model *model = W->model;
    const firk_space *space = &model->space;
    sunindextype where = 0;

    if (!firk_is_finite(space, b, &where))
        return FIRK_OK;
    if (model->prec_solve) {
        FIRK_TRY(firk_linearization_precondition(W, scratch, b, delta, SUN_PREC_LEFT));
        if (!firk_is_finite(space, scratch, &where))
            return firk_retry(&model->error, FIRK_ERR_LINEAR_SOLVE,
                              "the preconditioner gave NaN or infinity at t = %.17g", W->point.t);
    }
    if (model->mass && !model->implicit) {
        FIRK_TRY(firk_mass_apply(model, 1, scratch, b));
        if (!firk_is_finite(space, scratch, &where))
            return firk_retry(&model->error, FIRK_ERR_MASS,
                              "the mass operator gave NaN or infinity");
    }
    FIRK_TRY(firk_linearization_apply(W, scratch, b));
    if (firk_is_finite(space, scratch, &where))
        return FIRK_OK;
    return firk_retry(&model->error, model->jtimes ? FIRK_ERR_JACOBIAN : FIRK_ERR_NOT_FINITE,
                      "%s gave NaN or infinity at t = %.17g",
                      model->jtimes ? "the Jacobian-vector product"
                                    : "the right-hand side, differenced for a product with J,",
                      W->point.t);
}
