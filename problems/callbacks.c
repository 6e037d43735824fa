#include "callbacks.h"

#include "entries.h"
#include "jacobian.h"

#include <string.h>

SUNContext problem_context(void)
{
    SUNContext context = NULL;

    return SUNContext_Create(SUN_COMM_NULL, &context) == 0 ? context : NULL;
}

N_Vector problem_vector(const problem *p, SUNContext context)
{
    N_Vector y = N_VNew_Serial(p->n, context);

    if (y)
        memcpy(NV_DATA_S(y), p->y0, p->n * sizeof *p->y0);
    return y;
}

N_Vector problem_slope(const problem *p, SUNContext context)
{
    N_Vector yp = N_VNew_Serial(p->n, context);

    for (sunindextype i = 0; yp && i < p->n; i++)
        NV_Ith_S(yp, i) = p->yp0 ? p->yp0[i] : 0;
    return yp;
}

firk_status problem_give_index(const problem *p, firk_solver *solver, SUNContext context)
{
    N_Vector index = problem_vector(p, context);

    if (!index)
        return FIRK_ERR_MEMORY;
    for (sunindextype i = 0; i < p->n; i++)
        NV_Ith_S(index, i) = p->index[i];

    const firk_status status = firk_set_index(solver, index);

    N_VDestroy(index);
    return status;
}

SUNMatrix problem_matrix(const problem *p, storage format, SUNContext context)
{
    matrix_shape shape = {.n = p->n, .storage = format, .lower = p->lower, .upper = p->upper};
    const double width =
        format == STORAGE_BAND ? 2 * (double)p->lower + (double)p->upper + 1 : (double)p->n;
    const double bytes = width * (double)p->n * sizeof(double);
    const double surely_available = 1e6; /* asking the system would be timed with a tiny run */

    if (format != STORAGE_SPARSE)
        return bytes > surely_available && bytes > problem_memory_limit()
                   ? NULL
                   : new_matrix(shape, context);
    /* The callback may use all the room that it asked for. */
    shape.capacity = p->state->fills_the_pattern ? p->shape.capacity : p->pattern.starts[p->n];

    SUNMatrix A = new_matrix(shape, context);

    if (A)
        write_pattern(&p->pattern, A);
    return A;
}

SUNMatrix problem_mass(const problem *p, storage format, SUNContext context)
{
    const sparse_rows *mass = &p->mass;
    const matrix_shape sparse = {
        .n = p->n, .storage = STORAGE_SPARSE, .capacity = mass->starts[p->n] + 1};
    SUNMatrix M =
        format == STORAGE_SPARSE ? new_matrix(sparse, context) : problem_matrix(p, format, context);

    if (M && format == STORAGE_SPARSE) {
        write_pattern(mass, M);
        memcpy(entries_of(M).values, mass->values, mass->starts[p->n] * sizeof *mass->values);
    } else if (M) {
        for (int i = 0; i < mass->n; i++)
            for (int k = mass->starts[i]; k < mass->starts[i + 1]; k++)
                *problem_entry(p, M, i, mass->columns[k]) = mass->values[k];
    }
    return M;
}

int problem_residual(double t, N_Vector y, N_Vector yp, N_Vector r, void *data)
{
    const problem *p = data;

    return p->residual(problem_time(p, t), y, yp, r, p->user_data);
}

int problem_rhs(double t, N_Vector y, N_Vector f, void *data)
{
    const problem *p = data;

    return p->rhs(problem_time(p, t), y, f, p->user_data);
}

static int times_setup(double t, N_Vector y, N_Vector f, void *data)
{
    const problem *p = data;

    return p->times_setup(problem_time(p, t), y, f, p->user_data);
}

firk_jtimes_setup_fn times_setup_of(const problem *p)
{
    return p->times_setup ? times_setup : NULL;
}

int problem_times(N_Vector v, N_Vector Jv, double t, N_Vector y, N_Vector f, void *data,
                  N_Vector tmp)
{
    const problem *p = data;

    return p->times(v, Jv, problem_time(p, t), y, f, p->user_data, tmp);
}

int problem_prec_setup(double t, N_Vector y, N_Vector f, sunbooleantype jok, sunbooleantype *jcur,
                       double gamma, void *data)
{
    const problem *p = data;

    *jcur = SUNTRUE;
    return p->prec_setup ? p->prec_setup(problem_time(p, t), y, f, jok, jcur, gamma, p->user_data)
                         : 0;
}

int problem_prec_solve(double t, N_Vector y, N_Vector f, N_Vector r, N_Vector z, double gamma,
                       double delta, int side, void *data)
{
    const problem *p = data;

    return p->prec_solve(problem_time(p, t), y, f, r, z, gamma, delta, side, p->user_data);
}

int problem_residual_prec_setup(double t, N_Vector y, N_Vector yp, N_Vector r, double cj,
                                void *data)
{
    const problem *p = data;

    return p->residual_prec_setup
               ? p->residual_prec_setup(problem_time(p, t), y, yp, r, cj, p->user_data)
               : 0;
}

int problem_residual_prec_solve(double t, N_Vector y, N_Vector yp, N_Vector r, N_Vector b,
                                N_Vector z, double cj, double delta, void *data)
{
    const problem *p = data;

    return p->residual_prec_solve(problem_time(p, t), y, yp, r, b, z, cj, delta, p->user_data);
}

bool open_jacobian_vectors(jacobian_vectors *v, N_Vector y)
{
    *v = (jacobian_vectors){N_VClone(y), {N_VClone(y), N_VClone(y), N_VClone(y)}};
    return v->f && v->tmp[0] && v->tmp[1] && v->tmp[2];
}

void close_jacobian_vectors(jacobian_vectors *v)
{
    N_VDestroy(v->f);
    for (int i = 0; i < 3; i++)
        N_VDestroy(v->tmp[i]);
}

int problem_jacobian_at(const problem *p, double t, N_Vector y, N_Vector f, SUNMatrix J,
                        const jacobian_vectors *v)
{
    if (!f && !p->jacobian_ignores_f) {
        const int code = problem_rhs(t, y, v->f, (void *)p);

        p->state->difference_evals++;
        if (code)
            return code;
    }
    clear_matrix(J);
    return problem_jacobian(t, y, f ? f : v->f, J, (void *)p, v->tmp[0], v->tmp[1], v->tmp[2]);
}
