#include "model/pattern.h"

#include "base/pages.h"

#include <stdlib.h>
#include <string.h>

void firk_positions_reserve(firk_positions *positions, size_t more)
{
    const size_t capacity = positions->count + more, bytes = capacity * sizeof *positions->at;

    if (capacity <= positions->capacity || positions->failed)
        return;

    struct firk_position *at =
        positions->at ? realloc(positions->at, bytes) : firk_allocate_large(bytes);

    positions->failed = !at;
    if (at) {
        positions->at = at;
        positions->capacity = capacity;
    }
}

void firk_positions_add(firk_positions *positions, int row, int column)
{
    if (positions->count == positions->capacity)
        firk_positions_reserve(positions, positions->capacity + 128);
    if (!positions->failed)
        positions->at[positions->count++] = (struct firk_position){row, column};
}

void firk_positions_add_pattern(firk_positions *positions, const firk_pattern *pattern)
{
    firk_positions_reserve(positions, (size_t)firk_pattern_size(pattern));
    for (int j = 0; j < pattern->n; j++)
        for (int p = pattern->start[j]; p < pattern->start[j + 1]; p++)
            firk_positions_add(positions, pattern->row[p], j);
}

/* One zeroed allocation. start has a spare element, for the counting sorts below. */
static bool allocate(firk_pattern *pattern, int n, size_t entries)
{
    int *start = firk_allocate_zeros((size_t)n + 2 + entries, sizeof *start);

    if (start)
        *pattern = (firk_pattern){n, start, start + n + 2};
    return start != NULL;
}

firk_status firk_pattern_allocate(firk_pattern *pattern, int n, double entries, firk_error *error)
{
    FIRK_TRY(firk_check_entries(entries, error));
    return allocate(pattern, n, (size_t)entries) ? FIRK_OK
                                                 : firk_no_memory(error, "a sparsity pattern");
}

void firk_pattern_free(firk_pattern *pattern)
{
    free(pattern->start);
    *pattern = (firk_pattern){0};
}

/* Counts stand in start[j + 2]. Afterwards start[j + 1] is where column j's next entry goes. */
static void accumulate_counts(firk_pattern *pattern)
{
    for (int j = 0; j < pattern->n; j++)
        pattern->start[j + 2] += pattern->start[j + 1];
}

firk_status firk_pattern_transpose(firk_pattern *transpose, const firk_pattern *pattern,
                                   int *source, firk_error *error)
{
    const int size = firk_pattern_size(pattern);

    if (!allocate(transpose, pattern->n, (size_t)size))
        return firk_no_memory(error, "a sparsity pattern");
    for (int p = 0; p < size; p++)
        transpose->start[pattern->row[p] + 2]++;
    accumulate_counts(transpose);
    for (int j = 0; j < pattern->n; j++)
        for (int p = pattern->start[j]; p < pattern->start[j + 1]; p++) {
            const int q = transpose->start[pattern->row[p] + 1]++;

            transpose->row[q] = j;
            if (source)
                source[q] = p;
        }
    return FIRK_OK;
}

static bool drop_repeats(firk_pattern *pattern)
{
    int *seen_in = calloc((size_t)pattern->n, sizeof *seen_in);
    int kept = 0;

    if (!seen_in)
        return false;
    for (int j = 0, p = 0; j < pattern->n; j++) {
        for (; p < pattern->start[j + 1]; p++)
            if (seen_in[pattern->row[p]] != j + 1) {
                seen_in[pattern->row[p]] = j + 1;
                pattern->row[kept++] = pattern->row[p];
            }
        pattern->start[j + 1] = kept;
    }
    free(seen_in);
    return true;
}

static bool sort_by_rows(firk_pattern *rows, int n, const firk_positions *positions)
{
    if (positions->failed || !allocate(rows, n, positions->count))
        return false;
    for (size_t k = 0; k < positions->count; k++)
        rows->start[positions->at[k].row + 2]++;
    accumulate_counts(rows);
    for (size_t k = 0; k < positions->count; k++)
        rows->row[rows->start[positions->at[k].row + 1]++] = positions->at[k].column;
    return drop_repeats(rows);
}

firk_status firk_pattern_gather(firk_pattern *pattern, int n, firk_positions *positions,
                                firk_error *error)
{
    firk_pattern rows = {0};
    firk_status status = firk_check_entries((double)positions->count, error);
    const bool sorted = status == FIRK_OK && sort_by_rows(&rows, n, positions);

    free(positions->at);
    *positions = (firk_positions){0};
    if (sorted)
        status = firk_pattern_transpose(pattern, &rows, NULL, error);
    else if (status == FIRK_OK)
        status = firk_no_memory(error, "a sparsity pattern");
    firk_pattern_free(&rows);
    return status;
}

firk_status firk_pattern_band(firk_pattern *pattern, int n, int lower, int upper, firk_error *error)
{
    const double l = lower < n ? lower : n - 1;
    const double u = upper < n ? upper : n - 1;
    const double entries = n * (l + u + 1) - l * (l + 1) / 2 - u * (u + 1) / 2;

    FIRK_TRY(firk_pattern_allocate(pattern, n, entries, error));
    for (int j = 0, p = 0; j < n; j++) {
        for (int i = j > upper ? j - upper : 0; i < n && i - j <= lower; i++)
            pattern->row[p++] = i;
        pattern->start[j + 1] = p;
    }
    return FIRK_OK;
}

int firk_pattern_find(const firk_pattern *pattern, int row, int column)
{
    int low = pattern->start[column];
    int high = pattern->start[column + 1];

    while (low < high) {
        const int middle = low + (high - low) / 2;

        if (pattern->row[middle] == row)
            return middle;
        if (pattern->row[middle] < row)
            low = middle + 1;
        else
            high = middle;
    }
    return -1;
}

void firk_pattern_multiply(const firk_pattern *pattern, const double *values, double *restrict out,
                           const double *restrict in)
{
    memset(out, 0, (size_t)pattern->n * sizeof *out);
    for (int j = 0; j < pattern->n; j++)
        for (int p = pattern->start[j]; p < pattern->start[j + 1]; p++)
            out[pattern->row[p]] += values[p] * in[j];
}

bool firk_pattern_equal(const firk_pattern *a, const firk_pattern *b)
{
    return a->n == b->n && memcmp(a->start, b->start, ((size_t)a->n + 1) * sizeof(int)) == 0 &&
           memcmp(a->row, b->row, (size_t)firk_pattern_size(a) * sizeof(int)) == 0;
}

void firk_pattern_bandwidths(const firk_pattern *pattern, int *lower, int *upper)
{
    *lower = *upper = 0;
    for (int j = 0; j < pattern->n; j++) {
        if (pattern->start[j] == pattern->start[j + 1])
            continue;
        const int above = j - pattern->row[pattern->start[j]];
        const int below = pattern->row[pattern->start[j + 1] - 1] - j;

        *upper = above > *upper ? above : *upper;
        *lower = below > *lower ? below : *lower;
    }
}
