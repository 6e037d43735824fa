/* Prints the result of a stress run. */
#include "stress/stress.h"
#include "sweep/results.h"

#include <math.h>
#include <string.h>

static void print_case(const char *family, const char *solver, const json_t *run)
{
    json_t *parameters = json_object_get(run, "parameters");

    printf("%s --seed %.0f, %s: %s after %.0f steps and %.0f calls of f\n", family,
           number_of(run, "seed"), solver, text_of(run, "verdict"), number_of(run, "steps"),
           number_of(run, "rhs_evals"));
    printf("  rtol=%.3g outputs=%.0f jacobian=%s", number_of(run, "rtol"),
           number_of(run, "outputs"), text_of(run, "jacobian"));
    for (void *at = json_object_iter(parameters); at; at = json_object_iter_next(parameters, at))
        printf(" %s=%.6g", json_object_iter_key(at), number_from_json(json_object_iter_value(at)));
    putchar('\n');
    if (json_object_get(run, "error"))
        printf("  y[%.0f] = %.10g at t = %.6g is %.3g tolerances off\n",
               number_of(run, "component"), number_of(run, "value"), number_of(run, "t"),
               number_of(run, "error"));
    if (json_object_get(run, "message"))
        printf("  %s\n", text_of(run, "message"));
}

static void print_cases(const json_t *results)
{
    bool any = false;

    FOR_EACH (family, results, "families")
        FOR_EACH (row, family, "solvers")
            FOR_EACH (run, row, "cases") {
                print_case(text_of(family, "label"), text_of(row, "label"), run);
                any = true;
            }
    if (any)
        putchar('\n');
}

static int label_width(const json_t *results)
{
    size_t width = strlen("solver");

    FOR_EACH (family, results, "families")
        FOR_EACH (row, family, "solvers")
            if (strlen(text_of(row, "label")) > width)
                width = strlen(text_of(row, "label"));
    return (int)width;
}

static void print_row(const char *family, const json_t *row, int width)
{
    printf("%-14s %-*s %6.0f %6.0f %6.0f %11.0f", family, width, text_of(row, "label"),
           number_of(row, "runs"), number_of(row, "wrong"), number_of(row, "failures"),
           number_of(row, "rhs_evals"));
    if (isnan(number_of(row, "mean_rhs_evals")))
        printf(" %8s", "-");
    else
        printf(" %8.0f", number_of(row, "mean_rhs_evals"));
    printf(" %9.3g\n", number_of(row, "worst_error"));
}

static void add_to_total(json_t *sums, const json_t *row)
{
    static const char *const counts[] = {"runs", "wrong", "failures", "rhs_evals"};
    json_t *total = find_labelled(sums, "solvers", text_of(row, "label"));

    if (!total)
        total = append_to(sums, "solvers", json_pack("{s:s}", "label", text_of(row, "label")));
    for (size_t i = 0; i < sizeof counts / sizeof counts[0]; i++)
        put_number(total, counts[i],
                   fmax(number_of(total, counts[i]), 0) + number_of(row, counts[i]));
    put_number(total, "worst_error",
               fmax(number_of(total, "worst_error"), number_of(row, "worst_error")));
}

static void print_table(const json_t *results)
{
    const int width = label_width(results);
    json_t *sums = json_object();

    printf("%-14s %-*s %6s %6s %6s %11s %8s %9s\n", "family", width, "solver", "runs", "wrong",
           "failed", "calls of f", "mean", "worst");
    FOR_EACH (family, results, "families")
        FOR_EACH (row, family, "solvers") {
            print_row(row_index ? "" : text_of(family, "label"), row, width);
            add_to_total(sums, row);
        }
    if (count_of(results, "families") > 1)
        FOR_EACH (total, sums, "solvers")
            print_row(total_index ? "" : "all", total, width);
    json_decref(sums);
}

void print_stress_report(const json_t *results)
{
    const json_t *rtol = json_object_get(results, "rtol");
    json_t *missing = json_object_get(results, "missing");
    const double first = number_of(results, "first_seed");

    print_cases(results);
    printf("Seeds %.0f to %.0f, part %s, rtol %g to %g, at most %.0f steps\n\n", first,
           first + number_of(results, "seeds") - 1, text_of(results, "part"),
           number_from_json(json_array_get(rtol, 0)), number_from_json(json_array_get(rtol, 1)),
           number_of(results, "max_steps"));
    print_table(results);
    printf(
        "\nwrong: successes with an output over %d tolerances off. worst: the largest error of a\n"
        "success, in tolerances. mean: the geometric mean of the calls in the right runs.\n",
        STRESS_WRONG);
    for (void *at = json_object_iter(missing); at; at = json_object_iter_next(missing, at))
        printf("Not run: %s: %s\n", json_object_iter_key(at),
               json_string_value(json_object_iter_value(at)));
}
