/*
 * The widest front of a breadth-first search is a separator, of w = n^alpha vertices. If the parts
 * that it leaves are cut alike, the k-th cuts of a nested dissection are 2^k separators of
 * (n / 2^k)^alpha, and each is a dense block in the factors.
 */
#include "linear/direct/forecast.h"

#include "base/pages.h"

#include <math.h>
#include <stdlib.h>

/* The entries of L + U and the operations for a separator of s vertices, over s^2 and s^3. */
static const double fill_constant = 4, flops_constant = 9;

/* Nanoseconds for each entry of the pattern, and each level of the dissection. */
static const double analysis_cost = 15;

typedef struct {
    const firk_pattern *pattern;
    bool *seen, mark; /* a vertex has been reached if the two agree */
    int *queue, tail;
    double fill, flops;
} search;

static void add_component(search *s, double size, double width)
{
    const double shrinking = size > 1 ? pow(0.5, log(width) / log(size)) : 0;

    for (int64_t count = 1; (double)count * width <= size; count *= 2) {
        s->fill += (double)count * fill_constant * width * width;
        s->flops += (double)count * flops_constant * width * width * width;
        width = firk_max(shrinking * width, 1);
    }
}

static void search_from(search *s, int seed)
{
    const firk_pattern pattern = *s->pattern;
    const int first = s->tail;
    int widest = 1;

    s->seen[seed] = s->mark;
    s->queue[s->tail++] = seed;
    for (int head = first; head < s->tail;) {
        const int end = s->tail;

        widest = end - head > widest ? end - head : widest;
        for (; head < end; head++)
            for (int j = s->queue[head], p = pattern.start[j]; p < pattern.start[j + 1]; p++)
                if (s->seen[pattern.row[p]] != s->mark) {
                    s->seen[pattern.row[p]] = s->mark;
                    s->queue[s->tail++] = pattern.row[p];
                }
    }
    add_component(s, s->tail - first, widest);
}

firk_status firk_forecast_direct(firk_forecast *forecast, const firk_pattern *pattern,
                                 firk_error *error)
{
    const size_t n = (size_t)pattern->n;
    int *queues = firk_allocate_zeros(n, 2 * sizeof(int) + sizeof(bool));

    if (!queues)
        return firk_no_memory(error, "the choice of a linear solver");

    /* The second search starts where the first ended, far out, and so has narrower fronts. */
    search first = {pattern, (bool *)(queues + 2 * n), true, queues, 0, 0, 0};
    search second = {pattern, first.seen, false, queues + n, 0, 0, 0};

    for (int v = 0; v < pattern->n; v++)
        if (!first.seen[v])
            search_from(&first, v);
    for (int k = pattern->n - 1; k >= 0; k--)
        if (second.seen[queues[k]])
            search_from(&second, queues[k]);
    free(queues);

    /* The formulas of the multifrontal LU, for a tree of the usual shape. */
    const double entries = firk_pattern_size(pattern), rows = pattern->n;

    for (int k = 0, parts = 1; k < 2; k++, parts++) {
        forecast->costs.solve[k] = 5 * rows + (k ? 0.52 : 0.23) * second.fill;
        forecast->costs.factor[k] =
            25 * rows + 4 * entries + parts * (2.5 * second.fill + 0.028 * parts * second.flops);
        forecast->costs.bytes[k] = 64 * rows + 12 * parts * second.fill;
    }
    forecast->costs.column = 0.5 * rows;
    forecast->fill = second.fill;
    forecast->analysis = analysis_cost * entries * log2(rows + 1);
    return FIRK_OK;
}
