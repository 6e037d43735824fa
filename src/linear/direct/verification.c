#include "linear/direct/verification.h"

#include "base/scalar.h"
#include "linear/guards.h"
#include "model/probe.h"

#include <math.h>
#include <string.h>

/* Sound pivots give about 1e-15. This leaves a stiffness of 1e10 one digit an iteration. */
static const double most_backward_error = 1e-11;

/* Far below the rate of any Newton iteration that keeps its factors. */
static const double most_single_error = 1e-3;

/* The test is scaled down by this, so that any correction may span as much without underflow. */
static const double margin = 1e-15;

typedef double lanes[FIRK_LANES];

/* An irregular vector, in tolerances if there are any. */
static double known(const double *tolerances, int j)
{
    return firk_probe_scatter(j) * (tolerances ? tolerances[j] : 1);
}

/* b = A times that, in the order of the steps. */
static void pose(lanes *b, const int *rank, const firk_pencil *pencil, const firk_shifts *group,
                 const double *tolerances)
{
    const firk_pattern *pattern = &pencil->pattern;

    memset(b, 0, (size_t)pattern->n * sizeof *b);
    for (int j = 0; j < pattern->n; j++) {
        const double e = known(tolerances, j);

        for (int p = pattern->start[j]; p < pattern->start[j + 1]; p++) {
            b[rank[pattern->row[p]]][0] += (group->re[0] * pencil->M[p] - pencil->J[p]) * e;
            b[rank[pattern->row[p]]][1] += group->im[0] * pencil->M[p] * e;
        }
    }
}

/* Solves A x = A e, and then looks at the sums A (x - e) beside |A| (|x| + |e|). */
bool firk_panels_verify(firk_panels *panels, const firk_pencil *pencil, const firk_shifts *group)
{
    const firk_pattern *pattern = &pencil->pattern;
    const firk_triangular *triangular = &panels->triangular;
    const int *rank = panels->tree->rank;
    const size_t n = (size_t)pattern->n;
    lanes *x = (lanes *)triangular->x, *sums = (lanes *)panels->spare;

    memset(sums, 0, n * sizeof *sums);
    pose(x, rank, pencil, group, NULL);
    triangular->substitute(panels, triangular->parts == 2 ? FIRK_ONE_COMPLEX : FIRK_FOUR_REAL,
                           triangular->x);
    for (int j = 0; j < pattern->n; j++) {
        const double error[2] = {x[rank[j]][0] - firk_probe_scatter(j), x[rank[j]][1]};
        const double size = fabs(x[rank[j]][0]) + fabs(x[rank[j]][1]) + 1;

        for (int p = pattern->start[j]; p < pattern->start[j + 1]; p++) {
            const double re = group->re[0] * pencil->M[p] - pencil->J[p];
            const double im = group->im[0] * pencil->M[p];
            double *sum = sums[pattern->row[p]];

            sum[0] += re * error[0] - im * error[1];
            sum[1] += re * error[1] + im * error[0];
            sum[2] += (fabs(re) + fabs(im)) * size;
        }
    }
    for (size_t i = 0; i < n; i++)
        if (!islessequal(fabs(sums[i][0]) + fabs(sums[i][1]), most_backward_error * sums[i][2]))
            return false;
    return true;
}

static bool solves_in_single(firk_panels *panels, const double *tolerances)
{
    const firk_triangular *triangular = &panels->triangular;
    const int *rank = panels->tree->rank;
    lanes *b = (lanes *)panels->spare;
    firk_singles *x = (firk_singles *)triangular->x;
    double largest = 0;

    for (int i = 0; i < triangular->n; i++)
        largest = firk_max(fabs(b[i][0]) + fabs(b[i][1]), largest);

    const double scale = margin / largest;

    for (int i = 0; i < triangular->n; i++)
        x[i] = (firk_singles){(float)(scale * b[i][0]), (float)(scale * b[i][1])};
    triangular->substitute(panels, triangular->parts == 2 ? FIRK_SINGLE_COMPLEX : FIRK_SINGLE_REAL,
                           triangular->x);
    for (int j = 0; j < triangular->n; j++) {
        const double error =
            fabs(x[rank[j]][0] / scale - known(tolerances, j)) + fabs(x[rank[j]][1] / scale);

        if (!islessequal(error, most_single_error * tolerances[j]))
            return false;
    }
    return true;
}

bool firk_panels_verify_single(firk_panels *panels, const firk_pencil *pencil,
                               const firk_shifts *group, const double *tolerances)
{
    fenv_t callers;

    firk_single_enter(&callers);
    pose((lanes *)panels->spare, panels->tree->rank, pencil, group, tolerances);

    const bool passes = solves_in_single(panels, tolerances);

    firk_single_leave(&callers);
    return passes;
}
