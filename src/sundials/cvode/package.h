/* What common/package includes when it is compiled for CVODE. */
#include "memory.h"
