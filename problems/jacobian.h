/* A problem's Jacobian in whichever storage a solver wants it. */
#ifndef FIRK_PROBLEMS_JACOBIAN_H
#define FIRK_PROBLEMS_JACOBIAN_H

#include "problem.h"

/* Finds the pattern and the bandwidths of a described problem, or records why it cannot. */
bool settle_pattern(problem *p);
void drop_given_pattern(problem *p);

/* Writes the indices of the pattern into a compressed-row matrix that has room for them. */
void write_pattern(const sparse_rows *pattern, SUNMatrix A);

/* Where a matrix from problem_matrix keeps entry (i, j), or NULL. A sparse one has the pattern. */
double *problem_entry(const problem *p, SUNMatrix A, sunindextype i, sunindextype j);

/* Fills a zeroed J, which has the pattern, by forward differences from f = f(t, y). */
int difference_jacobian(const problem *p, double t, N_Vector y, N_Vector f, SUNMatrix J,
                        N_Vector moved, N_Vector changed);

/* Accepts NULL. */
void free_groups(struct groups *g);

#endif
