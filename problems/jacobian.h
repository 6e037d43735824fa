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

/* Where a Jacobian is taken: that of f, or if yp is not NULL, dF/dy + cj dF/dy'. */
typedef struct {
    double t, cj;
    N_Vector y, yp, value; /* the last is f or F there */
    N_Vector tmp[3];
} jacobian_point;

/* The function of that Jacobian, at y and yp. */
static inline int evaluate_at(const problem *p, double t, N_Vector y, N_Vector yp, N_Vector out)
{
    return yp ? p->residual(t, y, yp, out, p->user_data) : p->rhs(t, y, out, p->user_data);
}

/* Fills a zeroed J, which has the pattern, by forward differences. */
int difference_jacobian(const problem *p, const jacobian_point *at, SUNMatrix J);

/* Accepts NULL. */
void free_groups(struct groups *g);

#endif
