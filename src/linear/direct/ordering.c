#include "linear/direct/ordering.h"

#include <amd.h>

#include <stdint.h>
#include <stdlib.h>

static bool allocate(firk_order *order, int n)
{
    order->pivot = malloc((size_t)n * sizeof *order->pivot);
    return order->pivot != NULL;
}

bool firk_order_band(firk_order *order, int n, int lower, int upper)
{
    if (!allocate(order, n))
        return false;
    for (int k = 0; k < n; k++)
        order->pivot[k] = k % 2 ? n - 1 - k / 2 : k / 2;
    order->fill = n * (lower + upper + 1.0);
    order->flops = 2.0 * n * lower * upper;
    return true;
}

/* The sets of entries off the diagonal in each row and column that is left, and their sizes. */
typedef struct {
    uint64_t entries[2][FIRK_MARKOWITZ_LIMIT];
    int count[2][FIRK_MARKOWITZ_LIMIT];
} remainder_sets;

static uint64_t bit(int i)
{
    return (uint64_t)1 << i;
}

/* Each line that crosses the pivot inherits the entries of the pivot's own line. */
static void eliminate(remainder_sets *left, int pivot)
{
    for (int side = 0; side < 2; side++)
        for (uint64_t rest = left->entries[!side][pivot]; rest; rest &= rest - 1) {
            const int i = __builtin_ctzll(rest);
            uint64_t *line = &left->entries[side][i];

            *line = (*line | left->entries[side][pivot]) & ~bit(pivot) & ~bit(i);
            left->count[side][i] = __builtin_popcountll(*line);
        }
}

bool firk_order_markowitz(firk_order *order, const firk_pattern *pattern)
{
    const int n = pattern->n;
    remainder_sets left = {0};

    if (!allocate(order, n))
        return false;
    for (int j = 0; j < n; j++) {
        order->pivot[j] = j;
        for (int p = pattern->start[j]; p < pattern->start[j + 1]; p++) {
            const int i = pattern->row[p];

            if (i == j)
                continue;
            left.entries[0][i] |= bit(j);
            left.entries[1][j] |= bit(i);
            left.count[0][i]++;
            left.count[1][j]++;
        }
    }
    for (int k = 0; k < n; k++) {
        int best = k;
        int least = INT_MAX;

        for (int m = k; m < n; m++) {
            const int updates = left.count[0][order->pivot[m]] * left.count[1][order->pivot[m]];

            best = updates < least ? m : best;
            least = updates < least ? updates : least;
        }

        const int pivot = order->pivot[best];

        order->pivot[best] = order->pivot[k];
        order->pivot[k] = pivot;
        order->fill += 1 + left.count[0][pivot] + left.count[1][pivot];
        order->flops += 2.0 * least;
        eliminate(&left, pivot);
    }
    return true;
}

bool firk_order_amd(firk_order *order, const firk_pattern *pattern, double *symmetry)
{
    double info[AMD_INFO];

    if (!allocate(order, pattern->n) ||
        amd_order(pattern->n, pattern->start, pattern->row, order->pivot, NULL, info) < AMD_OK)
        return false;
    order->fill = 2 * info[AMD_LNZ] + pattern->n;
    order->flops = 2 * info[AMD_NMULTSUBS_LU];
    *symmetry = info[AMD_SYMMETRY];
    return true;
}

/* The union of column j of two patterns, without j. Returns its length; `to` may be NULL. */
static int merge_columns(const firk_pattern *a, const firk_pattern *b, int j, int *to)
{
    int count = 0;

    for (int p = a->start[j], q = b->start[j]; p < a->start[j + 1] || q < b->start[j + 1];) {
        const int in_a = p < a->start[j + 1] ? a->row[p] : INT_MAX;
        const int in_b = q < b->start[j + 1] ? b->row[q] : INT_MAX;
        const int i = in_a < in_b ? in_a : in_b;

        p += in_a == i;
        q += in_b == i;
        if (to && i != j)
            to[count] = i;
        count += i != j;
    }
    return count;
}

firk_status firk_graph_of(firk_pattern *graph, const firk_pattern *pattern, firk_error *error)
{
    firk_pattern rows = {0};
    double entries = 0;

    FIRK_TRY(firk_pattern_transpose(&rows, pattern, NULL, error));
    for (int j = 0; j < pattern->n; j++)
        entries += merge_columns(pattern, &rows, j, NULL);

    const firk_status status = firk_pattern_allocate(graph, pattern->n, entries, error);

    for (int j = 0; status == FIRK_OK && j < pattern->n; j++)
        graph->start[j + 1] =
            graph->start[j] + merge_columns(pattern, &rows, j, graph->row + graph->start[j]);
    firk_pattern_free(&rows);
    return status;
}
