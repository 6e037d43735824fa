/* firk analyze: what a method guarantees. */
#include "chosen_method.h"
#include "subcommands.h"

#include <float.h>
#include <math.h>

typedef struct {
    const char *form;
    double lower, upper;
    double Z[2 * MOST_STAGES], D[MOST_STAGES];
} gain;

/* Everything that takes a call to find out. */
typedef struct {
    double alpha, beta, h;
    double P[MOST_STAGES + 1], Q[MOST_STAGES + 1];
    bool certified;
    int by_blocks;
    double D[MOST_STAGES], S[MOST_STAGES], T[MOST_STAGES];
    double contractive_step, h_min, h_max;
    char best_form[MOST_STAGES + 1]; /* empty if no form has a proven gain */
    int gain_count;
    gain gains[NAMED_FORMS + 2];
} findings;

static const struct {
    firk_property property;
    const char *key, *label;
} properties[] = {
    {FIRK_A_STABLE, "a_stable", "A-stable"},
    {FIRK_L_STABLE, "l_stable", "L-stable"},
    {FIRK_ALGEBRAICALLY_STABLE, "algebraically_stable", "algebraically stable"},
    {FIRK_HAS_UNUSED_STAGES, "unused_stages", "reducible: unused stages"},
    {FIRK_HAS_EQUAL_STAGES, "equal_stages", "reducible: equal stages"},
    {FIRK_BS_STABLE, "bs_stable", "BS-stable"},
    {FIRK_BSI_STABLE, "bsi_stable", "BSI-stable"},
    {FIRK_B_CONSISTENT, "b_consistent", "B-consistent"},
    {FIRK_BI_CONSISTENT, "bi_consistent", "BI-consistent"},
    {FIRK_UNIQUELY_SOLVABLE, "uniquely_solvable", "uniquely solvable"},
};

enum {
    PROPERTIES = sizeof properties / sizeof *properties
};

static firk_status add_gain(firk_analysis *analysis, findings *f, const char *form)
{
    gain *g = &f->gains[f->gain_count];

    for (int k = 0; k < f->gain_count; k++)
        if (same_name(f->gains[k].form, form))
            return FIRK_OK;
    g->form = form;
    f->gain_count++;

    const firk_status status =
        firk_gain_certificate(analysis, form, f->alpha, f->beta, f->h, &g->upper, g->D);
    return status != FIRK_OK
               ? status
               : firk_gain_witness(analysis, form, f->alpha, f->beta, f->h, 0, &g->lower, g->Z);
}

static firk_status find_out(firk_analysis *analysis, const char *form, findings *f)
{
    const char *best = NULL;
    firk_status status = firk_stability_function(analysis, f->P, f->Q);

    f->certified =
        firk_solvability_certificate(analysis, f->D, f->S, f->T, &f->by_blocks) == FIRK_OK;
    for (int k = 0; k < NAMED_FORMS && status == FIRK_OK; k++)
        status = add_gain(analysis, f, named_forms[k]);
    if (status == FIRK_OK && form)
        status = add_gain(analysis, f, form);
    if (status == FIRK_OK && f->beta <= 0)
        status = firk_contractive_step(analysis, f->alpha, &f->contractive_step);
    if (status == FIRK_OK)
        status = firk_solvable_steps(analysis, f->alpha, f->beta, &f->h_min, &f->h_max);
    if (status == FIRK_OK)
        status = firk_best_form(analysis, f->alpha, f->beta, f->h, &best);
    if (!best)
        return status;
    append_text(f->best_form, sizeof f->best_form, "%s", best);
    return add_gain(analysis, f, f->best_form);
}

static bool is_decided(const gain *g)
{
    return isfinite(g->upper) || isinf(g->lower);
}

static int whole_figure(const chosen_method *method, firk_figure which)
{
    return (int)firk_analysis_figure(method->analysis, which);
}

static bool holds(const chosen_method *method, firk_property property)
{
    return firk_analysis_answer(method->analysis, property) == FIRK_YES;
}

static json_t *diagonal_json(const chosen_method *method, const double *entries)
{
    return json_from_numbers(entries, (size_t)method->stages);
}

static void put_gains(json_t *object, const chosen_method *method, const findings *f)
{
    json_t *gains = json_object(), *evidence = json_object();

    for (const gain *g = f->gains; g < f->gains + f->gain_count; g++) {
        json_object_set_new(gains, g->form,
                            is_decided(g) ? json_from_number(g->upper) : json_string("unknown"));
        json_object_set_new(
            evidence, g->form,
            json_pack("{so so so so}", "lower", json_from_number(g->lower), "upper",
                      json_from_number(g->upper), "witness", complex_json(g->Z, method->stages),
                      "certificate",
                      isfinite(g->upper) ? diagonal_json(method, g->D) : json_null()));
    }
    json_object_set_new(object, "gain", gains);
    json_object_set_new(object, "gain_bounds", evidence);
    put_text(object, "best_form", *f->best_form ? f->best_form : NULL);
}

static json_t *solvability_json(const chosen_method *method, const findings *f)
{
    if (!f->certified)
        return json_null();
    return json_pack("{so so so sb}", "D", diagonal_json(method, f->D), "S",
                     diagonal_json(method, f->S), "T", diagonal_json(method, f->T), "by_blocks",
                     f->by_blocks);
}

static json_t *findings_json(const chosen_method *method, const findings *f)
{
    const size_t terms = (size_t)method->stages + 1;
    json_t *object = method_json(method);

    put_text(object, "family", firk_analysis_family(method->analysis));
    put_integer(object, "typed_places", whole_figure(method, FIRK_TYPED_PLACES));
    put_integer(object, "order", whole_figure(method, FIRK_CLASSICAL_ORDER));
    put_boolean(object, "order_is_exact", holds(method, FIRK_ORDER_IS_EXACT));
    put_integer(object, "stage_order", whole_figure(method, FIRK_STAGE_ORDER));
    json_object_set_new(object, "stability_function",
                        json_pack("{so so}", "numerator", json_from_numbers(f->P, terms),
                                  "denominator", json_from_numbers(f->Q, terms)));
    put_number(object, "r_infinity", firk_analysis_figure(method->analysis, FIRK_R_AT_INFINITY));
    put_number(object, "radius", firk_analysis_figure(method->analysis, FIRK_RADIUS));
    for (int k = 0; k < PROPERTIES; k++) {
        if (firk_analysis_answer(method->analysis, properties[k].property) == FIRK_UNKNOWN)
            put_text(object, properties[k].key, "unknown");
        else
            put_boolean(object, properties[k].key, holds(method, properties[k].property));
    }
    put_boolean(object, "reducible",
                holds(method, FIRK_HAS_UNUSED_STAGES) || holds(method, FIRK_HAS_EQUAL_STAGES));
    json_object_set_new(object, "solvability_certificate", solvability_json(method, f));
    put_number(object, "alpha", f->alpha);
    put_number(object, "beta", f->beta);
    put_number(object, "step", f->h);
    put_number(object, "contractive_step", f->contractive_step);
    json_object_set_new(object, "solvable_steps",
                        json_from_numbers((const double[]){f->h_min, f->h_max}, 2));
    put_gains(object, method, f);
    return object;
}

static void print_label(const char *label)
{
    printf("  %-26s ", label);
}

static void print_polynomial(const char *label, int degree, const double *coefficients)
{
    print_label(label);
    printf("1");
    for (int k = 1; k <= degree; k++) {
        if (coefficients[k] == 0)
            continue;
        printf(" %c %.6g z", coefficients[k] < 0 ? '-' : '+', fabs(coefficients[k]));
        if (k > 1)
            printf("^%d", k);
    }
    printf("\n");
}

static void print_diagonal(const char *label, int count, const double *entries)
{
    print_label(label);
    for (int i = 0; i < count; i++)
        printf("%.6g%s", entries[i], i + 1 < count ? ", " : "\n");
}

static void print_heading(const chosen_method *method)
{
    const char *family = method->family < 0 ? firk_analysis_family(method->analysis) : NULL;
    const int places = whole_figure(method, FIRK_TYPED_PLACES);

    printf("%s, %d stage%s\n", method->name, method->stages, method->stages > 1 ? "s" : "");
    if (places > 0)
        printf("The coefficients look rounded to %d decimals, and the tests allow for that.\n",
               places);
    if (family)
        printf("They are those of the built-in %s method, whose results follow.\n", family);
    else if (places > 0)
        printf("Solvability and gains are those of the numbers as typed.\n");
    if (whole_figure(method, FIRK_STAGE_ORDER) == 0 && whole_figure(method, FIRK_CLASSICAL_ORDER))
        printf("The nodes are not the row sums of A.\n");
    printf("\n");
}

static void print_properties(const chosen_method *method, const findings *f)
{
    static const char *const words[] = {
        [FIRK_NO] = "no", [FIRK_YES] = "yes", [FIRK_UNKNOWN] = "unknown"};

    print_label("order");
    printf("%s%d\n", holds(method, FIRK_ORDER_IS_EXACT) ? "" : "at least ",
           whole_figure(method, FIRK_CLASSICAL_ORDER));
    print_label("stage order");
    printf("%d\n", whole_figure(method, FIRK_STAGE_ORDER));
    print_polynomial("R(z), numerator", method->stages, f->P);
    print_polynomial("R(z), denominator", method->stages, f->Q);
    print_label("R(inf)");
    printf("%.6g\n", firk_analysis_figure(method->analysis, FIRK_R_AT_INFINITY));
    print_label("algebraic radius");
    printf("%.6g\n", firk_analysis_figure(method->analysis, FIRK_RADIUS));
    for (int k = 0; k < PROPERTIES; k++) {
        print_label(properties[k].label);
        printf("%s\n", words[firk_analysis_answer(method->analysis, properties[k].property)]);
    }
    if (f->certified) {
        print_diagonal(f->by_blocks ? "  block by block, with D" : "  with D", method->stages,
                       f->D);
        print_diagonal("  S", method->stages, f->S);
        print_diagonal("  T", method->stages, f->T);
    }
    if (firk_analysis_answer(method->analysis, FIRK_B_CONSISTENT) == FIRK_NO)
        printf("The local error can grow with stiffness, whichever form is used.\n");
}

static void print_class(const findings *f)
{
    if (f->alpha == 0 && f->beta == 0)
        printf("\nFor dissipative f\n");
    else
        printf("\nFor the class alpha = %g, beta = %g, with gains at h = %g\n", f->alpha, f->beta,
               f->h);
    print_label("contractive steps");
    if (f->contractive_step > 0)
        printf("h <= %.6g\n", f->contractive_step);
    else
        printf("none proven\n");
    print_label("uniquely solvable steps");
    if (f->h_max > 0)
        printf("%.5g < h < %.5g\n", f->h_min, f->h_max);
    else
        printf("none proven\n");
    print_label("best form");
    printf("%s\n\n", *f->best_form ? f->best_form : "none has a proven gain");

    printf("  %-12s %-12s %-12s %s\n", "form", "gain", "witness", "certificate");
    for (const gain *g = f->gains; g < f->gains + f->gain_count; g++) {
        if (isfinite(g->upper))
            printf("  %-12s %-12.6g %-12.6g %.6g\n", g->form, g->upper, g->lower, g->upper);
        else if (is_decided(g))
            printf("  %-12s %-12s %-12s none\n", g->form, "infinite", "unbounded");
        else
            printf("  %-12s %-12s %-12.6g none\n", g->form, "unknown", g->lower);
    }
}

static int analyze(const arguments *args, const chosen_method *method)
{
    findings f = {.h = 1};

    if (!flag_number(args, "alpha", -DBL_MAX, DBL_MAX, &f.alpha) ||
        !flag_number(args, "beta", -DBL_MAX, DBL_MAX, &f.beta) ||
        !flag_number(args, "step", -DBL_MAX, DBL_MAX, &f.h))
        return EXIT_USAGE;

    const firk_status status = find_out(method->analysis, flag_text(args, "form"), &f);
    if (status != FIRK_OK)
        return analysis_failed(args, method, status);
    if (args->json)
        return print_json(findings_json(method, &f));
    print_heading(method);
    print_properties(method, &f);
    print_class(&f);
    return EXIT_OK;
}

static int run(const arguments *args)
{
    return with_chosen_method(args, FIRK_RADAU, analyze);
}

static const flag flags[] = {
    {"method", "FAMILY", "radau (default), gauss, lobatto or radau-ia"},
    {"stages", "S", "the stage count (default 3)"},
    {"tableau", "FILE", "a Butcher tableau of your own, in place of those two"},
    {"form", "FORM", "one more form whose gain is wanted, such as svv"},
    {"alpha", "A", "the class of f: <df, dy> <= A |df|^2 + B |dy|^2 (default 0)"},
    {"beta", "B", "the class of f (default 0)"},
    {"step", "H", "the step size at which that class's gains are taken (default 1)"},
    {NULL, NULL, NULL},
};

const subcommand analyze_command = {
    .name = "analyze",
    .summary = "Order, stability, solvability and gains of a method",
    .flags = flags,
    .run = run,
};
