/* Checks the vectors that users hand in, and names the component at fault. */
#include "solver/solver.h"

#include <math.h>

const char *firk_place(char text[FIRK_PLACE_SIZE], sunindextype i)
{
    if (i < 0)
        return "a component";
    firk_format(text, FIRK_PLACE_SIZE, "component %lld", (long long)i);
    return text;
}

firk_status firk_read_vector(firk_solver *solver, firk_block out, N_Vector in, const char *name)
{
    const firk_space *space = &solver->model.space;
    char place[FIRK_PLACE_SIZE];
    sunindextype where = -1;

    FIRK_TRY(firk_space_check(space, in, name, &solver->model.error));
    firk_import(space, out, in);
    if (firk_is_finite(space, out, &where))
        return FIRK_OK;
    firk_zero(space, 1, out);
    return firk_fail(&solver->model.error, FIRK_ERR_ARGUMENT, "%s of %s is NaN or infinite",
                     firk_place(place, where), name);
}

static bool holds_levels(firk_solver *solver, int low, int high, sunindextype *where)
{
    const firk_space *space = &solver->model.space;

    if (space->contiguous) {
        for (*where = 0; *where < space->n; ++*where) {
            const double x = solver->scratch.data[*where];

            if (x < low || x > high || x != floor(x))
                return false;
        }
        return true;
    }

    /* The product of x - k over the levels k vanishes at the levels alone. */
    N_Vector x = solver->scratch.vectors[0], product = solver->output.vectors[0];
    if (N_VMaxNorm(x) > high - low)
        return false;
    N_VConst(1, product);
    for (int k = low; k <= high; k++) {
        N_VAddConst(x, -k, space->like);
        N_VProd(product, space->like, product);
    }
    return N_VMaxNorm(product) == 0;
}

firk_status firk_read_levels(firk_solver *solver, N_Vector in, const char *name, int low, int high)
{
    char place[FIRK_PLACE_SIZE];
    sunindextype where = -1;

    FIRK_TRY(firk_read_vector(solver, solver->scratch, in, name));
    if (!in->ops->nvcompare)
        return firk_fail(&solver->model.error, FIRK_ERR_UNSUPPORTED,
                         "%s is a kind of vector without N_VCompare", name);
    if (holds_levels(solver, low, high, &where))
        return FIRK_OK;
    return firk_fail(&solver->model.error, FIRK_ERR_ARGUMENT,
                     "%s of %s is not a whole number from %d to %d", firk_place(place, where), name,
                     low, high);
}

double firk_least(const firk_space *space, firk_block x, sunindextype *where)
{
    if (!space->contiguous) {
        *where = -1;
        return N_VMin(x.vectors[0]);
    }
    *where = 0;
    for (sunindextype i = 1; i < space->n; i++)
        if (x.data[i] < x.data[*where])
            *where = i;
    return x.data[*where];
}

firk_status firk_keep_scratch(firk_solver *solver, firk_block *kept)
{
    if (!firk_block_exists(*kept))
        FIRK_TRY(firk_block_alloc(&solver->model.space, 1, kept, &solver->model.error));
    firk_copy(&solver->model.space, 1, *kept, solver->scratch);
    return FIRK_OK;
}
