/*
 * One V-cycle of cell-centred geometric multigrid, as an expert would write it for a box:
 * red-black Gauss-Seidel on all species of a point together, before and after the coarse grid;
 * residuals summed over each coarse cell; constant interpolation. grid_levels.h has the operators.
 */
#include "preconditioners/grid_levels.h"
#include "preconditioners/preconditioner.h"

#include <math.h>
#include <string.h>

/* Where gamma times the coupling is below this many masses, smoothing alone is enough. */
static const double mild = 2;

typedef enum {
    RED,
    BLACK
} colour;

typedef enum {
    RELAX_ALONE, /* as RELAX, with all neighbours at 0 */
    RELAX,
    RESTRICT
} task;

/* One line along x, and where its neighbours start. Every axis wraps; a wall has weight 0. */
typedef struct {
    long start, south, north, below, above;
    long parent; /* the start of its line on the next level */
} line;

static line line_at(const grid_level *level, int j, int k)
{
    const long nx = level->size[0], ny = level->size[1], nz = level->size[2];
    const grid_level *next = level + 1;

    return (line){(k * ny + j) * nx,
                  (k * ny + (j > 0 ? j : ny) - 1) * nx,
                  (k * ny + (j < ny - 1 ? j + 1 : 0)) * nx,
                  (((k > 0 ? k : nz) - 1) * ny + j) * nx,
                  ((k < nz - 1 ? k + 1 : 0) * ny + j) * nx,
                  ((long)(k >> level->halves[2]) * next->size[1] + (j >> level->halves[1])) *
                      next->size[0]};
}

/* sum_faces weight x_neighbour, for species s of m at point i of a line. */
static inline double pull(const grid_level *level, line at, int m, int faces, long i, int s)
{
    const long nx = level->size[0];
    const float *w = level->weights + ((at.start + i) * m + s) * faces;
    const double *x = level->x + s;
    const double flat = w[0] * x[(at.start + (i > 0 ? i : nx) - 1) * m] +
                        w[1] * x[(at.start + (i < nx - 1 ? i + 1 : 0)) * m] +
                        (w[2] * x[(at.south + i) * m] + w[3] * x[(at.north + i) * m]);

    return faces == 4 ? flat : flat + (w[4] * x[(at.below + i) * m] + w[5] * x[(at.above + i) * m]);
}

/*
 * After one sweep from x = 0 the black points have no residual, and that of a red one is just the
 * pull of its neighbours.
 */
__attribute__((always_inline)) static inline void
treat_line(const grid_levels *P, const grid_level *level, line at, int first, task what, int m)
{
    const double gamma = P->gamma;
    const int faces = P->faces;

    for (long i = first; i < level->size[0]; i += 2) {
        const long point = at.start + i;
        const float *inverse = level->inverse + point * m * m;
        double sum[MAX_GRID_SPECIES];

        for (int s = 0; s < m; s++)
            sum[s] = what == RELAX_ALONE ? 0 : gamma * pull(level, at, m, faces, i, s);
        for (int s = 0; what == RESTRICT && s < m; s++)
            level[1].own_b[(at.parent + (i >> level->halves[0])) * m + s] += sum[s];
        for (int s = 0; what != RESTRICT && s < m; s++)
            sum[s] += level->b[point * m + s];
        for (int s = 0; what != RESTRICT && s < m; s++) {
            double value = inverse[s * m] * sum[0];

            for (int t = 1; t < m; t++)
                value += inverse[s * m + t] * sum[t];
            level->x[point * m + s] = value;
        }
    }
}

/* The usual species counts get loops of a fixed length. */
__attribute__((always_inline)) static inline void
treat(const grid_levels *P, const grid_level *level, colour which, task what)
{
    for (int k = 0; k < level->size[2]; k++)
        for (int j = 0; j < level->size[1]; j++) {
            const line at = line_at(level, j, k);
            const int first = (j + k + (int)which) % 2;

            if (P->species == 1)
                treat_line(P, level, at, first, what, 1);
            else if (P->species == 2)
                treat_line(P, level, at, first, what, 2);
            else if (P->species == 3)
                treat_line(P, level, at, first, what, 3);
            else
                treat_line(P, level, at, first, what, P->species);
        }
}

static void relax(const grid_levels *P, const grid_level *level, colour which)
{
    treat(P, level, which, RELAX);
}

static void correct(const grid_levels *P, const grid_level *level)
{
    const int m = P->species;

    for (int k = 0; k < level->size[2]; k++)
        for (int j = 0; j < level->size[1]; j++) {
            const line at = line_at(level, j, k);

            for (int s = 0; s < m; s++)
                for (long i = 0; i < level->size[0]; i++)
                    level->x[(at.start + i) * m + s] +=
                        level[1].x[(at.parent + (i >> level->halves[0])) * m + s];
        }
}

static void cycle(const grid_levels *P, const grid_level *level)
{
    /* Across the seam of an odd axis, neighbours have one colour, and would meet old values. */
    memset(level->x, 0, level->points * P->species * sizeof *level->x);
    treat(P, level, RED, RELAX_ALONE);
    relax(P, level, BLACK);
    if (level + 1 < P->level + P->used) {
        memset(level[1].own_b, 0, level[1].points * P->species * sizeof(double));
        treat(P, level, RED, RESTRICT);
        cycle(P, level + 1);
        correct(P, level);
    }
    relax(P, level, RED);
    relax(P, level, BLACK);
}

static void solve(void *self, const double *r, double *z)
{
    grid_levels *P = self;

    P->level[0].b = r;
    P->level[0].x = z;
    cycle(P, P->level);
}

static bool factor(void *self, const double *J, bool renewed, double gamma)
{
    grid_levels *P = self;

    if (renewed && !take_jacobian(P, J))
        return false;
    P->gamma = gamma;
    for (P->used = 0; P->used < P->count;) {
        const grid_level *level = &P->level[P->used++];

        if (!invert_points(P, level))
            return false;
        if (fabs(gamma) * level->stiffness < mild)
            break;
    }
    return true;
}

const preconditioner_kind geometric_kind = {
    .open = open_grid_levels, .factor = factor, .solve = solve, .close = close_grid_levels};
