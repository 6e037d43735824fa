/* Computes the built-in methods from their nodes, in enough precision to round them correctly. */
#ifndef FIRK_METHOD_GENERATE_GENERATE_H
#define FIRK_METHOD_GENERATE_GENERATE_H

#include "method/tableau.h"

/* LAPACK stops at double precision, which the eigenvectors of nine stages would miss by 1e4. */
#ifdef __SIZEOF_FLOAT128__
__extension__ typedef __float128 wide;
#else
typedef long double wide;
#endif

enum {
    SIZE = FIRK_MAX_BUILTIN_STAGES
};

typedef struct {
    int rows, columns;
    wide at[SIZE][SIZE];
} matrix;

/* The fields of firk_scheme, with vectors as matrices of one row. */
typedef struct {
    firk_family family;
    int s, order, stage_order, degree, error_order, shifts;
    matrix A, b, c;
    matrix re, im, T, spread, filters;
    wide tau;
    matrix S, L, G;
    matrix legendre, end_slopes;
    wide defect_to_error, worst_point;
} method;

wide magnitude(wide x);
matrix product(const matrix *a, const matrix *b);
matrix inverse(const matrix *a);

/* P_k(2 tau - 1), and its derivative with respect to tau. */
wide legendre(int k, wide tau);
wide legendre_rate(int k, wide tau);

/* Each fills its part of a method from the parts before it. */
void compute_tableau(method *m);
void compute_spectrum(method *m);
void compute_triangular(method *m);
void compute_interpolant(method *m);

#endif
