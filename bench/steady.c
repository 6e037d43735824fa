/* firk steady: marches a problem, with its time frozen at the end, to a steady state. */
#include "cli/catalogue.h"
#include "cli/output.h"
#include "problems/callbacks.h"
#include "subcommands.h"

#include <firk/steady.h>

#include <limits.h>
#include <math.h>
#include <string.h>

/* Its reference is its steady state, which is not so for the other problems. */
static const char default_problem[] = "saturation2d";

static const flag flags[] = {
    {"grid", "N", "points along each axis, for a problem with a grid"},
    {"rtol", "R", "relative tolerance on the distance to the steady state (default 1e-8)"},
    {"atol", "A", "absolute tolerance (default 1e-10)"},
    {"theta", "THETA", "the Rosenbrock parameter (default 1)"},
    {"step", "H", "the first pseudo-time step (default: automatic)"},
    {"growth", "G", "the most by which a step may grow; 1 fixes it (default 10)"},
    {"newton", NULL, "infinite fixed steps: Newton's method, for comparison"},
    {"jacobian", "analytic|pattern", "the exact Jacobian, or differences on its pattern"},
    {"jacobian-reuse", "K", "approximate the Jacobian by keeping it for K steps (default 1)"},
    {"linear", "NAME", "auto, dense, band, klu, supernodal, multigrid or krylov"},
    {"max-steps", "K", "give up after K steps (default 1000, or 50 with --newton)"},
    {0}};

static const char *const jacobian_names[] = {"analytic", "pattern", NULL};

enum {
    NEWTON_STEPS = 50,
    SHOWN_STEPS = 50, /* after these, only every so many */
    SHOWN_UNKNOWNS = 20
};

typedef struct {
    long grid, reuse, max_steps;
    double rtol, atol, theta, h, growth;
    int differences;
} settings;

typedef struct {
    const arguments *args;
    settings wish;
    problem *p;
    N_Vector y;
    SUNMatrix J, M;
    firk_steady *steady;
} job;

static bool read_settings(const arguments *args, settings *s)
{
    *s = (settings){
        .reuse = 1, .max_steps = 1000, .rtol = 1e-8, .atol = 1e-10, .theta = 1, .growth = 10};
    if (flag_text(args, "newton")) {
        if (flag_text(args, "step") || flag_text(args, "growth")) {
            wrong_use(args, "--newton cannot go with --step or --growth");
            return false;
        }
        s->h = INFINITY;
        s->growth = 1;
        s->max_steps = NEWTON_STEPS;
    }
    return flag_integer(args, "grid", PROBLEM_MIN_GRID, MAX_GRID, &s->grid) &&
           flag_number(args, "rtol", 0, 1, &s->rtol) &&
           flag_number(args, "atol", 0, INFINITY, &s->atol) &&
           flag_number(args, "theta", 0, INFINITY, &s->theta) &&
           flag_number(args, "step", 0, INFINITY, &s->h) &&
           flag_number(args, "growth", 1, INFINITY, &s->growth) &&
           flag_choice(args, "jacobian", jacobian_names, &s->differences) &&
           flag_integer(args, "jacobian-reuse", 1, LONG_MAX, &s->reuse) &&
           flag_integer(args, "max-steps", 1, LONG_MAX, &s->max_steps);
}

static bool allocate(job *j, SUNContext context)
{
    const bool sparse = j->wish.differences && j->p->jacobian;
    const storage format = sparse ? STORAGE_SPARSE : j->p->shape.storage;

    j->wish.differences |= !j->p->jacobian;
    j->y = problem_vector(j->p, context);
    j->J = problem_matrix(j->p, format, context);
    j->M = problem_has_mass(j->p) ? problem_mass(j->p, format, context) : NULL;
    return j->y && j->J && (j->M || !problem_has_mass(j->p));
}

static long count(const job *j, firk_count which)
{
    return firk_steady_get_count(j->steady, which);
}

static int print_step(double pseudo_time, N_Vector y, void *data)
{
    const job *j = data;
    const long steps = count(j, FIRK_STEPS);

    (void)y;
    if (steps == 1)
        printf("%s: %s, %ld unknowns\n\n  step  pseudo-time    max |f|\n", j->p->name,
               j->p->summary, (long)j->p->n);
    if (steps <= SHOWN_STEPS || steps % SHOWN_STEPS == 0)
        printf("%6ld %12.3e %10.2e\n", steps, pseudo_time, firk_steady_get_residual(j->steady));
    return 0;
}

static firk_status set_up(job *j)
{
    const settings *s = &j->wish;
    const char *linear = flag_text(j->args, "linear");
    const double t = j->p->t_end;

    firk_status status = firk_steady_create(&j->steady, problem_rhs, j->p, t, j->y);
    if (status == FIRK_OK)
        status = firk_steady_set_tolerances(j->steady, s->rtol, s->atol);
    if (status == FIRK_OK)
        status = firk_steady_set_theta(j->steady, s->theta);
    if (status == FIRK_OK)
        status = firk_steady_set_step(j->steady, s->h, s->growth);
    if (status == FIRK_OK)
        status = firk_steady_set_max_steps(j->steady, s->max_steps);
    if (status == FIRK_OK)
        status =
            firk_steady_set_jacobian(j->steady, j->J, s->differences ? NULL : problem_jacobian);
    if (status == FIRK_OK)
        status = firk_steady_set_jacobian_reuse(j->steady, s->reuse);
    if (status == FIRK_OK)
        status = firk_steady_set_mass(j->steady, j->M);
    if (status == FIRK_OK && linear)
        status = firk_steady_set_linear(j->steady, linear);
    if (status == FIRK_OK && !j->args->json)
        status = firk_steady_set_monitor(j->steady, print_step, j);
    return status;
}

static double digits(const job *j)
{
    return strcmp(j->p->name, default_problem) == 0 ? problem_digits(j->p, NV_DATA_S(j->y)) : NAN;
}

static double psi(const job *j)
{
    return firk_steady_psi(j->wish.theta, !j->wish.differences && j->wish.reuse == 1);
}

static json_t *describe(const job *j, firk_status status)
{
    json_t *object = json_object();

    put_text(object, "status", firk_status_name(status));
    if (status != FIRK_OK)
        put_text(object, "message", firk_steady_message(j->steady));
    put_text(object, "problem", j->p->name);
    put_integer(object, "unknowns", j->p->n);
    put_number(object, "theta", j->wish.theta);
    put_number(object, "psi", psi(j));
    put_number(object, "residual", firk_steady_get_residual(j->steady));
    put_number(object, "digits", digits(j));
    put_integer(object, "steps", count(j, FIRK_STEPS));
    put_integer(object, "solve_failures", count(j, FIRK_SOLVE_FAILURES));
    put_integer(object, "rhs_evals", count(j, FIRK_RHS_EVALS));
    put_integer(object, "jacobians", count(j, FIRK_JACOBIANS));
    put_integer(object, "factorizations", count(j, FIRK_FACTORIZATIONS));
    json_object_set_new(object, "y", json_from_numbers(NV_DATA_S(j->y), j->p->n));
    return object;
}

static void print_summary(const job *j, firk_status status)
{
    printf("\n%s: max |f| = %.2e", status == FIRK_OK ? "Steady" : "Not steady",
           firk_steady_get_residual(j->steady));
    if (status == FIRK_OK && !isnan(digits(j)))
        printf(", %.1f correct digits", digits(j));
    printf("\n%ld steps and %ld rejected, %ld Jacobians, %ld factorizations; psi(%g) = %.4g\n",
           count(j, FIRK_STEPS), count(j, FIRK_SOLVE_FAILURES), count(j, FIRK_JACOBIANS),
           count(j, FIRK_FACTORIZATIONS), j->wish.theta, psi(j));
    for (int i = 0; j->p->n <= SHOWN_UNKNOWNS && i < j->p->n; i++)
        printf("  y%-3d % .15e\n", i + 1, NV_Ith_S(j->y, i));
}

static int march(job *j)
{
    firk_status status = set_up(j);
    const bool started = status == FIRK_OK;

    if (started)
        status = firk_steady_solve(j->steady, j->y);
    if (!started || exit_code(status) == EXIT_USAGE)
        return report_failure(j->args, status, "%s", firk_steady_message(j->steady));
    if (!j->args->json)
        print_summary(j, status);
    else if (print_json(describe(j, status)) != EXIT_OK)
        return EXIT_FAILED;
    if (status != FIRK_OK)
        fprintf(stderr, "firk steady: %s\n", firk_steady_message(j->steady));
    return exit_code(status);
}

static int run(const arguments *args)
{
    job j = {.args = args};

    if (!read_settings(args, &j.wish))
        return EXIT_USAGE;
    j.p =
        open_problem(args, args->operand_count ? args->operands[0] : default_problem, j.wish.grid);
    if (!j.p)
        return EXIT_USAGE;
    if (!j.p->rhs) {
        problem_destroy(j.p);
        return wrong_use(args, "the march needs M y' = f, and this problem has only a residual");
    }

    SUNContext context = problem_context();
    const int code = context && allocate(&j, context)
                         ? march(&j)
                         : report_failure(args, FIRK_ERR_MEMORY, "out of memory");

    firk_steady_destroy(j.steady);
    SUNMatDestroy(j.M);
    SUNMatDestroy(j.J);
    N_VDestroy(j.y);
    SUNContext_Free(&context);
    problem_destroy(j.p);
    return code;
}

const subcommand steady_command = {.name = "steady",
                                   .summary =
                                       "March a problem (default: saturation2d) to a steady state",
                                   .operands = "[PROBLEM]",
                                   .max_operands = 1,
                                   .flags = flags,
                                   .run = run};
