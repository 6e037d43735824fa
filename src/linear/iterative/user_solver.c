#include "linear/iterative/user_solver.h"

#include "base/vector.h"
#include "model/export.h"
#include "model/implicit.h"
#include "model/storage.h"

#include <math.h>

/* The solver's matrix over M - gamma J. For a residual it is IDA's, cj M - J. */
static double matrix_scale(const firk_user_solver *user)
{
    return user->W->model->implicit ? 1 / user->W->gamma : 1;
}

static firk_status check_matrix(const firk_user_solver *user)
{
    firk_model *model = user->W->model;
    const bool needed =
        user->type == SUNLINEARSOLVER_DIRECT || user->type == SUNLINEARSOLVER_MATRIX_ITERATIVE;

    if (needed && !user->matrix)
        return firk_fail(&model->error, FIRK_ERR_ARGUMENT,
                         "the linear solver needs a matrix; give it one with firk_set_jacobian");
    if (user->type == SUNLINEARSOLVER_ITERATIVE && !user->solver->ops->setatimes)
        return firk_fail(&model->error, FIRK_ERR_ARGUMENT,
                         "the iterative linear solver lacks the operation setatimes");
    if (!user->matrix || user->W->jacobian || (model->implicit && model->jacobian))
        return FIRK_OK;

    const struct _generic_SUNMatrix_Ops *ops = user->matrix->ops;

    if (model->mass)
        return firk_fail(&model->error, FIRK_ERR_UNSUPPORTED,
                         "M - gamma J cannot be formed from this mass and this kind of matrix or "
                         "vector; use a matrix-free or matrix-embedded linear solver");
    if (!ops || !ops->clone || !ops->destroy || !ops->copy || !ops->scaleaddi ||
        (user->type == SUNLINEARSOLVER_DIRECT && !ops->zero))
        return firk_fail(&model->error, FIRK_ERR_ARGUMENT,
                         "the Jacobian's kind of matrix needs the operations clone, destroy, zero, "
                         "copy and scaleaddi");
    return FIRK_OK;
}

firk_status firk_user_solver_init(firk_user_solver *user, firk_linearization *W)
{
    firk_model *model = W->model;

    *user = (firk_user_solver){
        .W = W, .solver = model->linear_solver, .type = SUNLinSolGetType(model->linear_solver)};
    user->matrix = user->type == SUNLINEARSOLVER_MATRIX_EMBEDDED ? NULL : model->matrix;
    FIRK_TRY(check_matrix(user));
    user->x = firk_clone(model->space.like);
    user->b = firk_clone(model->space.like);
    user->weights = firk_clone(model->space.like);
    if (!user->x || !user->b || !user->weights)
        return firk_no_memory(&model->error, "vectors");
    return firk_block_alloc(&model->space, 3, &user->work, &model->error);
}

void firk_user_solver_free(firk_user_solver *user)
{
    N_Vector vectors[] = {user->x, user->b, user->weights};

    for (int k = 0; k < 3; k++)
        if (vectors[k])
            N_VDestroy(vectors[k]);
    if (user->saved) {
        user->W->model->latest.matrix = NULL;
        SUNMatDestroy(user->saved);
    }
    firk_block_free(&user->work);
}

static SUNMatrix clone_matrix(SUNMatrix A)
{
    SUNMatrix clone = SUNMatClone(A);

    if (!clone || !firk_storage_is_known(clone) || !firk_storage_lacks_arrays(clone))
        return clone;
    SUNMatDestroy(clone);
    return NULL;
}

static firk_status matrix_failed(const firk_user_solver *user, const char *operation)
{
    return firk_fail(&user->W->model->error, FIRK_ERR_LINEAR_SETUP, "%s failed on the Jacobian",
                     operation);
}

static firk_status call_jacobian(firk_user_solver *user)
{
    firk_model *model = user->W->model;

    if (user->matrix->ops->zero && user->type == SUNLINEARSOLVER_DIRECT &&
        SUNMatZero(user->matrix) != 0)
        return matrix_failed(user, "SUNMatZero");
    model->counts[FIRK_JACOBIANS]++;
    return model->implicit
               ? firk_implicit_jacobian(model, &user->W->point, matrix_scale(user), user->work)
               : firk_jacobian_call(model, &user->W->point, user->work);
}

firk_status firk_user_solver_update(firk_user_solver *user)
{
    firk_model *model = user->W->model;

    if (!user->matrix || user->W->jacobian || model->implicit)
        return FIRK_OK;
    FIRK_TRY(call_jacobian(user));
    if (!user->saved)
        user->saved = clone_matrix(user->matrix);
    if (!user->saved)
        return firk_no_memory(&model->error, "a copy of the Jacobian");
    if (SUNMatCopy(user->matrix, user->saved) != 0)
        return matrix_failed(user, "SUNMatCopy");
    firk_model_note_jacobian(model, NULL, user->saved, user->W->point.t);
    return FIRK_OK;
}

/* Not through SUNMatScaleAddI, which takes O(n^2) for a sparse matrix without a full diagonal. */
static firk_status write_pencil(firk_user_solver *user)
{
    return firk_pencil_export(firk_jacobian_pencil(user->W->jacobian), matrix_scale(user),
                              user->W->model->implicit ? -1 : -user->W->gamma, user->matrix,
                              "the mass matrix has entries outside the band of the Jacobian, in "
                              "which the linear solver is to get M - gamma J",
                              &user->W->model->error);
}

static firk_status form_matrix(firk_user_solver *user)
{
    user->W->model->counts[FIRK_FACTORIZATIONS]++;
    if (user->W->jacobian)
        return write_pencil(user);
    if (user->W->model->implicit)
        return call_jacobian(user);
    if (SUNMatCopy(user->saved, user->matrix) != 0)
        return matrix_failed(user, "SUNMatCopy");
    if (SUNMatScaleAddI(-user->W->gamma, user->matrix) != 0)
        return matrix_failed(user, "SUNMatScaleAddI");
    return FIRK_OK;
}

static int to_flag(firk_user_solver *user, firk_status status)
{
    user->status = status;
    return status == FIRK_OK ? 0 : status == FIRK_RETRY ? 1 : -1;
}

static int apply_linearization(firk_user_solver *user, N_Vector in, N_Vector out)
{
    const firk_space *space = &user->W->model->space;

    if (!space->contiguous)
        return to_flag(user, firk_linearization_apply(user->W, (firk_block){NULL, &out},
                                                      (firk_block){NULL, &in}));

    const firk_block product = firk_column(space, user->work, 1);

    firk_import(space, user->work, in);

    const firk_status status = firk_linearization_apply(user->W, product, user->work);

    firk_export(space, out, product);
    return to_flag(user, status);
}

static int call_operator(void *handle, N_Vector in, N_Vector out)
{
    const int flag = apply_linearization(handle, in, out);

    if (matrix_scale(handle) != 1)
        N_VScale(matrix_scale(handle), out, out);
    return flag;
}

static int call_setup(void *handle)
{
    firk_user_solver *user = handle;

    return to_flag(user, firk_linearization_prepare(user->W));
}

static int call_preconditioner(void *handle, N_Vector in, N_Vector out, double delta, int side)
{
    firk_user_solver *user = handle;

    user->sides |= side;

    const firk_status status =
        firk_linearization_call_prec(user->W, out, in, delta * fabs(matrix_scale(user)), side);

    if (matrix_scale(user) != 1)
        N_VScale(1 / matrix_scale(user), out, out);
    return to_flag(user, status);
}

static const char no_preconditioner[] =
    "the linear solver was made for a preconditioner, and there is none";

static int refuse_to_precondition(void *handle, N_Vector in, N_Vector out, double delta, int side)
{
    firk_user_solver *user = handle;

    (void)in, (void)out, (void)delta, (void)side;
    return to_flag(
        user, firk_fail(&user->W->model->error, FIRK_ERR_LINEAR_SETUP, "%s", no_preconditioner));
}

/* From SUNDIALS 7 on, its Krylov solvers call the preconditioner that they expect even if NULL. */
static SUNPSolveFn absent_preconditioner(SUNLinearSolver solver)
{
    const SUNLinearSolver_ID id =
        solver->ops->getid ? SUNLinSolGetID(solver) : SUNLINEARSOLVER_CUSTOM;
    const bool krylov = id == SUNLINEARSOLVER_SPGMR || id == SUNLINEARSOLVER_SPFGMR ||
                        id == SUNLINEARSOLVER_SPBCGS || id == SUNLINEARSOLVER_SPTFQMR ||
                        id == SUNLINEARSOLVER_PCG;

    return krylov && SUNDIALS_VERSION_MAJOR >= 7 ? refuse_to_precondition : NULL;
}

/* A callback's own failure comes first, as it has the better message. */
static firk_status judge(firk_user_solver *user, int flag, firk_status cause, const char *name)
{
    const firk_status status = user->status;

    user->status = FIRK_OK;
    if (status != FIRK_OK || flag == 0)
        return status;
    if (flag == SUNLS_LUFACT_FAIL)
        return firk_retry(&user->W->model->error, FIRK_ERR_SINGULAR,
                          "the linear solver found the Newton matrix singular (its last flag, "
                          "often the column from 1, is %lld)",
                          (long long)SUNLinSolLastFlag(user->solver));
    if (flag == SUNLS_PSOLVE_NULL)
        return firk_fail(&user->W->model->error, cause, "%s", no_preconditioner);
    return firk_callback_failed(&user->W->model->error, cause, name, flag, user->W->point.t);
}

/* Done at every set-up, as the solver may have served another matrix meanwhile. */
static int attach(firk_user_solver *user)
{
    const firk_model *model = user->W->model;
    SUNLinearSolver solver = user->solver;
    int flag = solver->ops->setatimes ? SUNLinSolSetATimes(solver, user, call_operator) : 0;

    if (flag == 0 && solver->ops->setpreconditioner)
        flag = SUNLinSolSetPreconditioner(solver, user, model->prec_setup ? call_setup : NULL,
                                          model->prec_solve ? call_preconditioner
                                                            : absent_preconditioner(solver));
    return flag;
}

firk_status firk_user_solver_setup(firk_user_solver *user)
{
    const int revision = user->W->jacobian ? firk_jacobian_revision(user->W->jacobian) : 0;
    int flag = attach(user);

    /* A sparse solver analyses its pattern anew only after this. */
    if (flag == 0 && (!user->initialized || revision != user->revision))
        flag = SUNLinSolInitialize(user->solver);
    FIRK_TRY(judge(user, flag, FIRK_ERR_LINEAR_SETUP, "the linear solver's initialization"));
    user->initialized = true;
    user->revision = revision;
    if (user->type == SUNLINEARSOLVER_MATRIX_EMBEDDED)
        return FIRK_OK;
    if (user->matrix)
        FIRK_TRY(form_matrix(user));
    return judge(user, SUNLinSolSetup(user->solver, user->matrix), FIRK_ERR_LINEAR_SETUP,
                 "the linear solver's set-up");
}

firk_status firk_user_solver_weigh(firk_user_solver *user, firk_block weights)
{
    const firk_space *space = &user->W->model->space;

    user->weight_size = 1;
    if (user->solver->ops->setscalingvectors) {
        firk_export(space, user->weights, weights);
        return judge(user, SUNLinSolSetScalingVectors(user->solver, user->weights, user->weights),
                     FIRK_ERR_LINEAR_SOLVE, "the linear solver's scaling");
    }
    if (user->type != SUNLINEARSOLVER_DIRECT)
        user->weight_size = sqrt(firk_dot(space, 1, weights, weights) / (double)space->n);
    return FIRK_OK;
}

firk_status firk_user_solver_solve(firk_user_solver *user, firk_block x, firk_block b,
                                   double tolerance, int restarts, firk_gmres_report *report)
{
    const firk_space *space = &user->W->model->space;
    const double scale = matrix_scale(user);
    const double unit = sqrt((double)space->n) / user->weight_size *
                        (user->sides & SUN_PREC_LEFT ? 1 : fabs(scale));
    SUNLinearSolver solver = user->solver;
    int flag = SUNLS_RES_REDUCED;

    *report = (firk_gmres_report){0};
    N_VConst(0, user->x);
    for (int round = 0; flag == SUNLS_RES_REDUCED && round <= restarts; round++) {
        firk_export(space, user->b, b);
        if (scale != 1)
            N_VScale(scale, user->b, user->b);
        SUNLinSolSetZeroGuess(solver, round == 0);
        flag = SUNLinSolSolve(solver, user->matrix, user->x, user->b, tolerance * unit);
        report->iterations += solver->ops->numiters ? SUNLinSolNumIters(solver) : 0;
    }
    firk_import(space, x, user->x);
    if (flag == SUNLS_RES_REDUCED || flag == SUNLS_CONV_FAIL) {
        const bool known = flag == SUNLS_RES_REDUCED && solver->ops->resnorm;

        report->residual = known ? SUNLinSolResNorm(solver) / unit : HUGE_VAL;
        flag = 0;
    }
    return judge(user, flag, FIRK_ERR_LINEAR_SOLVE, "the linear solver");
}
