#include "medium.h"

#include <stdint.h>
#include <stdlib.h>

void free_medium(medium *m)
{
    if (!m)
        return;
    free_rows(&m->transport);
    free(m->mass);
    free(m->area);
    free(m->at);
    free(m);
}

static medium *new_medium(int points, size_t row_entries, bool with_mass)
{
    medium *m = malloc(sizeof *m);

    if (!m)
        return NULL;
    *m = (medium){{points, calloc((size_t)points + 1, sizeof(int)),
                   calloc(points * row_entries, sizeof(int)),
                   calloc(points * row_entries, sizeof(double))},
                  with_mass ? calloc(points * row_entries, sizeof(double)) : NULL,
                  with_mass ? calloc(points, sizeof(double)) : NULL,
                  calloc(points, sizeof(position))};
    if (m->transport.starts && m->transport.columns && m->transport.values && m->at &&
        (!with_mass || (m->mass && m->area)))
        return m;
    free_medium(m);
    return NULL;
}

/* Adds a column to the last row, and returns its place. */
static int append(sparse_rows *A, int row, int column)
{
    A->columns[A->starts[row + 1]] = column;
    return A->starts[row + 1]++;
}

/* The mixing function of SplitMix64 (Steele, Lea and Flood, 2014). */
double noise(int i, int j, int k)
{
    uint64_t z = (((uint64_t)k << 42) + ((uint64_t)j << 21) + (uint64_t)i + 1) * 0x9e3779b97f4a7c15;

    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
    z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
    return (double)((z ^ (z >> 31)) >> 11) * 0x1p-52 - 1;
}

void put_point_row(entries *J, const medium *m, int point, int species, int s, double mobility,
                   const double *slopes)
{
    const sparse_rows *T = &m->transport;
    const sunindextype first = (sunindextype)species * point;

    for (int k = T->starts[point]; k < T->starts[point + 1]; k++)
        if (T->columns[k] == point)
            for (int t = 0; t < species; t++)
                put(J, first + s, first + t, slopes[t] + (t == s ? mobility * T->values[k] : 0));
        else if (mobility != 0)
            put(J, first + s, (sunindextype)species * T->columns[k] + s, mobility * T->values[k]);
}

typedef struct {
    int dimensions, N;
    face_value *diffusivity, *velocity;
} box;

/* The centre of a cell, or with side -1 or 1 that of a face. Both its cells find the same. */
static position centre(const box *b, const int *index, int axis, int side)
{
    double x[3] = {0, 0, 0};

    for (int a = 0; a < 3 && a < b->dimensions; a++)
        x[a] = (index[a] + 0.5 + (a == axis ? 0.5 * side : 0)) / b->N;
    return (position){x[0], x[1], x[2]};
}

/* Puts the neighbour's weight, if there is one, and returns the face's share of the diagonal. */
static double put_face(sparse_rows *T, const box *b, int cell, const int *index, int axis, int side)
{
    const position face = centre(b, index, axis, side);
    const int stride = axis == 0 ? 1 : axis == 1 ? b->N : b->N * b->N;
    const double inflow = b->velocity ? -side * b->velocity(axis, face) * b->N : 0;

    if (index[axis] + side < 0 || index[axis] + side == b->N)
        return fmin(inflow, 0);

    const double d = b->diffusivity(axis, face) * b->N * b->N;
    const double weight = fmax(d + inflow / 2, fmax(inflow, 0));

    T->values[append(T, cell, cell + side * stride)] = weight;
    return inflow - weight;
}

medium *finite_volumes(int dimensions, int N, face_value *diffusivity, face_value *velocity)
{
    dimensions = dimensions == 3 ? 3 : 2;

    const box b = {dimensions, N, diffusivity, velocity};
    medium *m = new_medium(N * N * (dimensions == 3 ? N : 1), 2 * dimensions + 1, false);

    for (int cell = 0; m && cell < m->transport.n; cell++) {
        const int index[3] = {cell % N, cell / N % N, cell / N / N};
        sparse_rows *T = &m->transport;
        double diagonal = 0;

        m->at[cell] = centre(&b, index, 0, 0);
        T->starts[cell + 1] = T->starts[cell];
        for (int axis = dimensions - 1; axis >= 0; axis--)
            diagonal += put_face(T, &b, cell, index, axis, -1);

        const int own = append(T, cell, cell);

        for (int axis = 0; axis < dimensions; axis++)
            diagonal += put_face(T, &b, cell, index, axis, 1);
        T->values[own] = diagonal;
    }
    return m;
}

static double distance(position a, position b)
{
    return hypot(a.x - b.x, a.y - b.y);
}

/* Whether the quadrilateral with this lower left node is cut from there to the upper right. */
static bool rises(const medium *m, int N, int node)
{
    return distance(m->at[node], m->at[node + N + 1]) <= distance(m->at[node + 1], m->at[node + N]);
}

static void connect(medium *m, int N, int i, int j)
{
    const int node = j * N + i;

    m->transport.starts[node + 1] = m->transport.starts[node];
    for (int b = j - (j > 0); b <= j + (j < N - 1); b++)
        for (int a = i - (i > 0); a <= i + (i < N - 1); a++)
            if (a == i || b == j ||
                rises(m, N, (b < j ? b : j) * N + (a < i ? a : i)) == (a - i == b - j))
                append(&m->transport, node, b * N + a);
}

/* The gradient of a corner's hat function is the opposite edge, turned, over twice the area. */
static void add_triangle(medium *m, const int *corner, tensor (*diffusivity)(position))
{
    position middle = {0, 0, 0}, turned[3];

    for (int a = 0; a < 3; a++) {
        const position from = m->at[corner[(a + 1) % 3]], to = m->at[corner[(a + 2) % 3]];

        turned[a] = (position){from.y - to.y, to.x - from.x, 0};
        middle = (position){middle.x + from.x / 3, middle.y + from.y / 3, 0};
    }

    const double area = fabs(turned[0].x * turned[1].y - turned[0].y * turned[1].x) / 2;
    const tensor D = diffusivity(middle);

    for (int a = 0; a < 3; a++) {
        m->area[corner[a]] += area / 3;
        for (int b = 0; b < 3; b++) {
            const int k = find_entry(&m->transport, corner[a], corner[b]);
            const position u = turned[a], v = turned[b];

            m->mass[k] += area / (a == b ? 6 : 12);
            m->transport.values[k] -=
                (D.xx * u.x * v.x + D.xy * (u.x * v.y + u.y * v.x) + D.yy * u.y * v.y) / (4 * area);
        }
    }
}

medium *finite_elements(int N, position (*place)(int i, int j, int N),
                        tensor (*diffusivity)(position at))
{
    medium *m = new_medium(N * N, 9, true);

    if (!m)
        return NULL;
    for (int node = 0; node < N * N; node++)
        m->at[node] = place(node % N, node / N, N);
    for (int node = 0; node < N * N; node++)
        connect(m, N, node % N, node / N);
    for (int j = 0; j < N - 1; j++)
        for (int node = j * N; node < (j + 1) * N - 1; node++) {
            const bool rising = rises(m, N, node);

            add_triangle(m, (const int[]){node, node + 1, node + N + rising}, diffusivity);
            add_triangle(m, (const int[]){node + !rising, node + N + 1, node + N}, diffusivity);
        }
    return m;
}
