/* The ratios of the comparisons: one row for each problem, one cell for each level. */
#include "sweep/fit.h"
#include "sweep/sweep.h"

#include <math.h>

typedef struct {
    comparison_kind kind;
    const json_t *entry;
    double level;
} place;

static estimate cost(place at, const json_t *solver, const char *key)
{
    if (at.kind == AT_DIGITS)
        return time_at_digits(at.entry, solver, key, at.level);
    return time_of_run(run_at(solver, at.level), key);
}

static double figure(place at, const json_t *solver, const char *key)
{
    const json_t *run = run_at(solver, at.level);

    return run_is_ok(run) ? number_of(run, key) : NAN;
}

/* What is compared; NaN if the solver has no result here. */
static double expense(place at, const json_t *solver)
{
    return at.kind == OF_MEMORY ? figure(at, solver, "peak_bytes")
                                : cost(at, solver, "seconds").seconds;
}

/* The peer that is fastest here, or leanest if memory is compared; NULL if none has a result. */
static const json_t *best_peer(place at, const json_t *comparison)
{
    const json_t *best = NULL;
    double least = INFINITY;

    FOR_EACH (peer, at.entry, "solvers") {
        const double value = is_peer(comparison, peer) ? expense(at, peer) : NAN;

        if (value < least) {
            least = value;
            best = peer;
        }
    }
    return best;
}

static void compare_times(json_t *cell, place at, const json_t *solver, const json_t *peer)
{
    const estimate own = cost(at, solver, "seconds"), other = cost(at, peer, "seconds");

    put_number(cell, "ratio", other.seconds / own.seconds);
    put_number(cell, "spread", expm1(hypot(own.spread, other.spread)));
    put_boolean(cell, "rough", own.rough || other.rough);
    put_number(cell, "core_ratio", cost(at, peer, "core_seconds").seconds / own.seconds);
    put_number(cell, "seconds", own.seconds);
    put_number(cell, "peer_seconds", other.seconds);
    if (at.kind == AT_TOLERANCE) {
        put_number(cell, "digits", figure(at, solver, "digits"));
        put_number(cell, "peer_digits", figure(at, peer, "digits"));
    }
}

static void compare_memory(json_t *cell, place at, const json_t *solver, const json_t *peer)
{
    put_number(cell, "ratio", figure(at, solver, "peak_bytes") / figure(at, peer, "peak_bytes"));
    put_number(cell, "peak_bytes", figure(at, solver, "peak_bytes"));
    put_number(cell, "peer_peak_bytes", figure(at, peer, "peak_bytes"));
}

static double seconds_per_step(place at, const json_t *solver)
{
    return cost(at, solver, "seconds").seconds / figure(at, solver, "steps");
}

static void compare_sizes(json_t *cell, place at, const json_t *solver, const json_t *first)
{
    put_number(cell, "ratio", seconds_per_step(at, solver) / seconds_per_step(at, first));
    put_number(cell, "memory_ratio",
               figure(at, solver, "peak_bytes") / figure(at, first, "peak_bytes"));
    put_number(cell, "seconds_per_step", seconds_per_step(at, solver));
    put_number(cell, "peak_bytes", figure(at, solver, "peak_bytes"));
}

static const char solver_fell_short[] = "solver fell short";

/* Why a cell has no ratio, or NULL. */
static const char *find_gap(place at, const json_t *solver, const json_t *peer)
{
    if (at.kind == AT_DIGITS && !(at.level <= measurable_digits(at.entry)))
        return "beyond the reference";
    if (isnan(expense(at, solver)))
        return peer ? solver_fell_short : "both fell short";
    return peer ? NULL : "peer fell short";
}

static json_t *make_cell(const json_t *comparison, place at, const json_t *first_entry)
{
    const char *label = text_of(comparison, "solver");
    const json_t *solver = find_labelled(at.entry, "solvers", label);
    const json_t *peer = best_peer(at, comparison);
    json_t *cell = json_pack("{s:f}", "level", at.level);

    if (at.kind == OF_SCALING) {
        compare_sizes(cell, at, solver, find_labelled(first_entry, "solvers", label));
        return cell;
    }
    put_text(cell, "peer", peer ? text_of(peer, "label") : NULL);
    put_text(cell, "gap", find_gap(at, solver, peer));
    (at.kind == OF_MEMORY ? compare_memory : compare_times)(cell, at, solver, peer);
    return cell;
}

/*
 * The geometric mean of one figure down a column, over the rows that have it. There is none if the
 * solver fell short of a peer, since leaving that row out would reward the failure.
 */
static double column_mean(const json_t *comparison, size_t column, const char *key, int *count)
{
    double sum = 0;

    *count = 0;
    FOR_EACH (row, comparison, "rows") {
        const json_t *cell = json_array_get(json_object_get(row, "cells"), column);
        const double value = number_of(cell, key);

        if (same_name(text_of(cell, "gap"), solver_fell_short))
            sum = NAN;
        if (value > 0 && isfinite(value)) {
            sum += log(value);
            ++*count;
        }
    }
    return *count ? exp(sum / *count) : NAN;
}

static json_t *make_mean(const json_t *comparison, size_t column, double level)
{
    json_t *mean = json_pack("{s:f}", "level", level);
    int count, with_core;
    const double ratio = column_mean(comparison, column, "ratio", &count);
    const double core_ratio = column_mean(comparison, column, "core_ratio", &with_core);

    put_number(mean, "ratio", ratio);
    put_number(mean, "core_ratio", with_core == count ? core_ratio : NAN);
    put_integer(mean, "problems", count);
    return mean;
}

/* A row needs the solver and, unless sizes are compared, a peer that was run on the problem. */
static bool has_row(const json_t *comparison, const json_t *entry)
{
    bool has_peer = kind_of(comparison) == OF_SCALING;

    FOR_EACH (solver, entry, "solvers")
        has_peer |= is_peer(comparison, solver);
    return has_peer && find_labelled(entry, "solvers", text_of(comparison, "solver"));
}

static bool has_sundials_peer(const json_t *results, const json_t *comparison)
{
    FOR_EACH (entry, results, "problems")
        FOR_EACH (solver, entry, "solvers")
            if (is_peer(comparison, solver) && truth_of(solver, "sundials"))
                return true;
    return false;
}

static void compare(const json_t *results, json_t *comparison)
{
    const json_t *first_entry = NULL;

    put_text(comparison, "note",
             kind_of(comparison) <= AT_TOLERANCE && has_sundials_peer(results, comparison)
                 ? sundials_warning(results)
                 : NULL);
    json_object_set_new(comparison, "rows", json_array());
    json_object_set_new(comparison, "means", json_array());
    FOR_EACH (name, comparison, "problems") {
        const json_t *entry = find_labelled(results, "problems", json_string_value(name));

        if (!has_row(comparison, entry))
            continue;
        first_entry = first_entry ? first_entry : entry;

        json_t *row = append_to(comparison, "rows", json_pack("{s:O}", "label", name));

        FOR_EACH (level, comparison, "levels")
            append_to(row, "cells",
                      make_cell(comparison,
                                (place){kind_of(comparison), entry, json_number_value(level)},
                                first_entry));
    }
    FOR_EACH (level, comparison, "levels")
        if (kind_of(comparison) != OF_SCALING)
            append_to(comparison, "means",
                      make_mean(comparison, level_index, json_number_value(level)));
}

void compare_results(json_t *results)
{
    FOR_EACH (comparison, results, "comparisons")
        compare(results, comparison);
}
