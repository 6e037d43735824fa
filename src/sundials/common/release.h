/* For what differs between releases of SUNDIALS. */
#ifndef FIRK_SUNDIALS_COMMON_RELEASE_H
#define FIRK_SUNDIALS_COMMON_RELEASE_H

#include <sundials/sundials_config.h>

#define FIRK_SUNDIALS_SINCE(major, minor, patch)                                                   \
    (SUNDIALS_VERSION_MAJOR * 10000 + SUNDIALS_VERSION_MINOR * 100 + SUNDIALS_VERSION_PATCH >=     \
     (major)*10000 + (minor)*100 + (patch))

#endif
