/* firk perturb: one real step, left with the worst residual of unit size. */
#include "chosen_method.h"
#include "cli/plot.h"
#include "problems/callbacks.h"
#include "subcommands.h"

#include <firk/firk.h>

#include <nvector/nvector_serial.h>
#include <sunmatrix/sunmatrix_dense.h>

#include <math.h>
#include <string.h>

enum {
    SWEEP_POINTS = 13 /* two a decade from 1 to 1e6; near 1e8 rounding takes over */
};

static const double largest_stiffness = 1e12;

/* y' = lambda(t) y for one complex y, held as two reals, with lambda(c_i) = Z_i and h = 1. */
typedef struct {
    int stages;
    const double *c;
    double Z[2 * MOST_STAGES];
    double residual[2 * MOST_STAGES];
    double predicted;
} witness;

typedef struct {
    const char *form;
    double gain; /* proven, or infinite */
    int count;
    double stiffness[SWEEP_POINTS], measured[SWEEP_POINTS], predicted[SWEEP_POINTS];
    witness last;
} series;

static const double *lambda_at(const witness *w, double t)
{
    size_t nearest = 0;

    for (size_t i = 1; i < (size_t)w->stages; i++)
        if (fabs(w->c[i] - t) < fabs(w->c[nearest] - t))
            nearest = i;
    return w->Z + 2 * nearest;
}

static int witness_rhs(double t, N_Vector y, N_Vector ydot, void *user_data)
{
    const double *lambda = lambda_at(user_data, t);

    NV_Ith_S(ydot, 0) = lambda[0] * NV_Ith_S(y, 0) - lambda[1] * NV_Ith_S(y, 1);
    NV_Ith_S(ydot, 1) = lambda[1] * NV_Ith_S(y, 0) + lambda[0] * NV_Ith_S(y, 1);
    return 0;
}

static int witness_jacobian(double t, N_Vector y, N_Vector fy, SUNMatrix J, void *user_data,
                            N_Vector tmp1, N_Vector tmp2, N_Vector tmp3)
{
    const double *lambda = lambda_at(user_data, t);

    (void)y, (void)fy, (void)tmp1, (void)tmp2, (void)tmp3;
    SM_ELEMENT_D(J, 0, 0) = SM_ELEMENT_D(J, 1, 1) = lambda[0];
    SM_ELEMENT_D(J, 1, 0) = lambda[1];
    SM_ELEMENT_D(J, 0, 1) = -lambda[1];
    return 0;
}

/* Z = diag(iN, 0, ..., 0, -iN), the problem of Hundsdorfer and Spijker's Example 3.7. */
static void set_opposite_ends(witness *w, double stiffness)
{
    memset(w->Z, 0, sizeof w->Z);
    for (int i = 0; i < w->stages; i++)
        w->Z[2 * i + 1] = stiffness * (w->c[i] == w->c[0] ? 1 : -(w->c[i] == w->c[w->stages - 1]));
}

static bool opposite_ends_defeat(firk_analysis *analysis, witness *w, const char *form)
{
    double mild = 0, stiff = 0;

    set_opposite_ends(w, 1e2);
    firk_amplification(analysis, form, w->Z, &mild, NULL);
    set_opposite_ends(w, 1e4);
    firk_amplification(analysis, form, w->Z, &stiff, NULL);
    return stiff > 10 * mild && stiff > 10;
}

/*
 * Where opposite ends defeat the values form, that one problem serves all forms that it can tell
 * something about. Any other form gets the worst problem that the analysis finds for it.
 */
static firk_status choose_witness(firk_analysis *analysis, const series *line, double stiffness,
                                  witness *w)
{
    firk_status status = FIRK_OK;

    if (opposite_ends_defeat(analysis, w, "values") &&
        (isfinite(line->gain) || opposite_ends_defeat(analysis, w, line->form)))
        set_opposite_ends(w, stiffness);
    else
        status = firk_gain_witness(analysis, line->form, 0, 0, 1, stiffness, &w->predicted, w->Z);
    return status != FIRK_OK
               ? status
               : firk_amplification(analysis, line->form, w->Z, &w->predicted, w->residual);
}

/* The vectors are the state and then one residual for each stage. */
static firk_status take_step(firk_solver **solver, const chosen_method *method, const char *form,
                             witness *w, N_Vector *vectors, SUNMatrix J)
{
    char options[MESSAGE_SIZE] = "";

    N_VConst(0, vectors[0]);
    for (size_t i = 0; i < (size_t)w->stages; i++)
        memcpy(NV_DATA_S(vectors[i + 1]), w->residual + 2 * i, 2 * sizeof(double));
    append_text(options, sizeof options, "system=coupled jacobians=per-stage form=%s", form);

    firk_status status = firk_create(solver, witness_rhs, w, 0, vectors[0]);
    if (status == FIRK_OK)
        status = method->family < 0
                     ? firk_set_tableau(*solver, method->tableau)
                     : firk_set_method(*solver, (firk_family)method->family, method->stages);
    if (status == FIRK_OK)
        status = firk_set_jacobian(*solver, J, witness_jacobian);
    if (status == FIRK_OK)
        status = firk_set_options(*solver, options);
    return status == FIRK_OK ? firk_trial_step(*solver, 1, vectors + 1, vectors[0]) : status;
}

/* From y = 0 the exact step stays at 0, so the size of the result is the amplification. */
static firk_status measure(const chosen_method *method, const char *form, witness *w,
                           double *amplification, char *cause)
{
    SUNContext context = problem_context();
    firk_solver *solver = NULL;
    N_Vector y = context ? N_VNew_Serial(2, context) : NULL;
    N_Vector *vectors = y ? N_VCloneVectorArray(w->stages + 1, y) : NULL;
    SUNMatrix J = vectors ? SUNDenseMatrix(2, 2, context) : NULL;
    const firk_status status =
        J ? take_step(&solver, method, form, w, vectors, J) : FIRK_ERR_MEMORY;

    if (status == FIRK_OK)
        *amplification = hypot(NV_Ith_S(vectors[0], 0), NV_Ith_S(vectors[0], 1));
    else
        snprintf(cause, MESSAGE_SIZE, "%s", solver ? firk_message(solver) : "out of memory");
    firk_destroy(solver);
    SUNMatDestroy(J);
    N_VDestroyVectorArray(vectors, w->stages + 1);
    N_VDestroy(y);
    SUNContext_Free(&context);
    return status;
}

static firk_status measure_point(const chosen_method *method, series *line, int k, char *cause)
{
    witness *w = &line->last;
    const firk_status status = choose_witness(method->analysis, line, line->stiffness[k], w);

    line->measured[k] = NAN;
    line->predicted[k] = status == FIRK_OK ? w->predicted : NAN;
    if (status == FIRK_OK)
        return measure(method, line->form, w, &line->measured[k], cause);
    snprintf(cause, MESSAGE_SIZE, "%s", firk_analysis_message(method->analysis));
    return status;
}

/*
 * At the given stiffness, or over the whole range if that is 0. An unbounded form's witness comes
 * close to singular; a sweep leaves out the points at which doubles cannot solve it.
 */
static int measure_series(const arguments *args, const chosen_method *method, double stiffness,
                          series *line)
{
    firk_status status =
        firk_gain_certificate(method->analysis, line->form, 0, 0, 1, &line->gain, NULL);
    char cause[MESSAGE_SIZE];

    if (status != FIRK_OK)
        return analysis_failed(args, method, status);
    line->last.stages = firk_tableau_get(method->tableau, NULL, NULL, &line->last.c);
    line->count = stiffness > 0 ? 1 : SWEEP_POINTS;
    for (int k = 0; k < line->count; k++) {
        line->stiffness[k] = stiffness > 0 ? stiffness : pow(10, k / 2.0);
        status = measure_point(method, line, k, cause);

        const bool unsolved = status == FIRK_ERR_SINGULAR || status == FIRK_ERR_CONVERGENCE;
        if (unsolved && stiffness > 0)
            return report_failure(args, status,
                                  "at stiffness %g the witness of %s is too close to singular for "
                                  "double precision (%s)",
                                  stiffness, line->form, cause);
        if (!unsolved && status != FIRK_OK)
            return report_failure(args, status, "%s", cause);
    }
    return EXIT_OK;
}

static bool draw(const chosen_method *method, const series *lines, int count, const char *path,
                 char *message)
{
    plot_curve curves[NAMED_FORMS];
    char title[MESSAGE_SIZE] = "";

    for (int k = 0; k < count; k++) {
        const plot_points points = {lines[k].count, lines[k].stiffness, lines[k].measured};

        curves[k] = (plot_curve){lines[k].form, points, points, .colour = k};
    }
    append_text(title, sizeof title, "What a unit residual does to one step: %s, %d stages",
                method->name, method->stages);

    const plot diagram = {.title = title,
                          .x_label = "stiffness |h J|",
                          .y_label = "error in the step's result",
                          .log_x = true,
                          .log_y = true,
                          .curve_count = count,
                          .curves = curves};
    return draw_plot(&diagram, path, message, MESSAGE_SIZE);
}

static void put_point(json_t *object, const series *line, int k)
{
    put_text(object, "form", line->form);
    put_number(object, "stiffness", line->stiffness[k]);
    put_number(object, "amplification", line->measured[k]);
    put_number(object, "predicted", line->predicted[k]);
    put_number(object, "upper_bound", line->gain);
}

static json_t *results_json(const chosen_method *method, const series *lines, int count,
                            const char *picture)
{
    json_t *object = method_json(method);

    put_text(object, "plot", picture);
    if (count == 1 && lines->count == 1) {
        put_point(object, lines, 0);
        json_object_set_new(object, "witness", complex_json(lines->last.Z, method->stages));
        json_object_set_new(object, "residual", complex_json(lines->last.residual, method->stages));
        return object;
    }

    json_t *sweep = json_array();
    for (const series *line = lines; line < lines + count; line++) {
        for (int k = 0; k < line->count; k++) {
            json_t *point = json_object();

            put_point(point, line, k);
            json_array_append_new(sweep, point);
        }
    }
    json_object_set_new(object, "sweep", sweep);
    return object;
}

static void print_cell(double value, const char *unless_finite)
{
    if (isfinite(value))
        printf(" %12.6g", value);
    else
        printf(" %12s", unless_finite);
}

static void print_table(const chosen_method *method, const series *lines, int count,
                        const char *picture)
{
    printf("Amplification of the worst unit residual in one step of %s, %d stage%s\n\n%12s",
           method->name, method->stages, method->stages > 1 ? "s" : "", "stiffness");
    for (int j = 0; j < count; j++)
        printf(" %12s", lines[j].form);
    for (int k = 0; k < lines->count; k++) {
        printf("\n%12.3g", lines->stiffness[k]);
        for (int j = 0; j < count; j++)
            print_cell(lines[j].measured[k], "singular");
    }
    printf("\n%12s", "proven bound");
    for (int j = 0; j < count; j++)
        print_cell(lines[j].gain, "none");
    printf("\n");
    if (picture)
        printf("\nThe picture is in %s\n", picture);
}

static int perturb(const arguments *args, const chosen_method *method)
{
    const char *form = flag_text(args, "form"), *wanted = flag_text(args, "plot");
    const int count = form ? 1 : NAMED_FORMS;
    series lines[NAMED_FORMS] = {{.form = NULL}};
    char message[MESSAGE_SIZE];
    double stiffness = 0;

    if (!flag_number(args, "stiffness", 1 / largest_stiffness, largest_stiffness, &stiffness))
        return EXIT_USAGE;
    for (int k = 0; k < count; k++) {
        lines[k].form = form ? form : named_forms[k];

        const int code = measure_series(args, method, stiffness, &lines[k]);
        if (code != EXIT_OK)
            return code;
    }

    /* The numbers stand without the picture, so only one that was asked for can fail the run. */
    const char *picture = wanted ? wanted : form || stiffness > 0 ? NULL : "perturb.svg";
    if (picture && !draw(method, lines, count, picture, message)) {
        fprintf(stderr, "firk perturb: %s\n", message);
        picture = NULL;
    }

    int code = EXIT_OK;
    if (args->json)
        code = print_json(results_json(method, lines, count, picture));
    else
        print_table(method, lines, count, picture);
    return wanted && !picture ? EXIT_FAILED : code;
}

static int run(const arguments *args)
{
    return with_chosen_method(args, FIRK_LOBATTO, perturb);
}

static const flag flags[] = {
    {"method", "FAMILY", "lobatto (default), radau, gauss or radau-ia"},
    {"stages", "S", "the stage count (default 3)"},
    {"tableau", "FILE", "a Butcher tableau of your own, in place of those two"},
    {"form", "FORM", "values, slopes, mixed or marks (default: the first three)"},
    {"stiffness", "N", "the size of h J (default: a sweep from 1 to 1e6)"},
    {"plot", "FILE", "draw the picture as SVG (default, when both are swept: perturb.svg)"},
    {NULL, NULL, NULL},
};

const subcommand perturb_command = {
    .name = "perturb",
    .summary = "How much one step amplifies a residual of its stage equations",
    .flags = flags,
    .run = run,
};
