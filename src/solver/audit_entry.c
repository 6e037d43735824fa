/*
 * The verdict on one entry of a Jacobian. No single increment suits every f: rounding spoils a
 * short one and curvature a long one. So difference quotients are taken at every power of ten. An
 * entry is wrong only if three in a row agree on another value, and none comes near it.
 */
#include "solver/audit.h"

#include "base/vector.h"
#include "model/implicit.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* The shortest increment, relative to the unknown's size. The ordinary ones go up to a tenth. */
static const double shortest = 1e-12;

enum {
    ORDINARY = 12,
    MOST = 64
};

/* The gap between the claim and the quotients must be this many times their uncertainty. */
static const double certainty = 30;

/* A quotient acquits the claim if it is this many times nearer to it than they are. */
static const double nearness = 10;

/* A departure from their plateau that grows by more than this in one increment is no curvature. */
static const double abrupt = 300;

/*
 * A relative gap below the first is harmless, and one above the second is reported. In between, it
 * counts on the diagonal if h times it is above the third, as a wrong reaction does under
 * diffusion.
 */
static const double least_gap = 1e-6, plain_gap = 1e-3, least_effect = 0.1;

typedef struct {
    int count;
    double increment[MOST], quotient[MOST];
    double noise; /* in f_i */
} quotients;

static bool audit_residual(const firk_audit *audit)
{
    const firk_space *space = &audit->model->space;
    const firk_block yp = audit->model->implicit->work;

    firk_sum(space, 1, yp, 1, audit->moved, -1, audit->y);
    firk_sum(space, 1, yp, 1, audit->yp, audit->cj, yp);

    const firk_status status =
        firk_model_at(audit->model, audit->t, audit->moved, yp, audit->f_moved);
    firk_scale(space, 1, audit->f_moved, -1, audit->f_moved);
    return status == FIRK_OK;
}

bool firk_audit_rhs(const firk_audit *audit)
{
    audit->model->counts[FIRK_DIFFERENCE_EVALS]++;
    if (audit->model->implicit)
        return audit_residual(audit);
    return firk_model_rhs(audit->model, audit->t, audit->moved, audit->f_moved) == FIRK_OK;
}

/* Takes the next quotient. Where f_i did not move at first, its first move shows its resolution. */
static bool extend(const firk_audit *audit, sunindextype i, sunindextype j, quotients *q)
{
    const double y = audit->y.data[j];
    const int k = q->count;

    audit->moved.data[j] = y + audit->size[j] * shortest * pow(10, k);
    q->increment[k] = audit->moved.data[j] - y;
    if (q->increment[k] == 0 || !firk_audit_rhs(audit) || !isfinite(audit->f_moved.data[i]))
        return false;

    const double change = audit->f_moved.data[i] - audit->f.data[i];

    q->quotient[q->count++] = change / q->increment[k];
    if (k > 0 && q->quotient[k - 1] == 0)
        q->noise = fmax(q->noise, fabs(change));
    return true;
}

/* The middle of the three ordinary quotients that agree best; 0 if there are not three. */
static int find_plateau(const quotients *q, double *uncertainty)
{
    int best = 0;

    *uncertainty = INFINITY;
    for (int k = 1; k + 1 < q->count; k++) {
        const double *at = &q->quotient[k];
        const double spread = fmax(fabs(at[-1] - at[0]), fabs(at[1] - at[0]));
        const double doubt = spread + q->noise / fabs(q->increment[k]);

        if (doubt < *uncertainty) {
            *uncertainty = doubt;
            best = k;
        }
    }
    return best;
}

static bool matters(const firk_audit *audit, bool diagonal, double claimed, double found)
{
    const double gap = fabs(claimed - found);
    const bool has_effect = diagonal && !audit->model->mass && audit->h * gap > least_effect;

    return gap > (has_effect ? least_gap : plain_gap) * fmax(fabs(claimed), fabs(found));
}

/*
 * Rounding hides a term such as exp(y) - 1 from all increments below some size, and the plateau is
 * then that of the other terms. Such a term sets in at once, where curvature grows tenfold with
 * each increment. To see that, the increments go on up to 1 or the largest unknown, and further if
 * f_i has not moved at all.
 */
static bool hides_a_term(const firk_audit *audit, sunindextype i, sunindextype j, quotients *q,
                         int plateau, double gap)
{
    const double level = q->quotient[plateau];
    double reach = 1;

    for (sunindextype k = 0; k < audit->model->space.n; k++)
        reach = fmax(reach, fabs(audit->y.data[k]));
    reach /= level == 0 ? shortest : 1;
    for (int k = plateau + 1; k < MOST; k++) {
        if (k == q->count && (fabs(q->increment[k - 1]) > reach || !extend(audit, i, j, q)))
            break;

        const double departure = fabs(q->quotient[k] - level);

        if (certainty * departure > gap)
            return departure > abrupt * fabs(q->quotient[k - 1] - level);
    }
    return false;
}

bool firk_audit_refutes(const firk_audit *audit, sunindextype i, sunindextype j, double claimed,
                        double *found)
{
    quotients q = {.noise = 4 * DBL_EPSILON * fabs(audit->f.data[i]) + DBL_MIN};
    double uncertainty;

    memcpy(audit->moved.data, audit->y.data, audit->model->space.n * sizeof(double));
    while (q.count < ORDINARY && extend(audit, i, j, &q))
        continue;

    const int plateau = find_plateau(&q, &uncertainty);
    const double gap = fabs(claimed - q.quotient[plateau]);

    *found = q.quotient[plateau];
    for (int k = 0; k < q.count; k++)
        if (nearness * fabs(q.quotient[k] - claimed) <= gap)
            return false;
    return gap > certainty * uncertainty && matters(audit, i == j, claimed, *found) &&
           !hides_a_term(audit, i, j, &q, plateau, gap);
}
