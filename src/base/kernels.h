/* The loops behind vector.h, over entries [begin, end) of contiguous columns. */
#ifndef FIRK_BASE_KERNELS_H
#define FIRK_BASE_KERNELS_H

#include "base/vector.h"

/* The operands of one loop. Each kernel says which it reads. */
typedef struct {
    size_t stride;
    int count, sets;
    double *out, *other;
    const double *x, *y, *z;
    double a, b;
    firk_coefficients C;
    const double *D, *weights, *factors;
    size_t y_stride;             /* for combine; 0 if y is one column for all */
    size_t x_stride, out_stride; /* for combine and correct, where either may be a tile */
} firk_loop;

/* begin and end are multiples of FIRK_LANES. A kernel that reduces writes to sums. */
typedef void (*firk_kernel)(const firk_loop *loop, size_t begin, size_t end, double *sums);

typedef struct {
    firk_kernel sum;              /* out_j = a x_j + b y_j; a NULL y counts as zero */
    firk_kernel multiply;         /* out_j = y x_j */
    firk_kernel combine;          /* out_i = y_i + sum_j C_ij (x_j + b z_j); NULL counts as zero */
    firk_kernel correct;          /* out += d = C x, other += D x, and sums[0] = |weights d|^2 */
    firk_kernel correct_by_blend; /* the same for sum_k factors_k x_k, over `sets` blocks x_k */
    firk_kernel squares;          /* sums[j] = |weights x_j|^2 */
    firk_kernel dot; /* sums[k] = sum_j <x_j, y_(k count + j)>, with weights on both if not NULL */
    firk_kernel secant; /* sums[j] = |(x_j + b z_j) / (weights + a |x_j - y_j|)|^2 */
} firk_kernel_table;

extern const firk_kernel_table firk_kernels;

enum {
    /* Four such columns, as in most loops, are worth a second thread. */
    FIRK_LONG_COLUMN = FIRK_THREADED_ENTRIES / 4
};

void firk_run_in_pieces(const firk_space *space, firk_kernel kernel, const firk_loop *loop,
                        int sum_count, double *sums);

/* Runs a kernel over whole columns. */
static inline void firk_run(const firk_space *space, firk_kernel kernel, firk_loop *loop,
                            int sum_count, double *sums)
{
    loop->stride = loop->out_stride = space->stride;
    if (space->stride < FIRK_LONG_COLUMN)
        kernel(loop, 0, space->stride, sums);
    else
        firk_run_in_pieces(space, kernel, loop, sum_count, sums);
}

#endif
