#include "grid.h"

/* A missing neighbour is the cell itself. */
void cube_laplacian(sunindextype N, double d, const double *u, double *restrict out)
{
    for (sunindextype k = 0; k < N; k++)
        for (sunindextype j = 0; j < N; j++, u += N, out += N) {
            const double *south = j > 0 ? u - N : u, *north = j < N - 1 ? u + N : u;
            const double *below = k > 0 ? u - N * N : u, *above = k < N - 1 ? u + N * N : u;

            for (sunindextype i = 0; i < N; i++)
                out[i] = south[i] + north[i] + below[i] + above[i] - 6 * u[i];
            out[0] = d * (out[0] + u[0] + u[1]);
            for (sunindextype i = 1; i < N - 1; i++)
                out[i] = d * (out[i] + u[i - 1] + u[i + 1]);
            out[N - 1] = d * (out[N - 1] + u[N - 2] + u[N - 1]);
        }
}

void put_cube(entries *J, sunindextype N, double d, const double *u, double (*slope)(double))
{
    const sunindextype step[3] = {1, N, N * N};
    sunindextype at[3], row = 0;

    for (at[2] = 0; at[2] < N; at[2]++)
        for (at[1] = 0; at[1] < N; at[1]++)
            for (at[0] = 0; at[0] < N; at[0]++, row++) {
                int neighbours = 0;

                for (int axis = 2; axis >= 0; axis--) {
                    neighbours += (at[axis] > 0) + (at[axis] < N - 1);
                    if (at[axis] > 0)
                        put(J, row, row - step[axis], d);
                }
                put(J, row, row, slope(u[row]) - neighbours * d);
                for (int axis = 0; axis < 3; axis++)
                    if (at[axis] < N - 1)
                        put(J, row, row + step[axis], d);
            }
}

void cube_sample(sunindextype N, double (*value)(double, double, double), double *u)
{
    const double h = 1 / (double)N;

    for (sunindextype k = 0; k < N; k++)
        for (sunindextype j = 0; j < N; j++)
            for (sunindextype i = 0; i < N; i++)
                *u++ = value(((double)i + 0.5) * h, ((double)j + 0.5) * h, ((double)k + 0.5) * h);
}
