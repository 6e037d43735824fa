/* A Butcher tableau, and the marks that pick a form of its stage equations. */
#ifndef FIRK_METHOD_TABLEAU_H
#define FIRK_METHOD_TABLEAU_H

#include "base/error.h"

#include <firk/tableau.h>

#include <stdbool.h>
#include <stdint.h>

enum {
    FIRK_FAMILIES = 4,
    FIRK_MAX_BUILTIN_STAGES = 9,
    FIRK_MAX_ONE_LEVEL_STAGES = 5, /* more converge too slowly with one real shift */
    FIRK_MAX_STAGES = 32
};

/* No method comes near this, and below it products of coefficients stay finite. */
#define FIRK_LARGEST_COEFFICIENT 1e8

struct firk_tableau {
    int s;
    const double *A; /* s x s, by rows */
    const double *b, *c;
    bool builtin;
    firk_family family; /* if builtin */
};

/* A static tableau, or NULL if the family has no member with s stages. */
const firk_tableau *firk_builtin_tableau(firk_family family, int s);

/* "radau", "gauss", "lobatto" or "radau-ia". */
const char *firk_family_name(firk_family family);

/* Whether each stage depends only on those before it. */
bool firk_is_explicit(const firk_tableau *tableau);

/* Bit i is set if the unknown of stage i is its value ('v'), and clear if its slope ('s'). */
typedef uint32_t firk_marks;

/* The set of all s stages. */
static inline firk_marks firk_all_stages(int s)
{
    return (firk_marks)((UINT64_C(1) << s) - 1);
}

/* A form as the user names it, before the stage count is known. */
typedef struct {
    enum {
        FIRK_FORM_AUTO,
        FIRK_FORM_VALUES,
        FIRK_FORM_SLOPES,
        FIRK_FORM_MIXED,
        FIRK_FORM_SPELLED
    } kind;
    int stages;       /* the stage count that the name fixes (marks and "3.18"), or 0 */
    firk_marks marks; /* if spelled */
} firk_form;

/* Reads "auto", "values", "slopes", "mixed", "3.6", "3.7", "3.18" or marks, in any letter case. */
firk_status firk_form_parse(firk_form *form, const char *text, firk_error *error);

/* The marks of a form for s stages. Those of "auto" are the slopes'. */
firk_marks firk_form_marks(firk_form form, int s);

/* Writes "slopes", "values", "mixed" or else the marks, into FIRK_MAX_STAGES + 1 bytes. */
void firk_marks_name(firk_marks marks, int s, char *name);

#endif
