/* A problem's derivatives through firk/sensitivity.h. */
#include "solvers/session.h"

#include "problems/builtin.h"

#include <firk/sensitivity.h>

#include <stdlib.h>

static int sensitivities(int count, double t, N_Vector y, N_Vector yp, N_Vector *s, N_Vector *sp,
                         N_Vector *out, void *data)
{
    const problem *p = data;

    (void)count, (void)t, (void)yp, (void)sp;
    p->derivatives->sensitivities(p->user_data, NV_DATA_S(y), s, out);
    return 0;
}

// NOLINTNEXTLINE(readability-non-const-parameter): firk_cost_fn fixes the signature
static int integrand(int k, double t, N_Vector y, N_Vector by_y, double *by_p, void *data)
{
    const problem *p = data;

    (void)k, (void)t, (void)by_p;
    p->derivatives->add_cost(p->user_data, NV_DATA_S(y), NV_DATA_S(by_y));
    return 0;
}

static int product(double t, N_Vector y, N_Vector lambda, double *out, void *data)
{
    const problem *p = data;

    (void)t;
    p->derivatives->product(p->user_data, NV_DATA_S(y), NV_DATA_S(lambda), out);
    return 0;
}

firk_status ask_for_derivatives(const session *s, bool by_differences)
{
    const problem *p = s->p;
    double **addresses = (double **)calloc((size_t)p->parameter_count, sizeof *addresses);

    if (!addresses)
        return FIRK_ERR_MEMORY;
    for (int k = 0; k < p->parameter_count; k++)
        addresses[k] = &p->parameters[k];

    const firk_status status = firk_set_parameters(s->solver, p->parameter_count, addresses, NULL);

    free((void *)addresses);
    if (status != FIRK_OK)
        return status;
    if (problem_has_cost(p))
        return firk_record(s->solver, 0);
    return firk_set_sensitivities(s->solver, p->parameter_count,
                                  by_differences ? NULL : sensitivities, NULL);
}

firk_status read_derivatives(const session *s, N_Vector work, double *results)
{
    const problem *p = s->p;
    firk_status status = FIRK_OK;

    if (problem_has_cost(p))
        return firk_gradient(s->solver, integrand, NULL, 0, NULL, product, NULL, results);
    for (int k = 0; status == FIRK_OK && k < p->parameter_count; k++) {
        status = firk_interpolate_part(s->solver, FIRK_SENSITIVITIES, k, p->t_end, 0, work);
        problem_keep_sensitivity(p, k, NV_DATA_S(work), results);
    }
    return status;
}
