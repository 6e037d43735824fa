/* How the SUNDIALS that supplies the peers was compiled. */
#ifndef FIRK_SOLVERS_SUNDIALS_BUILD_H
#define FIRK_SOLVERS_SUNDIALS_BUILD_H

#include <stdbool.h>

/* Its release and build type, and its compiler if it recorded that. */
const char *sundials_build(void);

bool sundials_is_optimised(void);

#endif
