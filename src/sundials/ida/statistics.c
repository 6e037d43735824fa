/* IDA's own counters, and the state of its integration. All of them may be read from a callback. */
#include "common/package/getters.h"

#include <math.h>

long sun_jacobians(const sun_memory *mem)
{
    return sun_count(mem, FIRK_JACOBIANS);
}

long sun_setups(const sun_memory *mem)
{
    return sun_count(mem, FIRK_LINEAR_SETUPS);
}

/* The linear solver's shift, or else one of the size that the step in hand has. */
static double current_cj(const sun_memory *mem)
{
    const double h = sun_quantity(mem, FIRK_NEXT_STEP);
    double gamma = 0;

    if (mem->solver && firk_get_linearization(mem->solver, NULL, NULL, NULL, &gamma) == FIRK_OK)
        return 1 / gamma;
    return h != 0 ? fmax((double)sun_count(mem, FIRK_STAGES), 1) / h : 0;
}

COUNT(IDAGetNumResEvals, sun_need_handle, nrevals, sun_rhs_evals(mem))
COUNT(IDAGetNumLinResEvals, sun_need_linear, nrevalsLS, sun_difference_evals(mem))
COUNT(IDAGetNumBacktrackOps, sun_need_handle, nbacktr, 0)
REAL(IDAGetCurrentCj, cj, current_cj(mem))

/* Lends the point of a linear solver of the program's, or else the end of the last step. */
static int lend_point(const sun_memory *mem, double *t, N_Vector *y, N_Vector *yp,
                      const char *function)
{
    SUN_TRY(sun_need_state(mem, function));
    if (firk_get_linearization(mem->solver, t, y, yp, NULL) == FIRK_OK)
        return IDA_SUCCESS;
    *t = sun_quantity(mem, FIRK_TIME);
    *y = mem->state;
    *yp = mem->slope;
    SUN_TRY(sun_translate(mem, firk_interpolate(mem->solver, *t, 0, *y), function));
    return sun_translate(mem, firk_interpolate(mem->solver, *t, 1, *yp), function);
}

int IDAGetCurrentY(void *ida_mem, N_Vector *ycur)
{
    return lend_point(ida_mem, &(double){0}, ycur, &(N_Vector){NULL}, __func__);
}

int IDAGetCurrentYp(void *ida_mem, N_Vector *ypcur)
{
    return lend_point(ida_mem, &(double){0}, &(N_Vector){NULL}, ypcur, __func__);
}

int IDAComputeY(void *ida_mem, N_Vector ycor, N_Vector y)
{
    N_Vector base = NULL;

    SUN_TRY(IDAGetCurrentY(ida_mem, &base));
    N_VLinearSum(1, base, 1, ycor, y);
    return IDA_SUCCESS;
}

int IDAComputeYp(void *ida_mem, N_Vector ycor, N_Vector yp)
{
    N_Vector base = NULL;

    SUN_TRY(IDAGetCurrentYp(ida_mem, &base));
    N_VLinearSum(1, base, current_cj(ida_mem), ycor, yp);
    return IDA_SUCCESS;
}

int IDAGetNonlinearSystemData(void *ida_mem, sunrealtype *tcur, N_Vector *yypred, N_Vector *yppred,
                              N_Vector *yyn, N_Vector *ypn, N_Vector *res, sunrealtype *cj,
                              void **user_data)
{
    sun_memory *mem = ida_mem;

    SUN_TRY(lend_point(mem, tcur, yyn, ypn, __func__));
    *yypred = *yyn;
    *yppred = *ypn;
    *res = mem->work;
    *cj = current_cj(mem);
    *user_data = mem->user_data;
    if (firk_ida_prime(mem, *tcur, *yyn, *ypn, *res) == 0)
        return IDA_SUCCESS;
    return sun_fail(mem, IDA_RES_FAIL, __func__, "the residual failed at t = %.17g", *tcur);
}

/* The names and their order are IDA's, since scripts read them. */
int IDAPrintAllStats(void *ida_mem, FILE *outfile, SUNOutputFormat fmt)
{
    const sun_memory *mem = ida_mem;
    const firk_sun_printer to = {outfile, fmt == SUN_OUTPUTFORMAT_TABLE};

    SUN_TRY(sun_need_handle(mem, __func__));
    if (!outfile || (!to.table && fmt != SUN_OUTPUTFORMAT_CSV))
        return sun_fail(mem, IDA_ILL_INPUT, __func__, "the file is NULL or the format unknown");
    firk_sun_print_time(to, sun_quantity(mem, FIRK_TIME));
    sun_print_steps(to, mem);
    firk_sun_print_count(to, "Residual fn evals", sun_rhs_evals(mem));
    firk_sun_print_count(to, "IC linesearch backtrack ops", 0);
    firk_sun_print_count(to, "NLS iters", sun_count(mem, FIRK_ITERATIONS));
    firk_sun_print_count(to, "NLS fails", sun_count(mem, FIRK_SOLVE_FAILURES));
    firk_sun_print_ratio(to, "NLS iters per step", sun_count(mem, FIRK_ITERATIONS),
                         sun_count(mem, FIRK_STEPS));
    firk_sun_print_count(to, "LS setups", sun_setups(mem));
    if (mem->linear.solver)
        sun_print_linear(to, mem);
    firk_sun_print_count(to, "Root fn evals", sun_count(mem, FIRK_ROOT_EVALS));
    sun_print_parts(to, mem);
    firk_sun_print_end(to);
    return IDA_SUCCESS;
}
