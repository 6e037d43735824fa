#include "base/space.h"

#include "base/pages.h"
#include "base/simd.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum {
    CACHE_LINE = 64,
    /* Columns a multiple of this many numbers apart would compete for the same cache sets. */
    CRITICAL_STRIDE = 256
};

/* Null unless the program has loaded these modules. */
typedef N_Vector threaded_constructor(sunindextype n, int threads, SUNContext context);
extern threaded_constructor N_VNewEmpty_OpenMP __attribute__((weak));
extern threaded_constructor N_VNewEmpty_Pthreads __attribute__((weak));

static N_Vector_ID id_of(N_Vector v)
{
    return v->ops->nvgetvectorid ? N_VGetVectorID(v) : SUNDIALS_NVEC_MANYVECTOR;
}

static bool has_array(N_Vector v)
{
    const N_Vector_ID id = id_of(v);

    return v->ops->nvgetarraypointer &&
           (id == SUNDIALS_NVEC_SERIAL || id == SUNDIALS_NVEC_OPENMP ||
            id == SUNDIALS_NVEC_PTHREADS ||
            (id == SUNDIALS_NVEC_CUSTOM && !v->ops->nvgetcommunicator && N_VGetArrayPointer(v)));
}

/* Those that the library's own loops and arrays stand in for. Fused ones may be on or off. */
static bool have_same_operations(N_Vector x, N_Vector y)
{
#define SAME(operation) (x->ops->operation == y->ops->operation)
    return SAME(nvclone) && SAME(nvcloneempty) && SAME(nvdestroy) && SAME(nvgetarraypointer) &&
           SAME(nvsetarraypointer) && SAME(nvgetlength) && SAME(nvlinearsum) && SAME(nvconst) &&
           SAME(nvprod) && SAME(nvdiv) && SAME(nvscale) && SAME(nvabs) && SAME(nvinv) &&
           SAME(nvaddconst) && SAME(nvdotprod) && SAME(nvmaxnorm) && SAME(nvwrmsnorm) &&
           SAME(nvmin);
#undef SAME
}

/*
 * Compares with a new vector, and not with N_VLinearSum_Serial and the like: several of SUNDIALS's
 * libraries carry a copy of those, and a constructor knows which copy goes with it.
 */
static firk_status is_stock(N_Vector v, bool *stock, firk_error *error)
{
    const N_Vector_ID id = id_of(v);
    threaded_constructor *threaded = id == SUNDIALS_NVEC_OPENMP     ? N_VNewEmpty_OpenMP
                                     : id == SUNDIALS_NVEC_PTHREADS ? N_VNewEmpty_Pthreads
                                                                    : NULL;

    *stock = false;
    if ((id != SUNDIALS_NVEC_SERIAL && !threaded) || !v->sunctx)
        return FIRK_OK;

    N_Vector fresh = threaded ? threaded(1, 1, v->sunctx) : N_VNewEmpty_Serial(1, v->sunctx);

    if (!fresh)
        return firk_no_memory(error, "vectors");
    *stock = have_same_operations(v, fresh);
    N_VDestroy(fresh);
    return FIRK_OK;
}

static const char *missing_operation(const struct _generic_N_Vector_Ops *ops)
{
    const struct {
        bool present;
        const char *name;
    } needed[] = {{ops->nvclone, "N_VClone"},
                  {ops->nvdestroy, "N_VDestroy"},
                  {ops->nvgetlength, "N_VGetLength"},
                  {ops->nvlinearsum, "N_VLinearSum"},
                  {ops->nvconst, "N_VConst"},
                  {ops->nvprod, "N_VProd"},
                  {ops->nvscale, "N_VScale"},
                  {ops->nvwrmsnorm, "N_VWrmsNorm"},
                  {ops->nvinv, "N_VInv"},
                  {ops->nvabs, "N_VAbs"},
                  {ops->nvaddconst, "N_VAddConst"},
                  {ops->nvmin, "N_VMin"},
                  {ops->nvmaxnorm, "N_VMaxNorm"}};

    for (size_t i = 0; i < sizeof needed / sizeof *needed; i++)
        if (!needed[i].present)
            return needed[i].name;
    return NULL;
}

static size_t padded_length(sunindextype n)
{
    const size_t stride = ((size_t)n + FIRK_LANES - 1) / FIRK_LANES * FIRK_LANES;

    return stride % CRITICAL_STRIDE ? stride : stride + CACHE_LINE / sizeof(double);
}

/* Cloning is slow next to a tiny problem, so serial shells are built in place, sharing one table.
 */
typedef struct {
    struct _generic_N_Vector vector;
    struct _N_VectorContent_Serial content;
} serial_shell;

static N_Vector clone_empty(N_Vector like)
{
    return like->ops->nvcloneempty(like); /* N_VCloneEmpty has the fault of N_VClone */
}

static bool make_shells(firk_space *space)
{
    if (!space->serial) {
        for (int i = 0; i < FIRK_SHELLS; i++) {
            space->shells[i] = clone_empty(space->like);
            if (!space->shells[i])
                return false;
        }
        return true;
    }
    serial_shell *shells = malloc(FIRK_SHELLS * sizeof *shells);
    if (!shells)
        return false;
    for (int i = 0; i < FIRK_SHELLS; i++) {
        shells[i].content = (struct _N_VectorContent_Serial){.length = space->n};
        shells[i].vector = *space->like;
        shells[i].vector.content = &shells[i].content;
        space->shells[i] = &shells[i].vector;
    }
    return true;
}

N_Vector firk_clone(N_Vector like)
{
    N_Vector v = like->ops->nvclone(like);

    if (!v)
        return NULL;
    v->sunctx = like->sunctx;

    const N_Vector_ID id = v->ops->nvgetvectorid ? N_VGetVectorID(v) : SUNDIALS_NVEC_CUSTOM;
    const bool owns_array =
        id == SUNDIALS_NVEC_SERIAL || id == SUNDIALS_NVEC_OPENMP || id == SUNDIALS_NVEC_PTHREADS;

    if (owns_array && v->ops->nvgetarraypointer && !N_VGetArrayPointer(v)) {
        N_VDestroy(v);
        return NULL;
    }
    return v;
}

firk_status firk_space_init(firk_space *space, N_Vector like, firk_error *error)
{
    *space = (firk_space){.threads = 1, .team = &space->own_team};
    if (!like || !like->ops)
        return firk_fail(error, FIRK_ERR_ARGUMENT, "y0 is NULL");
    const char *missing = missing_operation(like->ops);
    if (missing)
        return firk_fail(error, FIRK_ERR_ARGUMENT, "y0 is a kind of vector without %s", missing);
    space->n = N_VGetLength(like);
    if (space->n < 1)
        return firk_fail(error, FIRK_ERR_ARGUMENT, "y0 has no components");

    FIRK_TRY(is_stock(like, &space->contiguous, error));
    space->arrays = has_array(like);
    space->custom = id_of(like) == SUNDIALS_NVEC_CUSTOM;
    space->serial = space->contiguous && N_VGetVectorID(like) == SUNDIALS_NVEC_SERIAL;
    space->stride = padded_length(space->n);
    if (space->arrays && !N_VGetArrayPointer(like))
        return firk_fail(error, FIRK_ERR_ARGUMENT, "y0 is an empty vector, without data");
    space->like = space->contiguous ? clone_empty(like) : firk_clone(like);
    if (!space->like || (space->contiguous && !make_shells(space)))
        return firk_no_memory(error, "vectors");
    if (space->arrays || like->ops->nvdotprod)
        return FIRK_OK;
    space->ones = firk_clone(like);
    if (!space->ones)
        return firk_no_memory(error, "vectors");
    N_VConst(1, space->ones);
    return FIRK_OK;
}

void firk_space_free(firk_space *space)
{
    firk_team_free(&space->own_team);
    if (space->serial)
        free(space->shells[0]);
    for (int i = 0; i < FIRK_SHELLS && !space->serial; i++)
        if (space->shells[i])
            N_VDestroy(space->shells[i]);
    if (space->like)
        N_VDestroy(space->like);
    if (space->ones)
        N_VDestroy(space->ones);
    *space = (firk_space){0};
}

/* A vector of SUNDIALS's and one that overrides its operations can exchange their numbers. */
static bool is_alike(const firk_space *space, N_Vector v)
{
    return v->ops->nvlinearsum == space->like->ops->nvlinearsum ||
           (space->arrays && !space->custom && id_of(v) == id_of(space->like) && has_array(v));
}

firk_status firk_space_check(const firk_space *space, N_Vector v, const char *name,
                             firk_error *error)
{
    if (!v || !v->ops)
        return firk_fail(error, FIRK_ERR_ARGUMENT, "%s is NULL", name);
    if (!is_alike(space, v))
        return firk_fail(error, FIRK_ERR_ARGUMENT, "%s is another kind of vector than y0", name);

    const sunindextype n = space->serial ? NV_LENGTH_S(v) : N_VGetLength(v);
    if (n != space->n)
        return firk_fail(error, FIRK_ERR_ARGUMENT, "%s has %lld components, but y0 has %lld", name,
                         (long long)n, (long long)space->n);
    if (space->arrays && !(space->serial ? NV_DATA_S(v) : N_VGetArrayPointer(v)))
        return firk_fail(error, FIRK_ERR_ARGUMENT, "%s is an empty vector, without data", name);
    return FIRK_OK;
}

/*
 * Columns that are never used must cost no memory, which only calloc gives. So the alignment is
 * made by hand, and its offset is kept in the byte before the data.
 */
static double *aligned_zeros(size_t count)
{
    if (count > (SIZE_MAX - CACHE_LINE) / sizeof(double))
        return NULL;
    unsigned char *bytes = firk_allocate_zeros(count * sizeof(double) + CACHE_LINE, 1);
    if (!bytes)
        return NULL;
    const size_t offset = CACHE_LINE - (uintptr_t)bytes % CACHE_LINE;
    bytes[offset - 1] = (unsigned char)offset;
    return (double *)(bytes + offset);
}

firk_status firk_block_alloc(const firk_space *space, int count, firk_block *block,
                             firk_error *error)
{
    *block = (firk_block){0};
    if (space->contiguous) {
        block->data = aligned_zeros((size_t)count * space->stride);
        return block->data ? FIRK_OK : firk_no_memory(error, "vectors");
    }
    block->vectors = calloc((size_t)count + 1, sizeof(N_Vector)); /* NULL ends the list */
    for (int j = 0; block->vectors && j < count; j++) {
        block->vectors[j] = firk_clone(space->like);
        if (!block->vectors[j]) {
            firk_block_free(block);
            return firk_no_memory(error, "vectors");
        }
        N_VConst(0, block->vectors[j]);
    }
    return block->vectors ? FIRK_OK : firk_no_memory(error, "vectors");
}

void firk_block_free(firk_block *block)
{
    unsigned char *bytes = (unsigned char *)block->data;

    if (bytes)
        free(bytes - bytes[-1]);
    for (int j = 0; block->vectors && block->vectors[j]; j++)
        N_VDestroy(block->vectors[j]);
    free(block->vectors);
    *block = (firk_block){0};
}

static double *numbers(const firk_space *space, N_Vector v)
{
    return space->serial ? NV_DATA_S(v) : N_VGetArrayPointer(v);
}

/* The operations of a vector with extended content would read past that of a plain one. */
static bool is_copied_as_array(const firk_space *space, N_Vector v)
{
    return space->contiguous || (space->arrays && !have_same_operations(v, space->like));
}

void firk_import(const firk_space *space, firk_block out, N_Vector in)
{
    if (is_copied_as_array(space, in))
        memmove(firk_array(space, out, 0), numbers(space, in), (size_t)space->n * sizeof(double));
    else
        N_VScale(1, in, out.vectors[0]);
}

void firk_export(const firk_space *space, N_Vector out, firk_block in)
{
    if (is_copied_as_array(space, out))
        memmove(numbers(space, out), firk_array(space, in, 0), (size_t)space->n * sizeof(double));
    else
        N_VScale(1, in.vectors[0], out);
}

/* For x and y of norm 1, <x, y> = |x + y|^2 / 2 - 1. */
static double dot_from_norms(const firk_space *space, N_Vector x, N_Vector y)
{
    const double a = N_VWrmsNorm(x, space->ones), b = N_VWrmsNorm(y, space->ones);

    if (x == y || !isnormal(a) || !isnormal(b))
        return (double)space->n * a * b;
    N_VLinearSum(1 / a, x, 1 / b, y, space->like);

    const double sum = N_VWrmsNorm(space->like, space->ones);

    return (double)space->n * a * b * (sum * sum / 2 - 1);
}

double firk_vector_dot(const firk_space *space, N_Vector x, N_Vector y)
{
    if (space->like->ops->nvdotprod)
        return N_VDotProd(x, y);
    if (!space->arrays)
        return dot_from_norms(space, x, y);

    const double *a = N_VGetArrayPointer(x), *b = N_VGetArrayPointer(y);
    double sum = 0;

    for (sunindextype i = 0; i < space->n; i++)
        sum += a[i] * b[i];
    return sum;
}
