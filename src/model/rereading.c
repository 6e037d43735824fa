#include "model/rereading.h"

#include "base/simd.h"

#include <string.h>

typedef struct {
    firk_storage A;
    firk_pattern pattern;
    double *values;
    int *cursors;
    bool matches[2];
} reading;

static bool copy_columns(const reading *r, int begin, int end)
{
    const int first = r->pattern.start[begin], last = r->pattern.start[end];
    sunindextype differences = 0;

    for (int j = begin; j < end; j++)
        differences |= r->A.pointers[j] ^ r->pattern.start[j];
    for (int p = first; p < last; p++)
        differences |= r->A.indices[p] ^ r->pattern.row[p];
    memcpy(r->values + first, r->A.data + first, (size_t)(last - first) * sizeof *r->values);
    return differences == 0;
}

/* Rows that come in order fill each column in order, from the top or from the bottom. */
FIRK_INLINE bool scatter_rows(reading r, int from, int to, int direction)
{
    const int n = r.A.n, size = firk_pattern_size(&r.pattern), backward = direction < 0;
    const int *restrict origin = r.pattern.start + backward, *restrict bound =
                                                                 r.pattern.start + !backward;
    int *restrict cursors = r.cursors + (backward ? n : 0);

    memcpy(cursors, origin, (size_t)n * sizeof *cursors);
    for (int i = from; i != to; i += direction) {
        const sunindextype first = r.A.pointers[i], last = r.A.pointers[i + 1];

        if (first < 0 || last < first || last > size)
            return false;
        for (sunindextype p = first; p < last; p++) {
            const sunindextype j = r.A.indices[p];

            if (j < 0 || j >= n || cursors[j] == bound[j])
                return false;

            const int q = cursors[j] - backward;

            if (r.pattern.row[q] != i)
                return false;
            r.values[q] = r.A.data[p];
            cursors[j] += direction;
        }
    }
    return true;
}

static void read_half(void *context, int half)
{
    reading *r = context;
    const int n = r->A.n, middle = n / 2;

    if (!r->A.by_rows)
        r->matches[half] = half ? copy_columns(r, middle, n) : copy_columns(r, 0, middle);
    else
        r->matches[half] =
            half ? scatter_rows(*r, n - 1, middle - 1, -1) : scatter_rows(*r, 0, middle, 1);
}

bool firk_storage_reread(const firk_space *space, const firk_storage *A,
                         const firk_pattern *pattern, double *values, int *cursors)
{
    const int size = firk_pattern_size(pattern);
    reading r = {*A, *pattern, values, cursors, {false, false}};

    if (A->pointers[0] != 0 || A->pointers[A->n] != size || (size_t)size > A->size)
        return false;
    firk_team_run(space->team, size >= FIRK_THREADED_ENTRIES ? space->threads : 1, 2, read_half,
                  &r);
    return r.matches[0] && r.matches[1];
}
