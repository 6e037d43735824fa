#include "sweep/results.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

const char *const comparison_names[] = {"digits", "tolerance", "memory", "scaling"};
const char *const outcome_names[] = {"ok", "failed", "timeout"};
const char *const work_names[] = {"steps",     "rejections",     "iterations",       "rhs_evals",
                                  "jacobians", "factorizations", "krylov_iterations"};

const char *sundials_warning(const json_t *results)
{
    if (!json_object_get(results, "sundials_optimised")) /* as firk 1.0 wrote them */
        return "Debian builds SUNDIALS without optimisation, which flatters firk.";
    return truth_of(results, "sundials_optimised")
               ? NULL
               : "This SUNDIALS was built without optimisation, which flatters firk.";
}

double number_of(const json_t *object, const char *key)
{
    return number_from_json(json_object_get(object, key));
}

const char *text_of(const json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));

    return text ? text : "";
}

bool truth_of(const json_t *object, const char *key)
{
    const json_t *value = json_object_get(object, key);

    return json_is_true(value);
}

int count_of(const json_t *object, const char *key)
{
    return (int)json_array_size(json_object_get(object, key));
}

json_t *append_to(json_t *object, const char *key, json_t *item)
{
    if (!json_object_get(object, key))
        json_object_set_new(object, key, json_array());
    return json_array_append_new(json_object_get(object, key), item) == 0 ? item : NULL;
}

json_t *find_labelled(const json_t *object, const char *key, const char *label)
{
    FOR_EACH (item, object, key)
        if (same_name(text_of(item, "label"), label))
            return item;
    return NULL;
}

static int index_of(const char *name, const char *const *names, int count)
{
    int index = 0;

    while (index < count && strcmp(name, names[index]) != 0)
        index++;
    return index;
}

comparison_kind kind_of(const json_t *comparison)
{
    return index_of(text_of(comparison, "kind"), comparison_names, COMPARISON_KINDS);
}

bool is_peer(const json_t *comparison, const json_t *solver)
{
    FOR_EACH (peer, comparison, "peers")
        if (same_name(json_string_value(peer), BEST_PEER)
                ? truth_of(solver, "contender")
                : same_name(json_string_value(peer), text_of(solver, "label")))
            return true;
    return false;
}

outcome outcome_of(const json_t *run)
{
    return index_of(text_of(run, "status"), outcome_names, OUTCOMES);
}

bool run_is_ok(const json_t *run)
{
    return outcome_of(run) == RUN_OK;
}

json_t *run_at(const json_t *solver, double rtol)
{
    FOR_EACH (run, solver, "runs")
        if (fabs(number_of(run, "rtol") - rtol) <= 1e-9 * rtol)
            return run;
    return NULL;
}

double typical(const json_t *run, const char *key)
{
    double values[MAX_REPEATS];
    int count = 0;

    FOR_EACH (value, run, key)
        if (count < MAX_REPEATS && json_is_number(value))
            values[count++] = json_number_value(value);
    return median(values, count);
}

static int rising(const void *a, const void *b)
{
    const double x = *(const double *)a, y = *(const double *)b;

    return (x > y) - (x < y);
}

static void sort_rising(double *values, int count)
{
    qsort(values, count, sizeof *values, rising);
}

double median(double *values, int count)
{
    if (count == 0)
        return NAN;
    sort_rising(values, count);
    return (values[(count - 1) / 2] + values[count / 2]) / 2;
}
