/* N_VGetArrayPointer_Serial as a SUNDIALS with the other width of indices compiles it. */
#ifndef FIRK_TESTS_CVODE_HOSTS_OTHER_WIDTH_H
#define FIRK_TESTS_CVODE_HOSTS_OTHER_WIDTH_H

#include <nvector/nvector_serial.h>

#include <stdint.h>
#include <string.h>

static inline double *array_at_other_width(N_Vector v)
{
    struct {
#ifdef SUNDIALS_INT64_T
        int32_t length;
#else
        int64_t length;
#endif
        sunbooleantype own_data;
        double *data;
    } content;

    memcpy(&content, v->content, sizeof content);
    return content.data;
}

#endif
