#include "solvers/solver.h"

#include "solvers/krylov.h"

#include <firk/firk.h>

#include <stdarg.h>
#include <string.h>

#ifndef FIRK_CVODE_LIBRARY
const solver_kind cvode_kind = {.name = "cvode"};
const solver_kind dropin_kind = {.name = "dropin", .takes_options = true};
#endif
#ifndef FIRK_CVODES_LIBRARY
const solver_kind cvodes_kind = {.name = "cvodes", .manners = ~STATE_ALONE};
#endif
#ifndef FIRK_HAVE_ARKODE
const solver_kind arkode_kind = {.name = "arkode"};
#endif
#ifndef FIRK_HAVE_IDA
const solver_kind ida_kind = {.name = "ida"};
#endif

static const solver_kind *const kinds[] = {&firk_kind,   &dropin_kind, &cvode_kind,  &cvodes_kind,
                                           &arkode_kind, &ida_kind,    &radau5_kind, NULL};

static const char *const algebra_names[ALGEBRAS] = {
    "", "dense", "differences", "band", "klu", "gmres", "plain", "geometric", "boomeramg", "own"};

/* By their bits. */
static const char *const manner_names[] = {"perturbed",    "state",      "simultaneous",
                                           "uncontrolled", "polynomial", NULL};

static const solver_kind *find_kind(const char *name, char *message, size_t size)
{
    snprintf(message, size, "unknown solver '%s'; the solvers are", name);
    for (int i = 0; kinds[i]; i++) {
        if (same_name(kinds[i]->name, name))
            return kinds[i];
        append_text(message, size, "%s %s", i ? "," : "", kinds[i]->name);
    }
    return NULL;
}

static bool take_word(solver_spec *spec, const char *word)
{
    if (strchr(word, '=') && spec->kind->takes_options) {
        append_text(spec->options, sizeof spec->options, "%s ", word);
        return true;
    }
    for (algebra choice = ALGEBRA_DENSE; choice < ALGEBRAS; choice++)
        if (same_name(algebra_names[choice], word)) {
            spec->algebra = choice;
            if (!is_iterative(choice) && choice != ALGEBRA_DIFFERENCES && spec->kind->takes_options)
                append_text(spec->options, sizeof spec->options, "linear=%s ", word);
            return true;
        }
    for (int bit = 0; manner_names[bit]; bit++)
        if (same_name(manner_names[bit], word) && spec->kind->manners & 1U << bit) {
            spec->manner |= 1U << bit;
            return true;
        }
    return false;
}

static void refuse_word(const solver_spec *spec, const char *word, char *message, size_t size)
{
    snprintf(message, size, "%s takes", spec->kind->name);
    for (algebra choice = ALGEBRA_DENSE; choice < ALGEBRAS; choice++)
        append_text(message, size, "%s %s",
                    choice == ALGEBRA_DENSE ? ""
                    : choice + 1 < ALGEBRAS ? ","
                                            : " or",
                    algebra_names[choice]);
    for (int bit = 0; manner_names[bit]; bit++)
        if (spec->kind->manners & 1U << bit)
            append_text(message, size, ", %s", manner_names[bit]);
    append_text(message, size, "%s, not '%s'", spec->kind->takes_options ? ", and key=value" : "",
                word);
}

/* Tries the options on a solver, so that a misspelt one is reported before anything is timed. */
static bool options_are_valid(const char *options, char *message, size_t size)
{
    SUNContext context = problem_context();
    N_Vector y = context ? N_VNew_Serial(1, context) : NULL;
    firk_solver *solver = NULL;

    if (y)
        N_VConst(1, y);

    const bool valid = firk_create(&solver, problem_rhs, NULL, 0, y) == FIRK_OK &&
                       firk_set_options(solver, options) == FIRK_OK;

    snprintf(message, size, "%s", firk_message(solver));
    firk_destroy(solver);
    N_VDestroy(y);
    SUNContext_Free(&context);
    return valid;
}

bool parse_solver(const char *label, solver_spec *spec, char *message, size_t size)
{
    char words[LABEL_SIZE];
    char *rest = NULL;

    if (snprintf(words, sizeof words, "%s", label) >= (int)sizeof words) {
        snprintf(message, size, "a solver's name may have at most %d characters", LABEL_SIZE - 1);
        return false;
    }

    const char *word = strtok_r(words, ":", &rest);

    *spec = (solver_spec){.kind = find_kind(word ? word : "", message, size)};
    if (!spec->kind)
        return false;
    while ((word = strtok_r(NULL, ":", &rest)))
        if (!take_word(spec, word)) {
            refuse_word(spec, word, message, size);
            return false;
        }
    return !*spec->options || options_are_valid(spec->options, message, size);
}

const char *solver_missing(const solver_spec *spec)
{
    if (!spec->kind->solve)
        return "this build lacks it; it needs FIRK_PEERS=ON and SUNDIALS with KLU";

    const char *cause = spec->kind->missing ? spec->kind->missing() : NULL;

    return cause ? cause : preconditioner_missing(spec->algebra);
}

const char *solver_objection(const solver_spec *spec, const problem *p)
{
    const algebra choice = spec->algebra;
    const char *objection = spec->kind->objection ? spec->kind->objection(p, choice) : NULL;
    const bool needs_pattern =
        choice > ALGEBRA_DIFFERENCES && choice != ALGEBRA_PLAIN && choice != ALGEBRA_OWN;

    if (p->derivatives && !spec->kind->manners)
        return "it computes no derivatives";
    if (!p->derivatives && spec->manner)
        return "it is given only problems with derivatives";
    if (spec->manner & (problem_has_cost(p) ? PERTURBED | SIMULTANEOUS : POLYNOMIAL))
        return "that word is for the other kind of derivatives";
    if (!objection && needs_pattern && !problem_has_pattern(p))
        return "it needs a Jacobian or its pattern";
    return objection ? objection : preconditioner_objection(choice, p);
}

storage trial_storage(const trial *t)
{
    switch (t->spec->algebra) {
    case ALGEBRA_NATURAL:
        return t->p.shape.storage;
    case ALGEBRA_DENSE:
    case ALGEBRA_DIFFERENCES:
        return STORAGE_DENSE;
    case ALGEBRA_BAND:
        return STORAGE_BAND;
    default:
        return STORAGE_SPARSE;
    }
}

bool trial_gives_jacobian(const trial *t)
{
    return t->p.jacobian || trial_storage(t) == STORAGE_SPARSE;
}

bool trial_failed(trial *t, const char *format, ...)
{
    va_list values;

    va_start(values, format);
    vsnprintf(t->message, sizeof t->message, format, values);
    va_end(values);
    if (*t->p.state->fault)
        snprintf(t->message, sizeof t->message, "%s", t->p.state->fault);
    return false;
}
