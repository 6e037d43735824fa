#include "preconditioners/grid_levels.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* An axis is coarsened if its coupling is at least this share of the strongest. */
static const double strong_share = 0.3;

static bool allocate_level(const grid_levels *P, grid_level *level)
{
    const bool finest = level == P->level;

    level->points = (long)level->size[0] * level->size[1] * level->size[2];

    const size_t n = level->points * P->species;

    level->weights = calloc(n * P->faces, sizeof *level->weights);
    level->local = calloc(n * P->species, sizeof *level->local);
    level->mass = calloc(n, sizeof *level->mass);
    level->inverse = calloc(n * P->species, sizeof *level->inverse);
    level->b = level->own_b = finest ? NULL : calloc(2 * n, sizeof *level->own_b);
    level->x = level->own_b ? level->own_b + n : NULL;
    return level->weights && level->local && level->mass && level->inverse &&
           (finest || level->own_b);
}

void close_grid_levels(void *self)
{
    grid_levels *P = self;

    for (grid_level *level = P->level; level <= P->level + MAX_GRID_LEVELS; level++) {
        free(level->weights);
        free(level->local);
        free(level->mass);
        free(level->inverse);
        free(level->own_b);
    }
    free(P);
}

void *open_grid_levels(const problem *p)
{
    grid_levels *P = calloc(1, sizeof *P);

    if (!P)
        return NULL;
    P->p = p;
    P->species = problem_species(p);
    P->faces = p->grid[2] > 1 ? 6 : 4;
    for (int axis = 0; axis < 3; axis++) {
        P->level->size[axis] = (int)p->grid[axis];
        P->level->last[axis] = 1;
    }
    if (!allocate_level(P, P->level)) {
        close_grid_levels(P);
        return NULL;
    }
    return P;
}

static void locate(const grid_level *level, int point, int *index)
{
    index[0] = point % level->size[0];
    index[1] = point / level->size[0] % level->size[1];
    index[2] = point / level->size[0] / level->size[1];
}

/* A coupling at distance d along an axis diffuses as d^2 of one to the next point. */
static void add_coupling(const grid_level *level, const int *here, int other, double value,
                         float *weights)
{
    int there[3];

    locate(level, other, there);
    for (int axis = 0; axis < 3; axis++) {
        const int size = level->size[axis], ahead = there[axis] - here[axis];
        const int d = 2 * ahead > size ? ahead - size : 2 * ahead < -size ? ahead + size : ahead;

        if (d != 0)
            weights[2 * axis + (d > 0)] += (float)(value * d * d);
    }
}

static double lumped_mass(const sparse_rows *M, int i)
{
    double sum = 0;

    if (M->n == 0)
        return 1;
    for (int k = M->starts[i]; k < M->starts[i + 1]; k++)
        sum += M->values[k];
    return sum;
}

/* Couplings to other species at other points are lumped into the point's own. */
static void read_finest(const grid_levels *P, const double *J)
{
    const sparse_rows *A = &P->p->pattern;
    const grid_level *level = P->level;
    const int m = P->species;

    for (int i = 0; i < A->n; i++) {
        int here[3];

        level->mass[i] = lumped_mass(&P->p->mass, i);
        locate(level, i / m, here);
        for (int k = A->starts[i]; k < A->starts[i + 1]; k++) {
            const int j = A->columns[k], t = j % m;

            level->local[(long)i * m + t] += J[k];
            if (t == i % m && j != i)
                add_coupling(level, here, j / m, J[k], level->weights + (long)i * P->faces);
        }
    }
}

/* Lays out the level after this one. Returns false if there is none. */
static bool choose_axes(const grid_levels *P, grid_level *level)
{
    double coupling[3] = {0, 0, 0}, strongest = 0;

    for (long k = 0; k < level->points * P->species * P->faces; k++)
        coupling[k % P->faces / 2] += fabsf(level->weights[k]);
    for (int axis = 0; axis < 3; axis++)
        strongest = fmax(strongest, coupling[axis]);
    for (int axis = 0; axis < 3; axis++) {
        level->halves[axis] = level->size[axis] > 1 && coupling[axis] >= strong_share * strongest;
        level[1].size[axis] = (level->size[axis] + level->halves[axis]) >> level->halves[axis];
        level[1].last[axis] = level->halves[axis]
                                  ? (level->last[axis] + (level->size[axis] % 2 ? 0.0F : 1.0F)) / 2
                                  : level->last[axis];
    }
    return level->halves[0] || level->halves[1] || level->halves[2];
}

static float width(const grid_level *level, int axis, int cell)
{
    return cell == level->size[axis] - 1 ? level->last[axis] : 1;
}

/* Of the weights either way through a face, the smaller is diffusion and the rest advection. */
static void add_face(const grid_levels *P, const grid_level *fine, int point, const int *index,
                     int face, float *coarse)
{
    const int axis = face / 2, size = fine->size[axis], halved = fine->halves[axis];
    const int stride = axis == 0 ? 1 : axis == 1 ? fine->size[0] : fine->size[0] * fine->size[1];
    const int own = index[axis];
    const int next = face % 2 ? (own < size - 1 ? own + 1 : 0) : (own > 0 ? own : size) - 1;
    const long row = (long)P->species * P->faces;
    const float *out = fine->weights + point * row + face;
    const float *back = fine->weights + (point + (next - own) * stride) * row + (face ^ 1);

    if (next >> halved == own >> halved)
        return;

    const float nearness =
        halved ? (width(fine, axis, own) + width(fine, axis, next)) /
                     (2 * (width(fine + 1, axis, own / 2) + width(fine + 1, axis, next / 2)))
               : 1;

    for (long k = 0; k < row; k += P->faces) {
        const float smaller = out[k] < back[k] ? out[k] : back[k];

        coarse[k + face] += out[k] - smaller * (1 - nearness);
    }
}

static void coarsen(const grid_levels *P, const grid_level *fine, const grid_level *coarse)
{
    const int m = P->species;

    memset(coarse->mass, 0, coarse->points * m * sizeof *coarse->mass);
    for (int point = 0; point < fine->points; point++) {
        int index[3];
        long parent = 0;

        locate(fine, point, index);
        for (int axis = 2; axis >= 0; axis--)
            parent = parent * coarse->size[axis] + (index[axis] >> fine->halves[axis]);
        for (int s = 0; s < m; s++)
            coarse->mass[parent * m + s] += fine->mass[(long)point * m + s];
        for (int k = 0; k < m * m; k++)
            coarse->local[parent * m * m + k] += fine->local[(long)point * m * m + k];
        for (int face = 0; face < P->faces; face++)
            add_face(P, fine, point, index, face, coarse->weights + parent * m * P->faces);
    }
}

static double coupling_of(const grid_levels *P, const grid_level *level, long row)
{
    double sum = 0;

    for (int face = 0; face < P->faces; face++)
        sum += level->weights[row * P->faces + face];
    return sum;
}

static void measure_stiffness(const grid_levels *P, grid_level *level)
{
    level->stiffness = 0;
    for (long row = 0; row < level->points * P->species; row++) {
        const double coupling = fabs(coupling_of(P, level, row)), mass = fabs(level->mass[row]);

        if (coupling > level->stiffness * mass)
            level->stiffness = mass > 0 ? coupling / mass : INFINITY;
    }
}

bool take_jacobian(grid_levels *P, const double *J)
{
    const bool first = P->count == 0;

    for (grid_level *level = P->level;; level++) {
        const size_t n = level->points * P->species;
        const int done = (int)(level - P->level) + 1;

        memset(level->weights, 0, n * P->faces * sizeof *level->weights);
        memset(level->local, 0, n * P->species * sizeof *level->local);
        if (level == P->level)
            read_finest(P, J);
        else
            coarsen(P, level - 1, level);
        measure_stiffness(P, level);
        if (first)
            P->count = done;
        if (first ? done == MAX_GRID_LEVELS || !choose_axes(P, level) : done == P->count)
            return true;
        if (first && !allocate_level(P, level + 1))
            return false;
    }
}

/* Gauss-Jordan elimination on [A | I], with partial pivoting. */
static bool invert(double (*A)[2 * MAX_GRID_SPECIES], int m)
{
    for (int j = 0; j < m; j++) {
        int best = j;

        for (int i = j + 1; i < m; i++)
            best = fabs(A[i][j]) > fabs(A[best][j]) ? i : best;
        if (!isnormal(A[best][j]))
            return false;

        const double scale = 1 / A[best][j];

        for (int k = j; k < 2 * m; k++) {
            const double value = scale * A[best][k];

            A[best][k] = A[j][k];
            A[j][k] = value;
        }
        for (int i = 0; i < m; i++)
            for (int k = 2 * m - 1; i != j && k >= j; k--)
                A[i][k] -= A[i][j] * A[j][k];
    }
    return true;
}

bool invert_points(const grid_levels *P, const grid_level *level)
{
    const int m = P->species;
    double A[MAX_GRID_SPECIES][2 * MAX_GRID_SPECIES];

    for (long first = 0; first < level->points * m; first += m) {
        for (int s = 0; s < m; s++) {
            for (int t = 0; t < m; t++) {
                A[s][t] = -P->gamma * level->local[(first + s) * m + t];
                A[s][m + t] = s == t;
            }
            A[s][s] += level->mass[first + s] + P->gamma * coupling_of(P, level, first + s);
        }
        if (!invert(A, m))
            return false;
        for (int s = 0; s < m; s++)
            for (int t = 0; t < m; t++)
                level->inverse[(first + s) * m + t] = (float)A[s][m + t];
    }
    return true;
}
