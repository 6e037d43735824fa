/* The linear algebra of a backward problem. */
#include "backward.h"

static int call_jacobian(double t, double cj, N_Vector y, N_Vector yp, N_Vector r, SUNMatrix A,
                         void *data, N_Vector tmp1, N_Vector tmp2, N_Vector tmp3)
{
    const sun_backward *b = data;

    SUN_TRY(firk_ida_recall_slopes(b, t, b->jacobian_s)); /* cj comes before the solution */
    if (b->jacobian_s)
        return b->jacobian_s(t, cj, FORWARD_AND_S(b), y, yp, r, A, b->user_data, tmp1, tmp2, tmp3);
    return b->jacobian(t, cj, FORWARD(b), y, yp, r, A, b->user_data, tmp1, tmp2, tmp3);
}

static int call_prec_setup(double t, N_Vector y, N_Vector yp, N_Vector r, double cj, void *data)
{
    const sun_backward *b = data;

    RETURN_CALL(b, prec_setup, t, y, yp, r, cj, b->user_data);
}

static int call_jtimes_setup(double t, N_Vector y, N_Vector yp, N_Vector r, double cj, void *data)
{
    const sun_backward *b = data;

    RETURN_CALL(b, jtimes_setup, t, y, yp, r, cj, b->user_data);
}

static int call_prec_solve(double t, N_Vector y, N_Vector yp, N_Vector r, N_Vector v, N_Vector z,
                           double cj, double delta, void *data)
{
    const sun_backward *b = data;

    RETURN_CALL(b, prec_solve, t, y, yp, r, v, z, cj, delta, b->user_data);
}

static int call_jtimes(double t, N_Vector y, N_Vector yp, N_Vector r, N_Vector v, N_Vector Av,
                       double cj, void *data, N_Vector tmp1, N_Vector tmp2)
{
    const sun_backward *b = data;

    RETURN_CALL(b, jtimes, t, y, yp, r, v, Av, cj, b->user_data, tmp1, tmp2);
}

const sun_backward_adapters sun_adapters = {call_jacobian, call_prec_setup, call_prec_solve,
                                            call_jtimes_setup, call_jtimes};

int IDASetIncrementFactorB(void *ida_mem, int which, sunrealtype dqincfacB)
{
    SUN_BACKWARD(ida_mem, b, IDALS_ILL_INPUT);
    return IDASetIncrementFactor(b->own, dqincfacB);
}
