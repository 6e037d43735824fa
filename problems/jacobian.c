#include "jacobian.h"

#include "callbacks.h"
#include "entries.h"

#include <sunmatrix/sunmatrix_sparse.h>

void write_pattern(const sparse_rows *pattern, SUNMatrix A)
{
    for (int i = 0; i <= pattern->n; i++)
        SM_INDEXPTRS_S(A)[i] = pattern->starts[i];
    for (int k = 0; k < pattern->starts[pattern->n]; k++)
        SM_INDEXVALS_S(A)[k] = pattern->columns[k];
}

static bool has_pattern(const sparse_rows *pattern, SUNMatrix A)
{
    const sunindextype *starts = SM_INDEXPTRS_S(A), *columns = SM_INDEXVALS_S(A);
    const int count = pattern->starts[pattern->n];
    sunindextype differences = 0;

    for (int i = 0; i <= pattern->n; i++)
        differences |= starts[i] ^ pattern->starts[i];
    if (differences)
        return false;
    for (int k = 0; k < count; k++)
        differences |= columns[k] ^ pattern->columns[k];
    return !differences;
}

double *problem_entry(const problem *p, SUNMatrix A, sunindextype i, sunindextype j)
{
    const entries all = entries_of(A);

    if (all.columns) {
        const int k = find_entry(&p->pattern, i, j);

        return k < 0 ? NULL : &all.values[k];
    }
    if (A->ops->getid(A) == SUNMATRIX_BAND && (i - j > p->lower || j - i > p->upper))
        return NULL;
    return &all.values[i + j * all.stride];
}

static int call(const problem *p, const jacobian_point *at, SUNMatrix J)
{
    const N_Vector *tmp = at->tmp;

    if (at->yp)
        return p->residual_jacobian(at->t, at->cj, at->y, at->yp, at->value, J, p->user_data,
                                    tmp[0], tmp[1], tmp[2]);
    return p->jacobian(at->t, at->y, at->value, J, p->user_data, tmp[0], tmp[1], tmp[2]);
}

/* Calls the problem's Jacobian on a matrix of its own shape. */
static int fill_scratch(const problem *p, const jacobian_point *at)
{
    problem_state *state = p->state;

    if (!state->scratch)
        state->scratch = new_matrix(p->shape, p->context);
    if (!state->scratch) {
        problem_fault(p, "out of memory for the Jacobian");
        return -1;
    }
    clear_matrix(state->scratch);

    const int code = call(p, at, state->scratch);
    const sunindextype line = code ? -1 : malformed_line(state->scratch);

    if (line < 0)
        return code;
    problem_fault(p, "its Jacobian has a pointer or an index out of range in %s %ld",
                  p->shape.by_columns ? "column" : "row", (long)line);
    return -1;
}

typedef struct {
    const problem *p;
    SUNMatrix J;
} destination;

static bool add_entry(void *data, sunindextype i, sunindextype j, double value)
{
    const destination *to = data;
    double *entry = value == 0 ? NULL : problem_entry(to->p, to->J, i, j);

    if (entry)
        *entry += value;
    return entry || value == 0 ||
           problem_fault(to->p,
                         "the Jacobian's entry (%ld, %ld) lies outside its pattern at the start; "
                         "give the whole pattern with firk_problem_set_pattern",
                         (long)i, (long)j);
}

static int fill(const problem *p, const jacobian_point *at, SUNMatrix J)
{
    const storage wanted = shape_of(J).storage;
    const bool has_callback = at->yp ? p->residual_jacobian != NULL : p->jacobian != NULL;

    if (has_callback && wanted == p->shape.storage &&
        (wanted != STORAGE_SPARSE || p->state->fills_the_pattern)) {
        const int code = call(p, at, J);

        if (code || wanted != STORAGE_SPARSE || has_pattern(&p->pattern, J))
            return code;
        p->state->fills_the_pattern = false;
        clear_matrix(J);
    }
    if (wanted == STORAGE_SPARSE)
        write_pattern(&p->pattern, J);
    if (!has_callback)
        return difference_jacobian(p, at, J);

    const int code = fill_scratch(p, at);

    return code || visit_entries(p->state->scratch, add_entry, &(destination){p, J}) ? code : -1;
}

int problem_jacobian(double t, N_Vector y, N_Vector f, SUNMatrix J, void *data, N_Vector tmp1,
                     N_Vector tmp2, N_Vector tmp3)
{
    return fill(data, &(jacobian_point){problem_time(data, t), 0, y, NULL, f, {tmp1, tmp2, tmp3}},
                J);
}

int problem_residual_jacobian(double t, double cj, N_Vector y, N_Vector yp, N_Vector r, SUNMatrix A,
                              void *data, N_Vector tmp1, N_Vector tmp2, N_Vector tmp3)
{
    return fill(data, &(jacobian_point){problem_time(data, t), cj, y, yp, r, {tmp1, tmp2, tmp3}},
                A);
}

/* Leaves the Jacobian at the start in the scratch matrix. */
static bool evaluate_at_start(const problem *p)
{
    N_Vector y = problem_vector(p, p->context),
             yp = p->residual_jacobian ? problem_slope(p, p->context) : NULL;
    N_Vector *work = y && (yp || !p->residual_jacobian) ? N_VCloneVectorArray(4, y) : NULL;
    const double cj = 1 / (p->t_end - p->t0);
    int code = work ? evaluate_at(p, p->t0, y, yp, work[3]) : 0;

    if (!work)
        problem_fault(p, "out of memory for %ld unknowns", (long)p->n);
    else if (code)
        problem_fault(p, "its %s returns %d at the start", yp ? "residual" : "f", code);
    else if ((code = fill_scratch(
                  p, &(jacobian_point){p->t0, cj, y, yp, work[3], {work[0], work[1], work[2]}})))
        problem_fault(p, "its Jacobian returns %d at the start", code);
    if (work)
        N_VDestroyVectorArray(work, 4);
    N_VDestroy(yp);
    N_VDestroy(y);
    return work && code == 0;
}

/* The pattern holds what was given as one, and what J stores before and after its callback. */
static bool gather_pattern(problem *p)
{
    const bool sparse = p->shape.storage == STORAGE_SPARSE;
    SUNMatrix J = sparse || !p->given_pattern ? p->state->scratch : NULL;
    bool fits = rows_from_patterns(&p->pattern, (int)p->n, p->given_pattern, J, &p->mass);

    if (fits && sparse && (p->jacobian || p->residual_jacobian)) {
        sparse_rows before = p->pattern;

        if (!evaluate_at_start(p))
            return false;
        fits = rows_from_patterns(&p->pattern, (int)p->n, J, NULL, &before);
        free_rows(&before);
        p->state->fills_the_pattern = fits && !p->shape.by_columns && has_pattern(&p->pattern, J);
    }
    return fits || problem_fault(p, "its pattern is too large, or there is no memory for it");
}

static void measure_band(problem *p)
{
    const sparse_rows *A = &p->pattern;

    p->lower = p->shape.lower;
    p->upper = p->shape.upper;
    for (int i = 0; i < A->n; i++) {
        const int first = A->columns[A->starts[i]], last = A->columns[A->starts[i + 1] - 1];

        p->lower = i - first > p->lower ? i - first : p->lower;
        p->upper = last - i > p->upper ? last - i : p->upper;
    }
}

bool settle_pattern(problem *p)
{
    p->lower = p->upper = p->n - 1;
    if (!p->state->scratch && !p->given_pattern)
        return true;
    if (!p->state->scratch)
        p->shape.storage = STORAGE_SPARSE;
    if (!gather_pattern(p))
        return false;
    measure_band(p);

    /* A large run should not carry matrices that it may never need. */
    drop_given_pattern(p);
    SUNMatDestroy(p->state->scratch);
    p->state->scratch = NULL;
    return true;
}

void drop_given_pattern(problem *p)
{
    if (p->given_pattern != p->state->scratch)
        SUNMatDestroy(p->given_pattern);
    p->given_pattern = NULL;
}
