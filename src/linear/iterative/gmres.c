/*
 * SPGMR sees N_Vectors that stand for columns of a pool. Their dot product carries the weights,
 * which spares it two scalings in every iteration. Half of its other operations are copies, so a
 * copy only shares the column, and a vector gets one of its own when it is written to.
 */
#include "linear/iterative/gmres.h"

#include "base/simd.h"
#include "base/vector.h"

#include <sunlinsol/sunlinsol_spgmr.h>

#include <math.h>
#include <stdlib.h>

enum {
    /* The basis before a restart. Columns that are never reached take no memory. */
    DIMENSION = 20,
    /* The products with the first vectors of the basis that are kept, for the last step. */
    KEPT = 8,
    /* x, b, those products, the basis and its next vector, and two for SPGMR's work. */
    VECTORS = 2 + KEPT + DIMENSION + 3
};

/* The first columns are never written to: the caller's b, and zeros. */
enum {
    GIVEN = -1,
    ZEROS,
    FIRST_FREE
};

typedef struct {
    struct _generic_N_Vector vector;
    firk_gmres *owner;
    int column;
} wrapper;

struct firk_gmres {
    const firk_space *space;
    firk_error *error;
    firk_operator_fn apply;
    void *context;
    firk_status status; /* of the operator */
    bool broken;        /* by a number that is not finite */
    struct _generic_N_Vector_Ops ops;
    firk_block given, weights, scratch, pool;
    int wrapped;
    wrapper wrappers[VECTORS]; /* in that order */
    int kept, products;        /* the most that are kept, and all of this solve */
    int terms;
    double coefficients[KEPT]; /* of x in the basis, if it has that many terms */
    SUNLinearSolver solver;
};

static wrapper *unwrap(N_Vector v)
{
    return v->content;
}

static const firk_space *space_of(N_Vector v)
{
    return unwrap(v)->owner->space;
}

static firk_block to_read(N_Vector v)
{
    const wrapper *w = unwrap(v);

    return w->column == GIVEN ? w->owner->given
                              : firk_column(space_of(v), w->owner->pool, w->column);
}

static bool is_free_for(const wrapper *w, int column)
{
    for (const wrapper *other = w->owner->wrappers; other < w->owner->wrappers + VECTORS; other++)
        if (other != w && other->column == column)
            return false;
    return column >= FIRST_FREE;
}

/* May move the vector, so all inputs are looked up first. Low columns are likely in the cache. */
static firk_block to_write(N_Vector v)
{
    wrapper *w = unwrap(v);

    for (int column = FIRST_FREE; !is_free_for(w, w->column); column++)
        w->column = column;
    return to_read(v);
}

static N_Vector wrap(firk_gmres *self)
{
    wrapper *next = &self->wrappers[self->wrapped++];

    *next = (wrapper){{next, &self->ops, self->space->like->sunctx}, self, ZEROS};
    return &next->vector;
}

/* SPGMR does not check for a clone that fails, so the pool is allocated beforehand. */
static N_Vector vector_clone(N_Vector v)
{
    firk_gmres *self = unwrap(v)->owner;

    return self->wrapped < VECTORS ? wrap(self) : NULL;
}

static void vector_destroy(N_Vector v)
{
    (void)v;
}

/* A factor of NaN would reach the padding, where no callback overwrites it. It ends the solve. */
static bool is_usable(N_Vector v, double factor)
{
    firk_gmres *self = unwrap(v)->owner;

    self->broken = self->broken || !isfinite(factor);
    return !self->broken;
}

static void vector_sum(double a, N_Vector u, double b, N_Vector v, N_Vector out)
{
    const firk_block x = to_read(u);
    const firk_block y = to_read(v);

    if (is_usable(out, a + b))
        firk_sum(space_of(out), 1, to_write(out), a, x, b, y);
}

static void vector_scale(double a, N_Vector u, N_Vector out)
{
    const firk_block x = to_read(u);

    if (a == 1)
        unwrap(out)->column = unwrap(u)->column;
    else if (is_usable(out, a))
        firk_scale(space_of(out), 1, to_write(out), a, x);
}

/* SPGMR forms x as 0 + sum_j c_j v_j in this way. */
static int vector_combination(int count, double *c, N_Vector *terms, N_Vector out)
{
    firk_gmres *self = unwrap(out)->owner;

    self->terms = count - 1;
    for (int j = 1; j < count && j <= KEPT; j++)
        self->coefficients[j - 1] = c[j];
    vector_scale(c[0], terms[0], out);
    for (int j = 1; j < count; j++)
        vector_sum(1, out, c[j], terms[j], out);
    return 0;
}

/* SPGMR only ever asks for zero. */
static void vector_constant(double zero, N_Vector out)
{
    (void)zero;
    unwrap(out)->column = ZEROS;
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
    const firk_block x = to_read(u);
    const firk_block y = to_read(v);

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

    if (self->broken)
        return -1;
    self->status = self->apply(self->context, to_write(out), to_read(in));
    if (self->products++ < self->kept)
        self->wrappers[1 + self->products].column = unwrap(out)->column;
    return self->status == FIRK_OK ? 0 : -1;
}

static firk_status start(firk_gmres *self)
{
    self->ops = (struct _generic_N_Vector_Ops){.nvclone = vector_clone,
                                               .nvdestroy = vector_destroy,
                                               .nvlinearsum = vector_sum,
                                               .nvlinearcombination = vector_combination,
                                               .nvconst = vector_constant,
                                               .nvprod = vector_unused,
                                               .nvdiv = vector_unused,
                                               .nvscale = vector_scale,
                                               .nvdotprod = vector_dot};
    FIRK_TRY(firk_block_alloc(self->space, VECTORS - KEPT + self->kept, &self->pool, self->error));
    if (!self->space->contiguous)
        FIRK_TRY(firk_block_alloc(self->space, 1, &self->scratch, self->error));

    N_Vector x = wrap(self);

    for (int k = 0; k <= KEPT; k++)
        (void)wrap(self);
    self->solver = SUNLinSol_SPGMR(x, SUN_PREC_NONE, DIMENSION, x->sunctx);
    if (!self->solver || SUNLinSolSetATimes(self->solver, self, call_operator) != 0 ||
        SUNLinSolInitialize(self->solver) != 0)
        return firk_no_memory(self->error, "GMRES");
    return FIRK_OK;
}

firk_status firk_gmres_create(firk_gmres **gmres, const firk_space *space, firk_operator_fn apply,
                              void *context, bool near_identity, firk_error *error)
{
    firk_gmres *self = calloc(1, sizeof *self);

    *gmres = NULL;
    if (!self)
        return firk_no_memory(error, "GMRES");
    self->space = space;
    self->error = error;
    self->apply = apply;
    self->context = context;
    self->kept = near_identity ? KEPT : 0;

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

/* b - A x = b - sum_j c_j A v_j */
static void finish(firk_gmres *self, firk_block x, bool converged)
{
    const firk_block solution = to_read(&self->wrappers[0].vector);

    if (!converged || self->kept == 0 || self->products > self->kept ||
        self->terms != self->products) {
        firk_copy(self->space, 1, x, solution);
        return;
    }
    firk_sum(self->space, 1, x, 1, solution, 1, self->given);
    for (int j = 0; j < self->terms; j++)
        firk_sum(self->space, 1, x, 1, x, -self->coefficients[j],
                 to_read(&self->wrappers[2 + j].vector));
}

firk_status firk_gmres_solve(firk_gmres *gmres, firk_block x, firk_block b, firk_block weights,
                             double tolerance, int restarts, firk_gmres_report *report)
{
    const double root_n = sqrt((double)gmres->space->n);

    for (int k = 0; k < VECTORS; k++)
        gmres->wrappers[k].column = k == 1 ? GIVEN : ZEROS;
    gmres->given = b;
    gmres->products = gmres->terms = 0;
    gmres->weights = weights;
    gmres->status = FIRK_OK;
    gmres->broken = false;

    SUNLinSol_SPGMRSetMaxRestarts(gmres->solver, restarts);
    SUNLinSolSetZeroGuess(gmres->solver, SUNTRUE);

    const int flag = SUNLinSolSolve(gmres->solver, NULL, &gmres->wrappers[0].vector,
                                    &gmres->wrappers[1].vector, tolerance * root_n);

    finish(gmres, x, flag == 0 && !gmres->broken);
    report->iterations = SUNLinSolNumIters(gmres->solver);
    report->residual = !gmres->broken && (flag == 0 || flag == SUNLS_RES_REDUCED)
                           ? SUNLinSolResNorm(gmres->solver) / root_n
                           : HUGE_VAL;
    return gmres->status;
}
