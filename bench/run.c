/* firk run: integrates one problem, and reports the accuracy and the work. */
#include "cli/catalogue.h"
#include "cli/output.h"
#include "cli/plot.h"
#include "cli/progress.h"
#include "history.h"
#include "solvers/session.h"
#include "subcommands.h"
#include "sweep/cache.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const flag flags[] = {
    {"grid", "N", "points along each axis, for a problem with a grid"},
    {"rtol", "R", "relative tolerance (default 1e-6)"},
    {"atol", "A", "absolute tolerance (default: the problem's customary one for R)"},
    {"jacobian", "analytic|pattern|none", "what the solver is told of the Jacobian"},
    {"tableau", "FILE", "run the Butcher tableau in this text file"},
    {"csv", "FILE",
     "write the trajectory, one row for each step; - prints it in place of the summary"},
    {"plot", "FILE", "draw the step size and the order over time, and the failures, as SVG"},
    {0}};

static const char notes[] =
    "PROBLEM is one that firk list names, or your own library. For example:\n"
    "  firk run ./mine.so --rtol 1e-8\n"
    "  firk run bruss2d --rtol 1e-6 --linear klu\n"
    "  firk run rober --method lobatto --form mixed --csv rober.csv\n";

static const char *const jacobian_names[] = {"analytic", "pattern", "none", NULL};

static const struct {
    firk_count which;
    const char *key;
} counts[] = {
    {FIRK_STEPS, "steps"},
    {FIRK_DAMPING_STEPS, "damping_steps"},
    {FIRK_CERTIFIED_STEPS, "certified_steps"},
    {FIRK_PAIR_STEPS, "pair_steps"},
    {FIRK_ERROR_FAILURES, "error_failures"},
    {FIRK_SOLVE_FAILURES, "solve_failures"},
    {FIRK_ITERATIONS, "iterations"},
    {FIRK_RHS_EVALS, "rhs_evals"},
    {FIRK_DIFFERENCE_EVALS, "difference_evals"},
    {FIRK_JACOBIANS, "jacobians"},
    {FIRK_LINEAR_SETUPS, "linear_setups"},
    {FIRK_FACTORIZATIONS, "factorizations"},
    {FIRK_LINEAR_SOLVES, "linear_solves"},
    {FIRK_KRYLOV_ITERATIONS, "krylov_iterations"},
    {FIRK_KRYLOV_FAILURES, "krylov_failures"},
};

static const char *const shown_options[] = {"method", "form", "stop", "system", "linear"};

enum {
    COUNTS = sizeof counts / sizeof counts[0],
    SHOWN_OPTIONS = sizeof shown_options / sizeof shown_options[0],
    SHOWN_UNKNOWNS = 20, /* more than these are left to --json and --csv */
    LABEL_WIDTH = 23
};

/* Problems that run this long pass through many decades of time, and the bar follows those. */
static const double long_time = 1e6;

typedef struct {
    const arguments *args;
    problem *p;
    double rtol, atol;
    int jacobian;
    N_Vector y;
    session session;
    FILE *csv;
    const char *log; /* its path, or NULL */
    char own_log[MESSAGE_SIZE];
    progress bar;
    firk_status status;
    double t, seconds;
} job;

static void write_row(FILE *csv, double t, N_Vector y)
{
    fprintf(csv, "%.17g", t);
    for (sunindextype i = 0; i < NV_LENGTH_S(y); i++)
        fprintf(csv, ",%.17g", NV_Ith_S(y, i));
    fputc('\n', csv);
}

static void start_trajectory(const job *j)
{
    fputc('t', j->csv);
    for (long i = 1; i <= j->p->n; i++)
        fprintf(j->csv, ",y%ld", i);
    fputc('\n', j->csv);
    write_row(j->csv, j->p->t0, j->y);
}

static int watch_step(double t, N_Vector y, void *data)
{
    job *j = data;
    const double done = t - j->p->t0, all = j->p->t_end - j->p->t0;

    if (j->csv) {
        const double start = read_clock(false);

        write_row(j->csv, t, y);
        j->seconds -= read_clock(false) - start;
    }
    if (progress_is_due(&j->bar)) {
        char text[80];

        snprintf(text, sizeof text, "t = %.4g, %ld steps", t,
                 firk_get_count(j->session.solver, FIRK_STEPS));
        draw_progress(&j->bar, all < long_time ? done / all : log1p(done) / log1p(all), text);
    }
    return 0;
}

static int solver_failure(const job *j, firk_status status)
{
    const char *cause = session_message(&j->session);

    /* A refusal that the solver made in advance has its own figures. */
    if (status != FIRK_ERR_MEMORY || strstr(cause, "B of memory"))
        return report_failure(j->args, status, "%s", cause);
    return report_failure(j->args, status,
                          "%s: with %ld unknowns, of %.3g MB a vector, the run needs more than the "
                          "%.3g GB that this process can have. Fewer --stages need less",
                          cause, (long)j->p->n, (double)j->p->n * sizeof(double) / 1e6,
                          problem_memory_limit() / 1e9);
}

static int set_options(const job *j)
{
    for (int i = 0; i < j->args->flag_count; i++) {
        const given_flag *given = &j->args->flags[i];
        char pair[MESSAGE_SIZE];

        if (!given->is_option)
            continue;
        if (same_name(given->name, "log")) /* see set_log */
            continue;
        if (strpbrk(given->value, " \t\r\n,;=") ||
            snprintf(pair, sizeof pair, "%s=%s", given->name, given->value) >= (int)sizeof pair)
            return wrong_use(j->args, "--%s takes one word or number, not '%.100s'", given->name,
                             given->value);

        const firk_status status = firk_set_options(j->session.solver, pair);
        if (status != FIRK_OK)
            return solver_failure(j, status);
    }
    return EXIT_OK;
}

/* A diagram needs a log, which is a temporary file unless the user has asked for one. */
static int set_log(job *j)
{
    const char *folder = getenv("TMPDIR");
    char pair[MESSAGE_SIZE];

    j->log = flag_text(j->args, "log");
    if (j->log && same_name(j->log, "off"))
        j->log = NULL;
    if (!j->log && flag_text(j->args, "plot")) {
        snprintf(j->own_log, sizeof j->own_log, "%s/firk-XXXXXX",
                 folder && *folder ? folder : "/tmp");

        const int file = mkstemp(j->own_log);

        if (file < 0 || close(file) != 0)
            return wrong_use(j->args, "cannot make a temporary file: %s", strerror(errno));
        j->log = j->own_log;
    }
    if (!j->log)
        return EXIT_OK;

    const char quote = strchr(j->log, '"') ? '\'' : '"';

    if (strchr(j->log, quote))
        return wrong_use(j->args, "the path of the log cannot hold both kinds of quote");
    snprintf(pair, sizeof pair, "log=%c%.900s%c", quote, j->log, quote);

    const firk_status status = firk_set_options(j->session.solver, pair);

    return status == FIRK_OK ? EXIT_OK : solver_failure(j, status);
}

static int set_tableau(const job *j, const char *path)
{
    char message[MESSAGE_SIZE];
    firk_tableau *tableau = NULL;

    if (flag_text(j->args, "method") || flag_text(j->args, "stages"))
        return wrong_use(j->args, "--tableau cannot go with --method or --stages");

    firk_status status = firk_tableau_read(&tableau, path, message, sizeof message);

    if (status != FIRK_OK)
        return report_failure(j->args, status, "%s", message);
    status = firk_set_tableau(j->session.solver, tableau);
    firk_tableau_destroy(tableau);
    return status == FIRK_OK ? EXIT_OK : solver_failure(j, status);
}

static int set_up(job *j)
{
    const char *tableau = flag_text(j->args, "tableau");
    firk_status status = open_session(&j->session, j->p, j->y, j->p->shape.storage, j->jacobian);

    if (status == FIRK_OK)
        status = give_own_products(&j->session);
    if (status == FIRK_OK)
        status = firk_set_tolerances(j->session.solver, j->rtol, j->atol);
    if (status == FIRK_OK && (flag_text(j->args, "csv") || j->bar.visible))
        status = firk_set_monitor(j->session.solver, watch_step, j);
    if (status != FIRK_OK)
        return solver_failure(j, status);

    int code = set_options(j);

    code = code == EXIT_OK ? set_log(j) : code;
    return code == EXIT_OK && tableau ? set_tableau(j, tableau) : code;
}

static double digits_reached(const job *j)
{
    return j->status == FIRK_OK ? problem_digits(j->p, NV_DATA_S(j->y)) : NAN;
}

static json_t *describe(const job *j)
{
    firk_solver *solver = j->session.solver;
    json_t *object = json_object();

    put_text(object, "status", firk_status_name(j->status));
    if (j->status != FIRK_OK)
        put_text(object, "message", session_message(&j->session));
    put_text(object, "problem", j->p->name);
    put_integer(object, "unknowns", j->p->n);
    put_number(object, "rtol", j->rtol);
    put_number(object, "atol", j->atol);
    for (int i = 0; i < SHOWN_OPTIONS; i++)
        put_text(object, shown_options[i], firk_get_option(solver, shown_options[i]));
    put_integer(object, "stages", firk_get_count(solver, FIRK_STAGES));
    put_integer(object, "order", firk_get_count(solver, FIRK_ORDER));
    put_number(object, "digits", digits_reached(j));
    put_number(object, "seconds", j->seconds);
    for (int i = 0; i < COUNTS; i++)
        put_integer(object, counts[i].key, firk_get_count(solver, counts[i].which));
    put_integer(object, "uncertified_steps", firk_get_count(solver, FIRK_UNCERTIFIED_STEPS));
    put_number(object, "last_bound", firk_get_quantity(solver, FIRK_LAST_BOUND));
    put_number(object, "bound_sum", firk_get_quantity(solver, FIRK_BOUND_SUM));
    put_number(object, "t", j->t);
    json_object_set_new(object, "y", json_from_numbers(NV_DATA_S(j->y), j->p->n));
    return object;
}

static void print_accuracy(const job *j)
{
    firk_solver *solver = j->session.solver;
    const double digits = digits_reached(j);

    if (j->status != FIRK_OK)
        printf("  %-*s%s\n", LABEL_WIDTH, "failed", firk_status_name(j->status));
    else if (isnan(digits))
        printf("  %-*sunknown: no reference is stored or cached\n", LABEL_WIDTH, "correct digits");
    else if (digits > j->p->reference_digits)
        printf("  %-*s%.2f, of which %.3g are significant\n", LABEL_WIDTH, "correct digits", digits,
               j->p->reference_digits);
    else
        printf("  %-*s%.2f\n", LABEL_WIDTH, "correct digits", digits);
    if (same_name(firk_get_option(solver, "stop"), "residual"))
        printf("  %-*s%.2g over the certified steps, %.2g in the last; %ld steps uncertified\n",
               LABEL_WIDTH, "bound on solve error", firk_get_quantity(solver, FIRK_BOUND_SUM),
               firk_get_quantity(solver, FIRK_LAST_BOUND),
               firk_get_count(solver, FIRK_UNCERTIFIED_STEPS));
}

static void print_summary(const job *j)
{
    printf("%s: %s, %ld unknowns, rtol %g, atol %g\n", j->p->name, j->p->summary, (long)j->p->n,
           j->rtol, j->atol);
    firk_print_statistics(j->session.solver, stdout);
    putchar('\n');
    print_accuracy(j);
    printf("  %-*s%.3g\n", LABEL_WIDTH, "seconds", j->seconds);
    for (int i = 0; j->p->n <= SHOWN_UNKNOWNS && i < j->p->n; i++)
        printf("%s  y%-3d % .15e\n", i ? "" : "\n", i + 1, NV_Ith_S(j->y, i));
}

static int report(const job *j)
{
    const bool started = j->status == FIRK_OK || firk_get_count(j->session.solver, FIRK_STEPS) > 0;

    if (exit_code(j->status) == EXIT_USAGE || (j->status == FIRK_ERR_MEMORY && !started))
        return solver_failure(j, j->status);
    if (j->status != FIRK_OK)
        fprintf(stderr, "firk run: %s\n", session_message(&j->session));
    if (j->args->json && print_json(describe(j)) != EXIT_OK)
        return EXIT_FAILED;
    if (!j->args->json && started && !goes_to_stdout(j->args, "csv"))
        print_summary(j);
    return exit_code(j->status);
}

static bool draw(const job *j)
{
    const char *path = flag_text(j->args, "plot");
    char title[MESSAGE_SIZE], message[MESSAGE_SIZE];

    snprintf(title, sizeof title, "%s, rtol %g", j->p->label, j->rtol);
    if (!path || draw_history(j->log, title, path, message, sizeof message))
        return true;
    fprintf(stderr, "firk run: %s\n", message);
    return false;
}

static int integrate(job *j)
{
    const char *path = flag_text(j->args, "csv");
    const double start = read_clock(false);
    const int code = set_up(j);

    if (code != EXIT_OK)
        return code;
    if (path) {
        j->csv = open_output(j->args, path);
        if (!j->csv)
            return EXIT_USAGE;
        start_trajectory(j);
    }
    j->status = firk_advance(j->session.solver, j->p->t_end, j->y, &j->t);
    j->seconds += read_clock(false) - start;
    clear_progress(&j->bar);

    const bool written = close_output(j->csv, path);
    const int outcome = report(j);
    const bool drawn = outcome == EXIT_USAGE || draw(j);

    return (written && drawn) || outcome != EXIT_OK ? outcome : EXIT_FAILED;
}

static int run(const arguments *args)
{
    job j = {.args = args, .rtol = 1e-6, .atol = NAN, .bar = start_progress()};
    char message[MESSAGE_SIZE];
    long grid = 0;

    if (!flag_integer(args, "grid", PROBLEM_MIN_GRID, MAX_GRID, &grid) ||
        !flag_number(args, "rtol", 0, 1, &j.rtol) ||
        !flag_number(args, "atol", 0, 1e300, &j.atol) ||
        !flag_choice(args, "jacobian", jacobian_names, &j.jacobian))
        return EXIT_USAGE;
    if (args->json && goes_to_stdout(args, "csv"))
        return wrong_use(args, "--json and --csv - cannot share the standard output");
    if (flag_text(args, "plot") && !can_draw(message, sizeof message))
        return wrong_use(args, "%s", message);
    j.p = open_problem(args, args->operands[0], grid);
    if (!j.p)
        return EXIT_USAGE;
    if (!j.p->reference && !j.p->derivatives) /* whose reference is no state */
        load_cached_reference(j.p, INFINITY, (char[MESSAGE_SIZE]){0});
    if (isnan(j.atol))
        j.atol = problem_atol(j.p, j.rtol);

    SUNContext context = problem_context();

    j.y = context ? problem_vector(j.p, context) : NULL;

    const int code = j.y ? integrate(&j) : solver_failure(&j, FIRK_ERR_MEMORY);

    close_session(&j.session);
    if (j.log == j.own_log)
        remove(j.own_log);
    N_VDestroy(j.y);
    SUNContext_Free(&context);
    problem_destroy(j.p);
    return code;
}

const subcommand run_command = {.name = "run",
                                .summary = "Integrate a problem, and report digits and work",
                                .operands = "PROBLEM",
                                .max_operands = 1,
                                .flags = flags,
                                .options = firk_describe_option,
                                .notes = notes,
                                .run = run};
