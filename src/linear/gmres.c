/*
 * SPGMR sees N_Vectors that wrap one column each. Their dot product carries the weights, which
 * spares it two scalings and their copies in every iteration.
 */
#include "linear/gmres.h"

#include "base/simd.h"
#include "base/vector.h"

#include <sunlinsol/sunlinsol_spgmr.h>

#include <math.h>
#include <stdlib.h>

enum {
    /* The basis before a restart. Vectors that are never reached take no memory. */
    DIMENSION = 20
};

typedef struct {
    struct _generic_N_Vector vector;
    firk_gmres *owner;
    firk_block block;
} wrapper;

struct firk_gmres {
    const firk_space *space;
    firk_error *error;
    firk_operator_fn apply;
    void *context;
    firk_status status; /* of the operator */
    struct _generic_N_Vector_Ops ops;
    firk_block weights, scratch;
    firk_block pool; /* the columns of SPGMR's own vectors */
    int wrapped;
    wrapper wrappers[DIMENSION + 5]; /* x, b, then the pool's */
    SUNLinearSolver solver;
};

static const wrapper *unwrap(N_Vector v)
{
    return v->content;
}

static const firk_space *space_of(N_Vector v)
{
    return unwrap(v)->owner->space;
}

static N_Vector wrap(firk_gmres *self, firk_block block)
{
    wrapper *next = &self->wrappers[self->wrapped++];

    *next = (wrapper){{next, &self->ops, self->space->like->sunctx}, self, block};
    return &next->vector;
}

/* SPGMR does not check for a clone that fails, so the pool is allocated beforehand. */
static N_Vector vector_clone(N_Vector v)
{
    firk_gmres *self = unwrap(v)->owner;

    if ((size_t)self->wrapped == sizeof self->wrappers / sizeof *self->wrappers)
        return NULL;
    return wrap(self, firk_column(self->space, self->pool, self->wrapped - 2));
}

static void vector_destroy(N_Vector v)
{
    (void)v;
}

static void vector_sum(double a, N_Vector x, double b, N_Vector y, N_Vector out)
{
    firk_sum(space_of(x), 1, unwrap(out)->block, a, unwrap(x)->block, b, unwrap(y)->block);
}

static void vector_scale(double a, N_Vector x, N_Vector out)
{
    firk_scale(space_of(x), 1, unwrap(out)->block, a, unwrap(x)->block);
}

/* SPGMR only ever asks for zero. */
static void vector_constant(double zero, N_Vector out)
{
    (void)zero;
    firk_zero(space_of(out), 1, unwrap(out)->block);
}

/* SPGMR insists on a product and a quotient, and uses them only with scaling vectors. */
static void vector_unused(N_Vector x, N_Vector y, N_Vector out)
{
    (void)x, (void)y, (void)out;
}

FIRK_VECTORIZED
static double weighted_dot(size_t length, const double *x, const double *y, const double *w)
{
    firk_lanes even = {0};
    firk_lanes odd = {0};

    for (size_t i = 0; i < length; i += FIRK_LANES) {
        const firk_lanes weight = *(const firk_lanes *)(w + i);
        const firk_lanes sum = even + (weight * *(const firk_lanes *)(x + i)) *
                                          (weight * *(const firk_lanes *)(y + i));

        even = odd;
        odd = sum;
    }
    even += odd;
    return even[0] + even[1] + even[2] + even[3];
}

static double vector_dot(N_Vector u, N_Vector v)
{
    const firk_gmres *self = unwrap(u)->owner;
    const firk_space *space = self->space;
    const firk_block x = unwrap(u)->block;
    const firk_block y = unwrap(v)->block;

    if (!firk_block_exists(self->weights))
        return firk_dot(space, 1, x, y);
    if (space->contiguous)
        return weighted_dot(space->stride, x.data, y.data, self->weights.data);
    firk_multiply(space, 1, self->scratch, self->weights, x);
    firk_multiply(space, 1, self->scratch, self->weights, self->scratch);
    return firk_dot(space, 1, self->scratch, y);
}

static int call_operator(void *handle, N_Vector in, N_Vector out)
{
    firk_gmres *self = handle;

    self->status = self->apply(self->context, unwrap(out)->block, unwrap(in)->block);
    return self->status == FIRK_OK ? 0 : -1;
}

static firk_status start(firk_gmres *self)
{
    self->ops = (struct _generic_N_Vector_Ops){.nvclone = vector_clone,
                                               .nvdestroy = vector_destroy,
                                               .nvlinearsum = vector_sum,
                                               .nvconst = vector_constant,
                                               .nvprod = vector_unused,
                                               .nvdiv = vector_unused,
                                               .nvscale = vector_scale,
                                               .nvdotprod = vector_dot};
    FIRK_TRY(firk_block_alloc(self->space, DIMENSION + 3, &self->pool, self->error));
    if (!self->space->contiguous)
        FIRK_TRY(firk_block_alloc(self->space, 1, &self->scratch, self->error));

    N_Vector x = wrap(self, self->pool);

    (void)wrap(self, self->pool);
    self->solver = SUNLinSol_SPGMR(x, SUN_PREC_NONE, DIMENSION, x->sunctx);
    if (!self->solver || SUNLinSolSetATimes(self->solver, self, call_operator) != 0 ||
        SUNLinSolInitialize(self->solver) != 0)
        return firk_no_memory(self->error, "GMRES");
    return FIRK_OK;
}

firk_status firk_gmres_create(firk_gmres **gmres, const firk_space *space, firk_operator_fn apply,
                              void *context, firk_error *error)
{
    firk_gmres *self = calloc(1, sizeof *self);

    *gmres = NULL;
    if (!self)
        return firk_no_memory(error, "GMRES");
    self->space = space;
    self->error = error;
    self->apply = apply;
    self->context = context;

    const firk_status status = start(self);

    if (status == FIRK_OK)
        *gmres = self;
    else
        firk_gmres_destroy(self);
    return status;
}

void firk_gmres_destroy(firk_gmres *gmres)
{
    if (!gmres)
        return;
    if (gmres->solver)
        SUNLinSolFree(gmres->solver);
    firk_block_free(&gmres->pool);
    firk_block_free(&gmres->scratch);
    free(gmres);
}

firk_status firk_gmres_solve(firk_gmres *gmres, firk_block x, firk_block b, firk_block weights,
                             double tolerance, int restarts, firk_gmres_report *report)
{
    const double root_n = sqrt((double)gmres->space->n);

    gmres->wrappers[0].block = x;
    gmres->wrappers[1].block = b;
    gmres->weights = weights;
    gmres->status = FIRK_OK;
    firk_zero(gmres->space, 1, x);
    SUNLinSol_SPGMRSetMaxRestarts(gmres->solver, restarts);
    SUNLinSolSetZeroGuess(gmres->solver, SUNTRUE);

    const int flag = SUNLinSolSolve(gmres->solver, NULL, &gmres->wrappers[0].vector,
                                    &gmres->wrappers[1].vector, tolerance * root_n);

    report->iterations = SUNLinSolNumIters(gmres->solver);
    report->residual = flag == 0 || flag == SUNLS_RES_REDUCED
                           ? SUNLinSolResNorm(gmres->solver) / root_n
                           : HUGE_VAL;
    return gmres->status;
}
