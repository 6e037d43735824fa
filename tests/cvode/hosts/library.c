/* Stands in for the CVODES of an extension module. Its file name gives it a release. */
#include "other_width.h"

sunrealtype *N_VGetArrayPointer_Serial(N_Vector v)
{
    return OTHER_WIDTH ? array_at_other_width(v) : NV_DATA_S(v);
}
