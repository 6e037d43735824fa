/* What the statistics of all integrators are made of. */
#ifndef FIRK_SUNDIALS_COMMON_PACKAGE_GETTERS_H
#define FIRK_SUNDIALS_COMMON_PACKAGE_GETTERS_H

#include "package.h"

#include "common/statistics.h"

/* Defines a getter of one value, an expression in mem. */
#define GETTER(name, need, declaration, out, value)                                                \
    int name(void *handle, declaration)                                                            \
    {                                                                                              \
        const sun_memory *mem = handle;                                                            \
                                                                                                   \
        SUN_TRY(need(mem, __func__));                                                              \
        *(out) = value;                                                                            \
        return FLAG(SUCCESS);                                                                      \
    }
#define COUNT(name, need, out, value) GETTER(name, need, long int *(out), out, value)
#define REAL(name, out, value) GETTER(name, sun_need_handle, sunrealtype *(out), out, value)

double sun_quantity(const sun_memory *mem, firk_quantity which);
long sun_rhs_evals(const sun_memory *mem);
long sun_difference_evals(const sun_memory *mem);
int sun_get_vector(const sun_memory *mem, firk_vector which, N_Vector out, const char *function);
void sun_print_steps(firk_sun_printer to, const sun_memory *mem);
void sun_print_parts(firk_sun_printer to, const sun_memory *mem);
void sun_print_linear(firk_sun_printer to, const sun_memory *mem);

/* Each package defines these two. */
long sun_jacobians(const sun_memory *mem);
long sun_setups(const sun_memory *mem);

#endif
