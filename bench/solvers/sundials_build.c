#include "solvers/sundials_build.h"

#include <sundials/sundials_config.h>

#include <string.h>

/* Older releases, such as 6.4, record neither their compiler nor its flags. */
#ifdef SUN_C_COMPILER_FLAGS
#define COMPILER ", compiler " SUN_C_COMPILER " " SUN_C_COMPILER_VERSION
#define FLAGS SUN_C_COMPILER_FLAGS
#else
#define COMPILER ""
#define FLAGS ""
#endif

const char *sundials_build(void)
{
    return SUNDIALS_VERSION ", build type " FIRK_SUNDIALS_BUILD_TYPE COMPILER;
}

/* The last -O decides. Distributions pass one with the build type "none". */
static bool flags_optimise(const char *flags)
{
    bool optimise = false;

    while ((flags = strstr(flags, " -O"))) {
        flags += strlen(" -O");
        optimise = *flags != '0' && *flags != 'g';
    }
    return optimise;
}

bool sundials_is_optimised(void)
{
    return strstr("release relwithdebinfo minsizerel", FIRK_SUNDIALS_BUILD_TYPE) ||
           flags_optimise(" " FLAGS);
}
