/*
 * The vectors of one problem. SUNDIALS's serial, OpenMP and Pthreads vectors, as it ships them, are
 * contiguous: the library keeps their numbers in its own arrays and runs its own loops. All others
 * are cloned and used through N_V*, and only matrices reach into their arrays, if they have any.
 */
#ifndef FIRK_BASE_SPACE_H
#define FIRK_BASE_SPACE_H

#include "base/error.h"
#include "base/team.h"

#include <nvector/nvector_serial.h>

#include <stdbool.h>

/* One or more consecutive vectors ("columns"). A small handle, passed by value. */
typedef struct {
    double *data;      /* contiguous: column j starts at data + j stride; else NULL */
    N_Vector *vectors; /* otherwise: column j is vectors[j] */
} firk_block;

/* A shell is an N_Vector without numbers, through which a callback sees one column. */
enum {
    FIRK_SHELL_Y,       /* the argument of f */
    FIRK_SHELL_F,       /* its result */
    FIRK_SHELL_POINT_Y, /* the point at which J is taken */
    FIRK_SHELL_POINT_F,
    FIRK_SHELL_YP, /* y' in each of the two, for a residual */
    FIRK_SHELL_POINT_YP,
    FIRK_SHELL_A, /* three for any other use */
    FIRK_SHELL_B,
    FIRK_SHELL_C,
    FIRK_SHELLS
};

typedef struct {
    bool contiguous;
    bool serial;    /* and contiguous */
    bool arrays;    /* each vector is one array of n numbers, contiguous or not */
    bool custom;    /* of an unknown kind, whose array is used only if the user asks for a matrix */
    sunindextype n; /* the global length */
    size_t stride;  /* at least n, in whole firk_lanes; the padding always holds zeros */
    int threads;    /* the most that a loop may use, at least 1 */
    firk_team *team, own_team; /* the first points to the second, so a space must not be moved */
    N_Vector like;             /* a vector of the user's kind, to clone; holds no lasting numbers */
    N_Vector ones;             /* for vectors with neither N_VDotProd nor an array */
    N_Vector shells[FIRK_SHELLS];
} firk_space;

/* From this size on a system is taken for a mesh. Below it, any factors are cheap. */
static inline bool firk_is_large(const firk_space *space)
{
    return space->n >= 2000;
}

/* firk_space_free accepts a zeroed or half-built space. */
firk_status firk_space_init(firk_space *space, N_Vector like, firk_error *error);
void firk_space_free(firk_space *space);

/* N_VClone, but NULL without memory. SUNDIALS 6 would crash, and 7 return a vector with no array.
 */
N_Vector firk_clone(N_Vector like);

/* Refuses a user's vector that is NULL or of another kind or length, calling it `name`. */
firk_status firk_space_check(const firk_space *space, N_Vector v, const char *name,
                             firk_error *error);

/* `count` zeroed columns, all or none. firk_block_free accepts and leaves a zeroed handle. */
firk_status firk_block_alloc(const firk_space *space, int count, firk_block *block,
                             firk_error *error);
void firk_block_free(firk_block *block);

static inline bool firk_block_exists(firk_block block)
{
    return block.data || block.vectors;
}

/* The columns of a block from j on. */
static inline firk_block firk_column(const firk_space *space, firk_block block, int j)
{
    if (space->contiguous)
        return (firk_block){block.data + (size_t)j * space->stride, NULL};
    return (firk_block){NULL, block.vectors + j};
}

/* The n numbers of column j. Needs space->arrays. */
static inline double *firk_array(const firk_space *space, firk_block block, int j)
{
    return block.vectors ? N_VGetArrayPointer(block.vectors[j])
                         : block.data + (size_t)j * space->stride;
}

/* The column of the block whose firk_array this is. */
static inline firk_block firk_column_of(const firk_space *space, firk_block block, double *array)
{
    if (space->contiguous)
        return (firk_block){array, NULL};
    while (firk_array(space, block, 0) != array)
        block.vectors++;
    return block;
}

/* The first column as an N_Vector of the user's kind, valid until that shell is used again. */
static inline N_Vector firk_view(const firk_space *space, firk_block block, int shell)
{
    if (block.vectors)
        return block.vectors[0];
    if (space->serial)
        NV_DATA_S(space->shells[shell]) = block.data;
    else
        N_VSetArrayPointer(block.data, space->shells[shell]);
    return space->shells[shell];
}

/* Copy one column from and to a user's vector, which has no padding. */
void firk_import(const firk_space *space, firk_block out, N_Vector in);
void firk_export(const firk_space *space, N_Vector out, firk_block in);

/* N_VDotProd, for vectors without that operation too. May overwrite space->like. */
double firk_vector_dot(const firk_space *space, N_Vector x, N_Vector y);

#endif
