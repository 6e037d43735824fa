#include "model/probe.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/*
 * A pattern is found by moving the columns j = r (mod m) together, for each r and for several
 * primes m near sqrt(n). Row i can depend on column j only if it reacted to j's class for every
 * prime. Two primes list k^2 candidates for a row of k entries, and each other one keeps a
 * fraction k / m of the false ones.
 */
enum {
    PRIMES = 4,
    SMALLEST_PRIME = 37
};

double firk_probe_scatter(int index)
{
    uint32_t z = ((uint32_t)index + 1) * 0x9e3779b9U;

    z = (z ^ z >> 15) * 0x85ebca6bU;
    return 1 + (z ^ z >> 13) * 0x1p-32;
}

static int count_changes(const firk_probe *probe)
{
    int changes = 0;

    for (int i = 0; i < probe->n; i++)
        changes += probe->result[i] != probe->value[i];
    return changes;
}

firk_status firk_probe_differences(const firk_probe *probe, const firk_pattern *pattern,
                                   const firk_colouring *colouring, double *values, bool *stray)
{
    memcpy(probe->moved, probe->x, (size_t)probe->n * sizeof(double));
    for (int c = 0; c < colouring->count; c++) {
        const int *first = colouring->column + colouring->start[c];
        const int *end = colouring->column + colouring->start[c + 1];
        int explained = 0;

        for (const int *j = first; j < end; j++)
            probe->moved[*j] += probe->step[*j];
        FIRK_TRY(probe->evaluate(probe->context, probe->moved, probe->result));
        for (const int *j = first; j < end; j++) {
            /* The step that the argument really took, after rounding. */
            const double inverse = 1 / (probe->moved[*j] - probe->x[*j]);

            for (int p = pattern->start[*j]; p < pattern->start[*j + 1]; p++) {
                const double change =
                    probe->result[pattern->row[p]] - probe->value[pattern->row[p]];

                values[p] = change * inverse;
                explained += change != 0;
            }
            probe->moved[*j] = probe->x[*j];
        }
        if (stray && count_changes(probe) > explained)
            *stray = true;
    }
    return FIRK_OK;
}

/* Adds (r, i) for each row i that reacts to the columns j = r (mod m), up to a limit. */
static firk_status list_reactions(const firk_probe *probe, int m, size_t limit,
                                  firk_positions *reactions)
{
    memcpy(probe->moved, probe->x, (size_t)probe->n * sizeof(double));
    for (int r = 0; r < m && reactions->count <= limit; r++) {
        for (int64_t j = r; j < probe->n; j += m)
            probe->moved[j] += probe->step[j];
        FIRK_TRY(probe->evaluate(probe->context, probe->moved, probe->result));
        for (int64_t j = r; j < probe->n; j += m)
            probe->moved[j] = probe->x[j];
        for (int i = 0; i < probe->n; i++)
            if (probe->result[i] != probe->value[i])
                firk_positions_add(reactions, r, i);
    }
    return FIRK_OK;
}

/* Column i of `classes` lists the classes that row i reacts to. It stays empty past the limit. */
static firk_status find_classes(const firk_probe *probe, int m, size_t limit, firk_pattern *classes,
                                firk_error *error)
{
    firk_positions reactions = {0};
    const firk_status status = list_reactions(probe, m, limit, &reactions);

    if (status == FIRK_OK && reactions.count <= limit)
        return firk_pattern_gather(classes, probe->n, &reactions, error);
    free(reactions.at);
    return status;
}

static int next_prime(int m)
{
    for (m++;; m++) {
        int divisor = 2;

        while (divisor * divisor <= m && m % divisor != 0)
            divisor++;
        if (divisor * divisor > m)
            return m;
    }
}

/* The j below m_0 m_1 with j = a (mod m_0) and j = b (mod m_1), if inverse m_0 = 1 (mod m_1). */
static int64_t chinese_remainder(const int *m, int64_t inverse, int a, int b)
{
    return a + m[0] * ((b - a + m[1]) * inverse % m[1]);
}

static void intersect(const firk_pattern *classes, const int *m, size_t limit,
                      firk_positions *positions)
{
    const int n = classes->n;
    int64_t inverse = 1;

    while (inverse * m[0] % m[1] != 1)
        inverse++;
    for (int i = 0; i < n && positions->count <= limit; i++)
        for (int p = classes[0].start[i]; p < classes[0].start[i + 1]; p++)
            for (int q = classes[1].start[i]; q < classes[1].start[i + 1]; q++) {
                const int64_t j =
                    chinese_remainder(m, inverse, classes[0].row[p], classes[1].row[q]);
                bool possible = j < n;

                for (int k = 2; possible && k < PRIMES; k++)
                    possible = firk_pattern_find(&classes[k], (int)(j % m[k]), i) >= 0;
                if (possible)
                    firk_positions_add(positions, i, (int)j);
            }
}

firk_status firk_probe_pattern(const firk_probe *probe, size_t limit, firk_positions *positions,
                               bool *complete, firk_error *error)
{
    const int n = probe->n;
    const bool one_by_one = n <= 2 * PRIMES * SMALLEST_PRIME;
    firk_pattern classes[PRIMES] = {{0}};
    int m[PRIMES] = {0};
    firk_status status = FIRK_OK;

    *complete = true;
    for (int k = 0; *complete && k < (one_by_one ? 1 : PRIMES); k++) {
        m[k] = one_by_one ? n : next_prime(k ? m[k - 1] : (int)fmax(sqrt(n), SMALLEST_PRIME - 1));
        status = find_classes(probe, m[k], limit, &classes[k], error);
        *complete = classes[k].start != NULL;
    }
    if (*complete && one_by_one) {
        for (int i = 0; i < n; i++)
            for (int p = classes->start[i]; p < classes->start[i + 1]; p++)
                firk_positions_add(positions, i, classes->row[p]);
    } else if (*complete) {
        intersect(classes, m, limit, positions);
    }
    *complete = *complete && positions->count <= limit;
    for (int k = 0; k < PRIMES; k++)
        firk_pattern_free(&classes[k]);
    return status;
}
