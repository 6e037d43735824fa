#include "base/release.h"

#include <nvector/nvector_serial.h>
#include <sundials/sundials_version.h>

enum {
    OWN_BITS = 8 * sizeof(sunindextype),
    OTHER_BITS = OWN_BITS == 64 ? 32 : 64
};

/* A serial vector's length comes before its array, so another width looks in another place. */
static int loaded_index_bits(void)
{
    double entry = 0;
    struct _N_VectorContent_Serial content[2] = {{.data = &entry}}; /* room for a wider one */
    struct _generic_N_Vector vector = {.content = content};

    return N_VGetArrayPointer_Serial(&vector) == &entry ? OWN_BITS : OTHER_BITS;
}

firk_status firk_check_sundials(firk_error *error)
{
    const int bits = loaded_index_bits();
    int major = 0, minor = 0, patch = 0;
    char label[64];

    SUNDIALSGetVersionNumber(&major, &minor, &patch, label, sizeof label);
    if (major == SUNDIALS_VERSION_MAJOR && minor == SUNDIALS_VERSION_MINOR && bits == OWN_BITS)
        return FIRK_OK;
    return firk_fail(error, FIRK_ERR_UNSUPPORTED,
                     "this firk was built for SUNDIALS " SUNDIALS_VERSION " with %d-bit indices, "
                     "and the program has loaded %d.%d.%d with %d-bit indices; build firk on the "
                     "program's SUNDIALS",
                     OWN_BITS, major, minor, patch, bits);
}
