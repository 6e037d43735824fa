#include "model/pencil.h"

#include "base/pages.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

firk_status firk_pencil_init(firk_pencil *pencil, firk_pattern *pattern, firk_error *error)
{
    const size_t size = (size_t)firk_pattern_size(pattern);
    double *values = firk_allocate_zeros(2 * (size + 1), sizeof *values);

    if (!values) {
        firk_pattern_free(pattern);
        return firk_no_memory(error, "the Jacobian");
    }
    *pencil = (firk_pencil){*pattern, values, values + size + 1};
    *pattern = (firk_pattern){0};
    return FIRK_OK;
}

void firk_pencil_free(firk_pencil *pencil)
{
    firk_pattern_free(&pencil->pattern);
    free(pencil->J);
    *pencil = (firk_pencil){0};
}

void firk_pencil_set_mass(firk_pencil *pencil, const firk_pattern *part, const double *values)
{
    const firk_pattern *whole = &pencil->pattern;

    for (int j = 0; j < whole->n; j++) {
        int q = part ? part->start[j] : 0;

        for (int p = whole->start[j]; p < whole->start[j + 1]; p++)
            if (!part)
                pencil->M[p] = whole->row[p] == j;
            else if (q < part->start[j + 1] && part->row[q] == whole->row[p])
                pencil->M[p] = values[q++];
    }
}

/* Adding one to an exponent of all ones carries into the sign. This form vectorizes. */
static bool all_are_finite(int count, const double *values)
{
    uint64_t carries = 0;

    for (int p = 0; p < count; p++) {
        uint64_t bits = 0;

        memcpy(&bits, values + p, sizeof bits);
        carries |= (bits & INT64_MAX) + ((uint64_t)1 << 52);
    }
    return carries >> 63 == 0;
}

bool firk_values_are_finite(const firk_pattern *pattern, const double *values, int *row,
                            int *column)
{
    if (all_are_finite(firk_pattern_size(pattern), values))
        return true;
    for (int j = 0; j < pattern->n; j++)
        for (int p = pattern->start[j]; p < pattern->start[j + 1]; p++)
            if (!isfinite(values[p])) {
                *row = pattern->row[p];
                *column = j;
                return false;
            }
    return true;
}
