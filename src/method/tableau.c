/* The tableaux that users hold: built-in ones, which are static, and copies of their own. */
#include "method/tableau.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    firk_tableau tableau;
    double coefficients[]; /* A, b and c */
} owned_tableau;

static firk_status refuse_null(char *message, size_t size)
{
    firk_format(message, size, "the tableau's address, A and b must not be NULL");
    return FIRK_ERR_ARGUMENT;
}

firk_status firk_tableau_builtin(firk_tableau **tableau, firk_family family, int stages,
                                 char *message, size_t size)
{
    if (!tableau)
        return refuse_null(message, size);
    *tableau = NULL;
    if ((unsigned)family >= FIRK_FAMILIES) {
        firk_format(message, size, "there is no family with the number %d", (int)family);
        return FIRK_ERR_ARGUMENT;
    }

    const firk_tableau *builtin = firk_builtin_tableau(family, stages);
    if (!builtin) {
        firk_format(message, size, "%s has %d to %d stages, not %d", firk_family_name(family),
                    firk_builtin_tableau(family, 1) ? 1 : 2, FIRK_MAX_BUILTIN_STAGES, stages);
        return FIRK_ERR_ARGUMENT;
    }

    *tableau = malloc(sizeof **tableau);
    if (!*tableau) {
        firk_format(message, size, "out of memory for a tableau");
        return FIRK_ERR_MEMORY;
    }
    **tableau = *builtin;
    return FIRK_OK;
}

static bool all_in_range(const char *name, const double *x, int count, char *message, size_t size)
{
    for (int k = 0; x && k < count; k++) {
        if (!isfinite(x[k]) || fabs(x[k]) > FIRK_LARGEST_COEFFICIENT) {
            firk_format(message, size,
                        "%s[%d] is %g; a coefficient must be finite and at most %g in size", name,
                        k, x[k], FIRK_LARGEST_COEFFICIENT);
            return false;
        }
    }
    return true;
}

firk_status firk_tableau_create(firk_tableau **tableau, int stages, const double *A,
                                const double *b, const double *c, char *message, size_t size)
{
    if (tableau)
        *tableau = NULL;
    if (!tableau || !A || !b)
        return refuse_null(message, size);
    if (stages < 1 || stages > FIRK_MAX_STAGES) {
        firk_format(message, size, "a tableau has 1 to %d stages, not %d", FIRK_MAX_STAGES, stages);
        return FIRK_ERR_ARGUMENT;
    }
    if (!all_in_range("A", A, stages * stages, message, size) ||
        !all_in_range("b", b, stages, message, size) ||
        !all_in_range("c", c, stages, message, size))
        return FIRK_ERR_ARGUMENT;

    const size_t s = (size_t)stages;
    owned_tableau *owned = calloc(1, sizeof *owned + s * (s + 2) * sizeof(double));
    if (!owned) {
        firk_format(message, size, "out of memory for a tableau");
        return FIRK_ERR_MEMORY;
    }

    double *own_A = owned->coefficients, *own_b = own_A + s * s, *own_c = own_b + s;
    memcpy(own_A, A, s * s * sizeof *A);
    memcpy(own_b, b, s * sizeof *b);
    if (c)
        memcpy(own_c, c, s * sizeof *c);
    else
        for (size_t k = 0; k < s * s; k++)
            own_c[k / s] += A[k];
    owned->tableau = (firk_tableau){.s = stages, .A = own_A, .b = own_b, .c = own_c};
    *tableau = &owned->tableau;
    return FIRK_OK;
}

void firk_tableau_destroy(firk_tableau *tableau)
{
    free(tableau);
}

int firk_tableau_get(const firk_tableau *tableau, const double **A, const double **b,
                     const double **c)
{
    if (A)
        *A = tableau ? tableau->A : NULL;
    if (b)
        *b = tableau ? tableau->b : NULL;
    if (c)
        *c = tableau ? tableau->c : NULL;
    return tableau ? tableau->s : 0;
}

bool firk_is_explicit(const firk_tableau *tableau)
{
    for (int i = 0; i < tableau->s; i++)
        for (int j = i; j < tableau->s; j++)
            if (tableau->A[i * tableau->s + j] != 0)
                return false;
    return true;
}
