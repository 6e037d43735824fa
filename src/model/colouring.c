#include "model/colouring.h"

#include <stdlib.h>

/* Curtis, Powell and Reid's rule: each column takes the first colour that no neighbour has. */
static int colour_greedily(const firk_pattern *pattern, const firk_pattern *rows, int *colour,
                           int *barred_for)
{
    int count = 0;

    for (int j = 0; j < pattern->n; j++) {
        for (int p = pattern->start[j]; p < pattern->start[j + 1]; p++) {
            const int i = pattern->row[p];

            for (int q = rows->start[i]; q < rows->start[i + 1] && rows->row[q] < j; q++)
                barred_for[colour[rows->row[q]]] = j + 1;
        }
        colour[j] = 0;
        while (barred_for[colour[j]] == j + 1)
            colour[j]++;
        count = colour[j] < count ? count : colour[j] + 1;
    }
    return count;
}

static int longest_column(const firk_pattern *pattern)
{
    int longest = 0;

    for (int j = 0; j < pattern->n; j++)
        if (pattern->start[j + 1] - pattern->start[j] > longest)
            longest = pattern->start[j + 1] - pattern->start[j];
    return longest;
}

/* Columns a bandwidth apart never meet. No colouring beats the length of the longest row. */
static firk_status assign_colours(const firk_pattern *pattern, int *colour, int *work, int *count,
                                  firk_error *error)
{
    firk_pattern rows = {0};
    int lower = 0;
    int upper = 0;

    firk_pattern_bandwidths(pattern, &lower, &upper);
    *count = lower < pattern->n - upper ? lower + upper + 1 : pattern->n;
    if (!firk_pattern_is_full(pattern))
        FIRK_TRY(firk_pattern_transpose(&rows, pattern, NULL, error));
    if (rows.start && longest_column(&rows) < *count)
        *count = colour_greedily(pattern, &rows, colour, work);
    else
        for (int j = 0; j < pattern->n; j++)
            colour[j] = j % *count;
    firk_pattern_free(&rows);
    return FIRK_OK;
}

firk_status firk_colouring_init(firk_colouring *colouring, const firk_pattern *pattern,
                                firk_error *error)
{
    const int n = pattern->n;
    int *start = calloc(3 * (size_t)n + 2, sizeof *start);

    if (!start)
        return firk_no_memory(error, "the colouring");
    *colouring = (firk_colouring){0, start, start + n + 2};

    int *colour = colouring->column + n;
    const firk_status status =
        assign_colours(pattern, colour, colouring->column, &colouring->count, error);

    if (status != FIRK_OK) {
        firk_colouring_free(colouring);
        return status;
    }
    for (int j = 0; j < n; j++)
        start[colour[j] + 2]++;
    for (int c = 0; c < colouring->count; c++)
        start[c + 2] += start[c + 1];
    for (int j = 0; j < n; j++)
        colouring->column[start[colour[j] + 1]++] = j;
    return FIRK_OK;
}

void firk_colouring_free(firk_colouring *colouring)
{
    free(colouring->start);
    *colouring = (firk_colouring){0};
}
