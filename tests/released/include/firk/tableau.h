/* Butcher tableaux: the built-in families and users' own. */
#ifndef FIRK_TABLEAU_H
#define FIRK_TABLEAU_H

#include <firk/status.h>

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum {
    FIRK_RADAU = 0,   /* Radau IIA, order 2s - 1 */
    FIRK_GAUSS = 1,   /* order 2s */
    FIRK_LOBATTO = 2, /* Lobatto IIIC, order 2s - 2 */
    FIRK_RADAU_IA = 3 /* order 2s - 1 */
} firk_family;

/* Immutable once made, so threads may share one. */
typedef struct firk_tableau firk_tableau;

/*
 * The constructors keep no argument, and hand the caller a tableau to destroy. They fail with
 * FIRK_ERR_MEMORY, or with FIRK_ERR_ARGUMENT for a NULL or anything outside the limits below. Then
 * *tableau is NULL and, unless message is NULL, at most `size` bytes of it receive the cause.
 */

/* A built-in method with 1 to 9 stages (Lobatto IIIC from 2). */
FIRK_API firk_status firk_tableau_builtin(firk_tableau **tableau, firk_family family, int stages,
                                          char *message, size_t size);

/*
 * Copies A (by rows), b and c, for 1 to 32 stages and coefficients up to 1e8 in size. A NULL c
 * means the row sums of A.
 */
FIRK_API firk_status firk_tableau_create(firk_tableau **tableau, int stages, const double *A,
                                         const double *b, const double *c, char *message,
                                         size_t size);

/*
 * Reads a text file of at most 1 MB, with rows "c | A" and a last row "| b" within the same limits.
 * An unreadable file is FIRK_ERR_ARGUMENT too. A fault in the text is named by line and column.
 */
FIRK_API firk_status firk_tableau_read(firk_tableau **tableau, const char *path, char *message,
                                       size_t size);

/* Accepts NULL. */
FIRK_API void firk_tableau_destroy(firk_tableau *tableau);

/*
 * Returns the stage count, and lends the coefficients (A by rows) for the life of the tableau. Any
 * of A, b, c may be NULL. A NULL tableau gives 0 and NULLs.
 */
FIRK_API int firk_tableau_get(const firk_tableau *tableau, const double **A, const double **b,
                              const double **c);

#ifdef __cplusplus
}
#endif

#endif
