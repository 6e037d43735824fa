#include "base/space.h"

#include "base/simd.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum {
    CACHE_LINE = 64,
    /* Columns a multiple of this many numbers apart would compete for the same cache sets. */
    CRITICAL_STRIDE = 256
};

static bool is_contiguous(N_Vector v)
{
    if (!v->ops->nvgetvectorid || !v->ops->nvcloneempty || !v->ops->nvsetarraypointer)
        return false;
    const N_Vector_ID id = N_VGetVectorID(v);
    return id == SUNDIALS_NVEC_SERIAL || id == SUNDIALS_NVEC_OPENMP || id == SUNDIALS_NVEC_PTHREADS;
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
                  {ops->nvdotprod, "N_VDotProd"},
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

    space->contiguous = is_contiguous(like);
    space->serial = space->contiguous && N_VGetVectorID(like) == SUNDIALS_NVEC_SERIAL;
    space->stride = padded_length(space->n);
    if (space->contiguous && !N_VGetArrayPointer(like))
        return firk_fail(error, FIRK_ERR_ARGUMENT, "y0 is an empty vector, without data");
    space->like = space->contiguous ? clone_empty(like) : firk_clone(like);
    if (!space->like || (space->contiguous && !make_shells(space)))
        return firk_no_memory(error, "vectors");
    return FIRK_OK;
}

void firk_space_free(firk_space *space)
{
    if (space->serial)
        free(space->shells[0]);
    for (int i = 0; i < FIRK_SHELLS && !space->serial; i++)
        if (space->shells[i])
            N_VDestroy(space->shells[i]);
    if (space->like)
        N_VDestroy(space->like);
    *space = (firk_space){0};
}

firk_status firk_space_check(const firk_space *space, N_Vector v, const char *name,
                             firk_error *error)
{
    if (!v || !v->ops)
        return firk_fail(error, FIRK_ERR_ARGUMENT, "%s is NULL", name);
    if (v->ops->nvlinearsum != space->like->ops->nvlinearsum)
        return firk_fail(error, FIRK_ERR_ARGUMENT, "%s is another kind of vector than y0", name);

    const sunindextype n = space->serial ? NV_LENGTH_S(v) : N_VGetLength(v);
    if (n != space->n)
        return firk_fail(error, FIRK_ERR_ARGUMENT, "%s has %lld components, but y0 has %lld", name,
                         (long long)n, (long long)space->n);
    if (space->contiguous && !(space->serial ? NV_DATA_S(v) : N_VGetArrayPointer(v)))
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
    unsigned char *bytes = calloc(count * sizeof(double) + CACHE_LINE, 1);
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

void firk_import(const firk_space *space, firk_block out, N_Vector in)
{
    if (space->contiguous)
        memmove(out.data, numbers(space, in), (size_t)space->n * sizeof(double));
    else
        N_VScale(1, in, out.vectors[0]);
}

void firk_export(const firk_space *space, N_Vector out, firk_block in)
{
    if (space->contiguous)
        memmove(numbers(space, out), in.data, (size_t)space->n * sizeof(double));
    else
        N_VScale(1, in.vectors[0], out);
}
