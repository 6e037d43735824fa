/* The preconditioners that the benchmark offers to every solver alike. */
#ifndef FIRK_PRECONDITIONERS_PRECONDITIONER_H
#define FIRK_PRECONDITIONERS_PRECONDITIONER_H

#include "problems/problem.h"

/* P ~ M - gamma J. J comes as its values on the problem's pattern. */
typedef struct {
    /* Prepares a process, before any clock runs. May be NULL. */
    bool (*start)(void);
    /* Borrows the problem. Returns NULL when there is no memory. */
    void *(*open)(const problem *p);
    /* `renewed` says if J has changed since the last call. Returns false if that gives no P. */
    bool (*factor)(void *self, const double *J, bool renewed, double gamma);
    /* z = inv(P) r, in different arrays. */
    void (*solve)(void *self, const double *r, double *z);
    void (*close)(void *self);
} preconditioner_kind;

extern const preconditioner_kind ilu_kind, geometric_kind;

/* In a library of its own. */
extern const preconditioner_kind boomeramg_kind;

/* out = M - gamma J, on the pattern. */
static inline void newton_matrix(const problem *p, const double *J, double gamma, double *out)
{
    const sparse_rows *A = &p->pattern, *M = &p->mass;

    for (int i = 0; i < A->n; i++) {
        int next = M->n ? M->starts[i] : 0;

        for (int k = A->starts[i]; k < A->starts[i + 1]; k++) {
            const int j = A->columns[k];
            const bool in_mass = M->n && next < M->starts[i + 1] && M->columns[next] == j;

            out[k] = (in_mass ? M->values[next++] : !M->n && j == i) - gamma * J[k];
        }
    }
}

#endif
