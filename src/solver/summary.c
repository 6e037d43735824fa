/* The statistics, for people. */
#include "solver/solver.h"

enum {
    LABEL_WIDTH = 22
};

/* Passing one jump or one sharp turn takes a few dozen failures or held steps. */
static const long telling_count = 50;

static const struct {
    firk_count which;
    bool always; /* shown even when it is 0 */
    const char *words;
} lines[] = {
    {FIRK_STEPS, true, "steps"},
    {FIRK_DAMPING_STEPS, false, "  for damping"},
    {FIRK_CERTIFIED_STEPS, false, "  certified"},
    {FIRK_PAIR_STEPS, false, "  from the pair"},
    {FIRK_ERROR_FAILURES, true, "error test failures"},
    {FIRK_SOLVE_FAILURES, true, "stage solve failures"},
    {FIRK_ITERATIONS, true, "Newton iterations"},
    {FIRK_RHS_EVALS, true, "calls of f"},
    {FIRK_DIFFERENCE_EVALS, false, "  for differences"},
    {FIRK_JACOBIANS, true, "Jacobians"},
    {FIRK_LINEAR_SETUPS, true, "Newton matrices"},
    {FIRK_FACTORIZATIONS, true, "factorizations"},
    {FIRK_LINEAR_SOLVES, true, "linear solves"},
    {FIRK_KRYLOV_ITERATIONS, false, "Krylov iterations"},
    {FIRK_KRYLOV_FAILURES, false, "Krylov failures"},
    {FIRK_PREC_SETUPS, false, "preconditioner set-ups"},
    {FIRK_PREC_SOLVES, false, "preconditioner solves"},
    {FIRK_JTIMES_SETUPS, false, "product set-ups"},
    {FIRK_JTIMES_EVALS, false, "products J v"},
    {FIRK_ROOT_EVALS, false, "calls of g"},
    {FIRK_PROJECTIONS, false, "projections"},
    {FIRK_PROJECTION_FAILURES, false, "projection failures"},
};

static void print_method(firk_solver *solver, FILE *file)
{
    static const char *const keys[] = {"method", "form", "stop", "system", "linear"};

    fputc(' ', file);
    for (size_t i = 0; i < sizeof keys / sizeof keys[0]; i++)
        fprintf(file, " %s=%s", keys[i], firk_get_option(solver, keys[i]));
    fprintf(file, "; %ld stages and order %ld at the end\n", firk_get_count(solver, FIRK_STAGES),
            firk_get_count(solver, FIRK_ORDER));
}

static void print_quantity(const firk_solver *solver, FILE *file, const char *words,
                           firk_quantity which)
{
    char number[FIRK_OPTION_SIZE];

    firk_format(number, sizeof number, "%.10g", firk_get_quantity(solver, which));
    fprintf(file, "  %-*s %s\n", LABEL_WIDTH, words, number);
}

static void print_advice(const firk_solver *solver, FILE *file)
{
    const long *counts = solver->model.counts, steps = counts[FIRK_STEPS];
    const firk_model *model = &solver->model;
    const long held = solver->trajectory.held_steps + counts[FIRK_SOLVE_FAILURES];

    if (held >= telling_count && 2 * held > steps)
        fprintf(file,
                "  The iteration held the steps down. That is normal for a sharply nonlinear f;\n"
                "  otherwise %s.\n",
                firk_suspect(solver));
    if (counts[FIRK_ERROR_FAILURES] >= telling_count && 2 * counts[FIRK_ERROR_FAILURES] > steps)
        fputs("  The error test often failed: f may have jumps or noise. log=FILE shows where.\n",
              file);
    if (3 * counts[FIRK_KRYLOV_FAILURES] > counts[FIRK_LINEAR_SOLVES])
        fputs("  The Krylov solver often fell short: it needs a better preconditioner.\n", file);
    if (!model->jacobian && !solver->settings.check_jacobian && counts[FIRK_JACOBIANS] > 0 &&
        2 * counts[FIRK_DIFFERENCE_EVALS] > counts[FIRK_RHS_EVALS])
        fputs(
            "  Most calls of f were for differences: a Jacobian or its pattern would save them.\n",
            file);
}

firk_status firk_print_statistics(firk_solver *solver, FILE *file)
{
    FIRK_TRY(firk_admit(solver, FIRK_WORKING));
    if (!file)
        return firk_fail(&solver->model.error, FIRK_ERR_ARGUMENT, "the file is NULL");

    print_method(solver, file);
    print_quantity(solver, file, "time reached", FIRK_TIME);
    print_quantity(solver, file, "last step size", FIRK_LAST_STEP);
    for (size_t i = 0; i < sizeof lines / sizeof lines[0]; i++) {
        const long count = firk_get_count(solver, lines[i].which);

        if (count != 0 || lines[i].always)
            fprintf(file, "  %-*s %ld\n", LABEL_WIDTH, lines[i].words, count);
    }
    print_advice(solver, file);
    if (fflush(file) == 0 && !ferror(file))
        return FIRK_OK;
    return firk_fail(&solver->model.error, FIRK_ERR_ARGUMENT, "the file cannot be written");
}
