#include "common/parts.h"

#include "common/vectors.h"

#include <math.h>
#include <stdlib.h>

const char *firk_sun_parameters_fault(int count, const double *pbar, const int *plist)
{
    for (int k = 0; k < count; k++) {
        if (pbar && !isnormal(pbar[k]))
            return "an entry of pbar is zero or not finite";
        if (plist && plist[k] < 0)
            return "an entry of plist is negative";
    }
    return NULL;
}

bool firk_sun_parameters_set(firk_sun_parameters *parameters, int count, double *p,
                             const double *pbar, const int *plist)
{
    firk_sun_parameters made = {p ? (double **)calloc((size_t)count, sizeof(double *)) : NULL,
                                calloc((size_t)count, sizeof(double))};

    if (!made.scales || (p && !made.addresses)) {
        firk_sun_parameters_free(&made);
        return false;
    }
    for (int k = 0; k < count; k++) {
        made.scales[k] = pbar ? fabs(pbar[k]) : 1;
        if (p)
            made.addresses[k] = &p[plist ? plist[k] : k];
    }
    firk_sun_parameters_free(parameters);
    *parameters = made;
    return true;
}

firk_status firk_sun_parameters_apply(const firk_sun_parameters *parameters, int count,
                                      firk_solver *solver)
{
    return firk_set_parameters(solver, count, parameters->addresses, parameters->scales);
}

void firk_sun_parameters_free(firk_sun_parameters *parameters)
{
    free((void *)parameters->addresses);
    free(parameters->scales);
    *parameters = (firk_sun_parameters){0};
}

const char *firk_sun_tolerances_fault(int count, double rtol, const double *atols,
                                      const N_Vector *vectors)
{
    if (!isfinite(rtol) || rtol < 0)
        return "the relative tolerance is negative or not finite";
    if (!atols && !vectors)
        return "the absolute tolerance is NULL";
    for (int k = 0; k < count; k++) {
        if (vectors && !vectors[k])
            return "the absolute tolerance is NULL";

        const double least = vectors ? N_VMin(vectors[k]) : atols[k];
        if (!isfinite(least) || least < 0)
            return "an absolute tolerance is negative or not finite";
        if (least == 0 && rtol == 0)
            return "the relative tolerance and an absolute one are both zero";
    }
    return NULL;
}

bool firk_sun_tolerances_set(firk_sun_tolerances *tolerances, int count, double rtol,
                             const double *atols, const N_Vector *vectors)
{
    firk_sun_tolerances made = {true, rtol, atols ? calloc((size_t)count, sizeof(double)) : NULL,
                                vectors ? firk_sun_clone_array(count, vectors[0]) : NULL};

    if ((atols && !made.atols) || (vectors && !made.vectors)) {
        firk_sun_tolerances_free(&made);
        return false;
    }
    for (int k = 0; k < count; k++) {
        if (atols)
            made.atols[k] = atols[k];
        if (vectors)
            N_VScale(1, vectors[k], made.vectors[k]);
    }
    firk_sun_tolerances_free(tolerances);
    *tolerances = made;
    return true;
}

firk_status firk_sun_tolerances_apply(const firk_sun_tolerances *tolerances, firk_solver *solver,
                                      firk_part part, int count)
{
    firk_status status = FIRK_OK;

    for (int k = 0; k < count && status == FIRK_OK; k++)
        status = firk_set_part_tolerances(solver, part, k, tolerances->rtol,
                                          tolerances->atols ? tolerances->atols[k] : 0,
                                          tolerances->vectors ? tolerances->vectors[k] : NULL);
    return status;
}

void firk_sun_tolerances_free(firk_sun_tolerances *tolerances)
{
    free(tolerances->atols);
    firk_sun_release_array(&tolerances->vectors);
    *tolerances = (firk_sun_tolerances){0};
}

N_Vector *firk_sun_clone_array(int count, N_Vector model)
{
    N_Vector *array = (N_Vector *)calloc((size_t)count + 1, sizeof(N_Vector)); /* NULL ends it */

    for (int k = 0; array && k < count; k++)
        if (!firk_sun_reserve(&array[k], model))
            firk_sun_release_array(&array);
    return array;
}

void firk_sun_release_array(N_Vector **array)
{
    for (int k = 0; *array && (*array)[k]; k++)
        N_VDestroy((*array)[k]);
    free((void *)*array);
    *array = NULL;
}
