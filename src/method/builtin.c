#include "method/scheme.h"

const firk_tableau *firk_builtin_tableau(firk_family family, int s)
{
    if ((unsigned)family >= FIRK_FAMILIES || s < 1 || s > FIRK_MAX_BUILTIN_STAGES)
        return NULL;
    const firk_tableau *tableau = &firk_schemes[family][s].tableau;
    return tableau->s ? tableau : NULL;
}
