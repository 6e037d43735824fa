/* Work-precision diagrams: the runs as points, and the line from which the tables are read. */
#include "cli/plot.h"
#include "sweep/fit.h"
#include "sweep/sweep.h"

#include <ctype.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* In the order of the colours. Any other name, from a stored result, gets the next one. */
static const char *const coloured_solvers[] = {"firk", "cvode",  "radau5", "arkode",
                                               "ida",  "dropin", NULL};

/* The line has a point at each multiple of this many digits, and one at each end. */
static const double digit_spacing = 0.5;

enum {
    LINE_POINTS = 40
};

typedef struct {
    double digits[MAX_RUNS], seconds[MAX_RUNS];
    double line_digits[LINE_POINTS], line_seconds[LINE_POINTS];
} trace;

static int colour_of(const char *label)
{
    char name[LABEL_SIZE];
    int colour = 0;

    snprintf(name, sizeof name, "%.*s", (int)strcspn(label, ":"), label);
    while (coloured_solvers[colour] && !same_name(coloured_solvers[colour], name))
        colour++;
    return colour;
}

static bool has_defaults(const json_t *solver)
{
    return !strchr(text_of(solver, "label"), ':');
}

/* Counts the other settings of this solver that rank before it: its defaults, then as listed. */
static int variant_of(const json_t *entry, const json_t *solver)
{
    int variant = 0;
    bool earlier = true;

    FOR_EACH (other, entry, "solvers") {
        earlier = earlier && other != solver;
        if (colour_of(text_of(other, "label")) == colour_of(text_of(solver, "label")))
            variant += has_defaults(other) == has_defaults(solver) ? earlier : has_defaults(other);
    }
    return variant;
}

static plot_points successful_runs(const json_t *solver, trace *t)
{
    int count = 0;

    FOR_EACH (run, solver, "runs")
        if (run_is_ok(run) && !isnan(number_of(run, "digits"))) {
            t->digits[count] = number_of(run, "digits");
            t->seconds[count++] = typical(run, "seconds");
        }
    return (plot_points){count, t->digits, t->seconds};
}

/* Spans the runs, as far as the reference can tell their digits. */
static plot_points fitted_line(const json_t *entry, const json_t *solver, plot_points runs,
                               trace *t)
{
    double digits = INFINITY, most = -INFINITY;
    int count = 0;

    for (int i = 0; i < runs.count; i++) {
        digits = fmin(digits, fmax(runs.x[i], 0));
        most = fmax(most, fmin(runs.x[i], measurable_digits(entry)));
    }
    for (; digits <= most && count < LINE_POINTS; count++) {
        t->line_digits[count] = digits;
        t->line_seconds[count] = time_at_digits(entry, solver, "seconds", digits).seconds;
        digits = digits < most ? fmin(most, (floor(digits / digit_spacing) + 1) * digit_spacing)
                               : INFINITY;
    }
    return (plot_points){count, t->line_digits, t->line_seconds};
}

static plot_curve make_curve(const json_t *entry, const json_t *solver, trace *t)
{
    const char *label = text_of(solver, "label");
    const plot_points runs = successful_runs(solver, t);

    return (plot_curve){label, runs, fitted_line(entry, solver, runs, t), colour_of(label),
                        variant_of(entry, solver)};
}

/* A stored label is the user's text, and may not choose the folder. */
static bool diagram_path(char *path, const char *folder, const char *label)
{
    label += strncmp(label, "./", 2) == 0 ? 2 : 0;

    const int length = snprintf(path, PATH_MAX, "%s/%s.svg", folder, label);

    if (length >= PATH_MAX)
        return false;
    for (char *c = path + strlen(folder) + 1; c < path + length - strlen(".svg"); c++)
        if (!isalnum((unsigned char)*c))
            *c = '-';
    return true;
}

static bool draw_problem(const json_t *results, const json_t *entry, const char *path,
                         trace *traces, char *message, size_t size)
{
    plot_curve curves[MAX_LIST];
    char title[MESSAGE_SIZE];
    plot diagram = {.title = title,
                    .x_label = "correct digits",
                    .y_label = "seconds",
                    .log_y = true,
                    .curve_count = count_of(entry, "solvers"),
                    .curves = curves};
    long points = 0;

    snprintf(title, sizeof title, "%s, %.0f unknowns", text_of(entry, "label"),
             number_of(entry, "unknowns"));
    FOR_EACH (solver, entry, "solvers") {
        curves[solver_index] = make_curve(entry, solver, &traces[solver_index]);
        points += curves[solver_index].marks.count;
        if (truth_of(solver, "sundials"))
            diagram.note = sundials_warning(results);
    }
    return points == 0 || draw_plot(&diagram, path, message, size);
}

bool draw_diagrams(const json_t *results, const char *folder, char *message, size_t size)
{
    trace *traces = calloc(MAX_LIST, sizeof *traces);
    bool drawn = traces != NULL;
    char path[PATH_MAX];

    snprintf(message, size, "%s", traces ? "the path of a diagram is too long" : "out of memory");
    FOR_EACH (entry, results, "problems")
        drawn = drawn && diagram_path(path, folder, text_of(entry, "label")) &&
                draw_problem(results, entry, path, traces, message, size);
    free(traces);
    return drawn;
}
