#include "meshes.h"

#include <math.h>

enum {
    /* The cells along a square of the checkerboard. */
    SQUARE = 7,
    /* A prime that divides no count of cells. */
    SCRAMBLER = 1009
};

static int cells_of(const mesh *m)
{
    return (int)lround(pow(m->points, m->axes));
}

static int coordinate(const mesh *m, int cell, int axis)
{
    for (; axis > 0; axis--)
        cell /= m->points;
    return cell % m->points;
}

static int unknown(const mesh *m, int cell, int which)
{
    const int node = m->scrambled ? cell * SCRAMBLER % cells_of(m) : cell;

    return m->blocked ? which * cells_of(m) + node : node * m->species + which;
}

static double checkerboard(const mesh *m, int cell, double decades)
{
    int colour = 0;

    for (int axis = 0; axis < m->axes; axis++)
        colour += coordinate(m, cell, axis) / SQUARE;
    return colour % 2 ? pow(10, -decades) : 1;
}

static bool is_at_wall(const mesh *m, int cell)
{
    bool at_wall = false;

    for (int axis = 0; axis < m->axes; axis++)
        at_wall = at_wall || coordinate(m, cell, axis) % (m->points - 1) == 0;
    return at_wall;
}

/* What a cell takes from its neighbour on this side. */
static double link(const mesh *m, int cell, int other, int axis, int side)
{
    const double diffusion =
        2 / (1 / checkerboard(m, cell, m->contrast) + 1 / checkerboard(m, other, m->contrast));
    const double across = 2.0 * coordinate(m, cell, !axis) / (m->points - 1) - 1;
    const double velocity = axis < 2 ? m->swirl * (axis ? across : -across) : 0;

    return (diffusion * (axis ? 1 : pow(10, -m->stretch)) + fmax(-side * velocity, 0)) /
           checkerboard(m, cell, -m->capacity);
}

static void put_transport(matrix *J, const mesh *m, int cell, int which)
{
    const int i = unknown(m, cell, which);

    for (int axis = 0, step = 1; axis < m->axes; axis++, step *= m->points)
        for (int side = -1; side <= 1; side += 2) {
            const int place = coordinate(m, cell, axis) + side, other = cell + side * step;

            if (place < 0 || place == m->points)
                continue;

            const double value = link(m, cell, other, axis, side) / (1 + which);

            put(J, i, unknown(m, other, which), value);
            put(J, i, i, -value);
        }
}

matrix mesh_jacobian(mesh m)
{
    m.species = m.species ? m.species : 1;

    matrix J = {.n = cells_of(&m) * m.species};

    for (int cell = 0; cell < cells_of(&m); cell++)
        for (int a = 0; a < m.species && !(m.fixed_walls && is_at_wall(&m, cell)); a++) {
            if (!m.immobile || a + 1 < m.species)
                put_transport(&J, &m, cell, a);
            for (int c = 0; c < m.species; c++)
                put(&J, unknown(&m, cell, a), unknown(&m, cell, c),
                    m.exchange * (1 + c) * (a == c ? 1 - m.species : 1));
        }
    return J;
}
