#include "linear/direct/backend.h"

void firk_shifted_values(const firk_pencil *pencil, const firk_shifts *group, double *values)
{
    const size_t size = (size_t)firk_pattern_size(&pencil->pattern);
    const double re = group->re[0];
    const double im = group->im[0];

    if (im == 0) {
        for (size_t p = 0; p < size; p++)
            values[p] = re * pencil->M[p] - pencil->J[p];
        return;
    }
    for (size_t p = 0; p < size; p++) {
        values[2 * p] = re * pencil->M[p] - pencil->J[p];
        values[2 * p + 1] = im * pencil->M[p];
    }
}

void firk_interleave(int n, double *pairs, const double *r, size_t stride)
{
    for (size_t i = 0; i < (size_t)n; i++) {
        pairs[2 * i] = r[i];
        pairs[2 * i + 1] = r[stride + i];
    }
}

void firk_deinterleave(int n, const double *pairs, double *r, size_t stride)
{
    for (size_t i = 0; i < (size_t)n; i++) {
        r[i] = pairs[2 * i];
        r[stride + i] = pairs[2 * i + 1];
    }
}
