/*
 * Arithmetic on blocks. Results do not depend on the number of threads, and each function that
 * returns a number makes one global reduction where the vectors allow it.
 */
#ifndef FIRK_BASE_VECTOR_H
#define FIRK_BASE_VECTOR_H

#include "base/space.h"

/* The most columns in one operation. */
enum {
    FIRK_MAX_COLUMNS = 32
};

/* These act on `count` columns, and out may be one of the inputs. */
void firk_zero(const firk_space *space, int count, firk_block out);
void firk_copy(const firk_space *space, int count, firk_block out, firk_block x);
void firk_scale(const firk_space *space, int count, firk_block out, double a, firk_block x);
/* out = a x + b y */
void firk_sum(const firk_space *space, int count, firk_block out, double a, firk_block x, double b,
              firk_block y);
/* out_j = d x_j entry by entry, for one column d */
void firk_multiply(const firk_space *space, int count, firk_block out, firk_block d, firk_block x);

/* out = 1 / x entry by entry, for one column without zeros */
void firk_reciprocal(const firk_space *space, firk_block out, firk_block x);

/* Scales the entries of an array or an MPI vector by factors near 1, so that sums cancel less. */
void firk_roughen(const firk_space *space, firk_block x);
/* out = |x| entry by entry, for one column */
void firk_magnitude(const firk_space *space, firk_block out, firk_block x);
typedef enum {
    FIRK_LESSER = -1,
    FIRK_LARGER = 1
} firk_which;

/* Keeps the lesser or the larger of out and x, entry by entry, for one column without signs. */
void firk_extreme(const firk_space *space, firk_block out, firk_which which, firk_block x);
/* out = x / (a |y| + b |z|) entry by entry, and 0 where all three are. out must not be x or z. */
void firk_quotient(const firk_space *space, firk_block out, firk_block x, double a, firk_block y,
                   double b, firk_block z);

/* A small matrix by rows: entry (i, j) is at[i columns + j]. */
typedef struct {
    int rows, columns;
    const double *at;
} firk_coefficients;

/* out_i = sum_j C_ij in_j. In all three, out must not overlap in. */
void firk_combine(const firk_space *space, firk_block out, firk_coefficients C, firk_block in);
/* out_i += sum_j C_ij in_j */
void firk_combine_add(const firk_space *space, firk_block out, firk_coefficients C, firk_block in);
/* out_i = base + sum_j C_ij in_j, for one column base outside out */
void firk_combine_onto(const firk_space *space, firk_block out, firk_block base,
                       firk_coefficients C, firk_block in);

/* The root mean square of weights x_j over all entries of `count` columns. NaN stays NaN. */
double firk_norm(const firk_space *space, int count, firk_block x, firk_block weights);
/* The same for each column by itself. */
void firk_norms(const firk_space *space, int count, firk_block x, firk_block weights,
                double *norms);

/* The quotients of firk_secant_squares stay below this, so that their squares cannot overflow. */
#define FIRK_LARGEST_QUOTIENT 1e30

/* (x + b z) / (floor + a |x - last|) entry by entry, where floor is one column. */
typedef struct {
    firk_block x, z, last, floor;
    double a, b;
} firk_secant;

/* The mean square of that quotient in each column. Overwrites count + 1 columns of scratch. */
void firk_secant_squares(const firk_space *space, int count, const firk_secant *quotient,
                         firk_block scratch, double *means);

/* sum_j <x_j, y_j> */
double firk_dot(const firk_space *space, int count, firk_block x, firk_block y);

/*
 * dots[k] = sum_j <weights x_j, weights y_(k count + j)>, for m sets of `count` columns in y. May
 * overwrite `count` columns of scratch.
 */
void firk_weighted_dots(const firk_space *space, int count, firk_block x, firk_block y, int m,
                        firk_block weights, firk_block scratch, double *dots);

/* The index of the largest |weights_i x_i|, or -1 if that is unknown. */
sunindextype firk_largest(const firk_space *space, firk_block x, firk_block weights);

/* Whether one column is free of NaN and infinity. If not, *where is an index, or -1 if unknown. */
bool firk_is_finite(const firk_space *space, firk_block x, sunindextype *where);

#endif
