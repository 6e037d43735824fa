#include "model/implicit.h"

#include "base/vector.h"
#include "model/mass.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

enum {
    WORK_COLUMNS = 2,
    /* A difference that F refuses is tried this often, each time a quarter as long. */
    DIFFERENCE_TRIES = 3
};

/* What lies off the diagonal of M is taken for noise if it is below this share in every row. */
static const double off_diagonal = 1e-5;

firk_status firk_model_set_residual(firk_model *model, firk_residual_fn residual)
{
    firk_implicit *self = model->implicit = calloc(1, sizeof *self);

    model->mass = calloc(1, sizeof *model->mass);
    if (!self || !model->mass)
        return firk_no_memory(&model->error, "the residual");
    self->residual = residual;
    model->mass->singular = model->mass->probed = true;

    firk_block *const columns[] = {&self->point.y,       &self->point.yp, &self->point.f,
                                   &self->point.weights, &self->r,        &self->diagonal};
    const int count = sizeof columns / sizeof(firk_block *);
    FIRK_TRY(firk_block_alloc(&model->space, WORK_COLUMNS + count, &self->work, &model->error));
    for (int j = 0; j < count; j++)
        *columns[j] = firk_column(&model->space, self->work, WORK_COLUMNS + j);
    return FIRK_OK;
}

void firk_implicit_destroy(firk_implicit *implicit)
{
    if (implicit)
        firk_block_free(&implicit->work);
    free(implicit);
}

static firk_status call_residual(firk_model *model, double t, firk_block y, firk_block yp,
                                 firk_block r)
{
    const firk_space *space = &model->space;
    const int flag = model->implicit->residual(
        firk_model_time(model, t), firk_view(space, y, FIRK_SHELL_Y),
        firk_view(space, yp, FIRK_SHELL_YP), firk_view(space, r, FIRK_SHELL_F), model->user_data);

    model->counts[FIRK_RHS_EVALS]++;
    return flag == 0 ? FIRK_OK : firk_rhs_failed(model, flag, t);
}

firk_status firk_implicit_stages(firk_model *model, double t, double h, int s, const double *c,
                                 firk_block Y, firk_block Yp, firk_block f)
{
    const firk_space *space = &model->space;

    for (int i = 0; i < s; i++)
        FIRK_TRY(call_residual(model, t + c[i] * h, firk_column(space, Y, i),
                               firk_column(space, Yp, i), firk_column(space, f, i)));
    firk_scale(space, s, f, -1, f);
    return FIRK_OK;
}

firk_status firk_implicit_jacobian(firk_model *model, const firk_point *point, double cj,
                                   firk_block work)
{
    const firk_space *space = &model->space;
    const firk_block r = model->implicit->work;

    firk_scale(space, 1, r, -1, point->f);

    const int flag = model->residual_jacobian(
        firk_model_time(model, point->t), cj, firk_view(space, point->y, FIRK_SHELL_POINT_Y),
        firk_view(space, point->yp, FIRK_SHELL_POINT_YP), firk_view(space, r, FIRK_SHELL_POINT_F),
        model->matrix, model->user_data, firk_view(space, work, FIRK_SHELL_A),
        firk_view(space, firk_column(space, work, 1), FIRK_SHELL_B),
        firk_view(space, firk_column(space, work, 2), FIRK_SHELL_C));

    if (flag == 0)
        return FIRK_OK;
    return firk_callback_failed(&model->error, FIRK_ERR_JACOBIAN, "the Jacobian", flag, point->t);
}

void firk_implicit_move(firk_model *model, const firk_point *point)
{
    const firk_space *space = &model->space;
    firk_implicit *self = model->implicit;

    self->point.t = firk_model_time(model, point->t);
    self->point.h = point->h;
    self->announced = 0;
    self->mass = FIRK_MASS_UNSEEN;
    firk_copy(space, 1, self->point.y, point->y);
    firk_copy(space, 1, self->point.yp, point->yp);
    firk_copy(space, 1, self->point.f, point->f);
    firk_copy(space, 1, self->point.weights, point->weights);
    firk_scale(space, 1, self->r, -1, point->f);
}

/* out = (a dF/dy + b dF/dy') v / b, from a move of v that has the size of one tolerance. */
static firk_status difference(firk_model *model, double a, double b, firk_block out, firk_block v)
{
    const firk_space *space = &model->space;
    const firk_implicit *self = model->implicit;
    const firk_block y = self->work, yp = firk_column(space, self->work, 1);
    double size = firk_norm(space, 1, v, self->point.weights);
    firk_status status = FIRK_RETRY;

    if (size < DBL_MIN) {
        firk_zero(space, 1, out);
        return FIRK_OK;
    }
    for (int tries = 0; status == FIRK_RETRY && tries < DIFFERENCE_TRIES; tries++) {
        size *= tries ? 4 : 1;
        if (a != 0)
            firk_sum(space, 1, y, 1, self->point.y, a / size, v);
        firk_sum(space, 1, yp, 1, self->point.yp, b / size, v);
        model->counts[FIRK_DIFFERENCE_EVALS]++;
        status = call_residual(model, self->point.t, a != 0 ? y : self->point.y, yp, out);
    }
    FIRK_TRY(status);
    /* In two passes, since a fused multiply-add would not leave 0 in a row that has not moved. */
    firk_sum(space, 1, out, 1, out, -1, self->r);
    firk_scale(space, 1, out, size / b, out);
    return FIRK_OK;
}

/*
 * Most residuals have a diagonal M, whose products then need no call of F. One difference gives its
 * row sums, and one in an irregular direction shows whether they are all there is.
 */
static firk_status look_for_diagonal(firk_model *model, firk_block scratch)
{
    const firk_space *space = &model->space;
    firk_implicit *self = model->implicit;
    const firk_block v = self->work, share = firk_column(space, self->work, 1);
    const double cj = 1 / self->point.h;

    self->mass = FIRK_MASS_GENERAL;
    firk_reciprocal(space, v, self->point.weights);
    FIRK_TRY(difference(model, 0, cj, self->diagonal, v));
    firk_multiply(space, 1, self->diagonal, self->point.weights, self->diagonal);
    firk_roughen(space, v);
    if (fabs(firk_norm(space, 1, v, self->point.weights) - 1) < off_diagonal)
        return FIRK_OK; /* these vectors hide their entries */
    FIRK_TRY(difference(model, 0, cj, scratch, v));
    firk_multiply(space, 1, v, self->diagonal, v);
    firk_sum(space, 1, scratch, 1, scratch, -1, v);
    firk_quotient(space, share, scratch, 1, v, 1, scratch);
    if (isfinite(firk_dot(space, 1, share, share)) &&
        N_VMaxNorm(firk_view(space, share, FIRK_SHELL_F)) <= off_diagonal)
        self->mass = FIRK_MASS_DIAGONAL;
    return FIRK_OK;
}

static firk_status mass_times_without_pencil(firk_model *model, firk_block out, firk_block in)
{
    const firk_implicit *self = model->implicit;
    const firk_status status =
        self->mass == FIRK_MASS_UNSEEN ? look_for_diagonal(model, out) : FIRK_OK;

    if (status != FIRK_OK && status != FIRK_RETRY)
        return status;
    if (self->mass == FIRK_MASS_GENERAL)
        return difference(model, 0, 1 / self->point.h, out, in);
    firk_multiply(&model->space, 1, out, self->diagonal, in);
    return FIRK_OK;
}

firk_status firk_implicit_mass_times(firk_model *model, firk_block out, firk_block in)
{
    const firk_pencil *pencil = model->latest.pencil;

    if (!pencil)
        return mass_times_without_pencil(model, out, in);
    firk_pattern_multiply(&pencil->pattern, pencil->M, firk_array(&model->space, out, 0),
                          firk_array(&model->space, in, 0));
    return FIRK_OK;
}

/* The arguments that the callbacks for products and preconditioners begin with. */
typedef struct {
    double t;
    N_Vector y, yp, r;
} views;

static views view_point(const firk_model *model)
{
    const firk_space *space = &model->space;
    const firk_implicit *self = model->implicit;

    return (views){self->point.t, firk_view(space, self->point.y, FIRK_SHELL_POINT_Y),
                   firk_view(space, self->point.yp, FIRK_SHELL_POINT_YP),
                   firk_view(space, self->r, FIRK_SHELL_POINT_F)};
}

static firk_status announce(firk_model *model, double cj)
{
    if (!model->residual_times_setup || model->implicit->announced == cj)
        return FIRK_OK;

    const views at = view_point(model);
    const int flag = model->residual_times_setup(at.t, at.y, at.yp, at.r, cj, model->user_data);

    model->counts[FIRK_JTIMES_SETUPS]++;
    if (flag != 0)
        return firk_callback_failed(&model->error, FIRK_ERR_JACOBIAN,
                                    "the set-up of Jacobian-vector products", flag, at.t);
    model->implicit->announced = cj;
    return FIRK_OK;
}

firk_status firk_implicit_times(firk_model *model, double gamma, firk_block out, firk_block in)
{
    const firk_space *space = &model->space;
    const firk_block work = model->implicit->work;

    FIRK_TRY(announce(model, 1 / gamma));
    if (!model->residual_times)
        return difference(model, 1, 1 / gamma, out, in);

    const views at = view_point(model);
    const int flag =
        model->residual_times(at.t, at.y, at.yp, at.r, firk_view(space, in, FIRK_SHELL_A),
                              firk_view(space, out, FIRK_SHELL_B), 1 / gamma, model->user_data,
                              firk_view(space, work, FIRK_SHELL_C),
                              firk_view(space, firk_column(space, work, 1), FIRK_SHELL_YP));

    if (flag != 0)
        return firk_callback_failed(&model->error, FIRK_ERR_JACOBIAN, "the Jacobian-vector product",
                                    flag, at.t);
    firk_scale(space, 1, out, gamma, out);
    return FIRK_OK;
}

int firk_implicit_prec_setup(firk_model *model, double gamma)
{
    const views at = view_point(model);

    return model->residual_prec_setup(at.t, at.y, at.yp, at.r, 1 / gamma, model->user_data);
}

int firk_implicit_prec_solve(firk_model *model, double gamma, N_Vector out, N_Vector in,
                             double delta)
{
    const views at = view_point(model);
    const int flag = model->residual_prec_solve(at.t, at.y, at.yp, at.r, in, out, 1 / gamma,
                                                delta * fabs(gamma), model->user_data);

    N_VScale(1 / gamma, out, out);
    return flag;
}
