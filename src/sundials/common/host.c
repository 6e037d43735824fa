/*
 * A program that is linked with SUNDIALS loads it ahead of the drop-in's, and firk_create sees the
 * difference. An interpreter loads its extensions later. They then get the drop-in's SUNDIALS
 * wherever a soname or a symbol matches, and only their own copy of the replaced library shows what
 * they were compiled for.
 */
#define _GNU_SOURCE

#include "common/host.h"

#include <firk/firk.h>

#include <stdio.h>

static bool bound_sundials_fits(char *reason, size_t size)
{
    firk_solver *solver = NULL;
    const bool fits = firk_create(&solver, NULL, NULL, 0, NULL) != FIRK_ERR_UNSUPPORTED;

    snprintf(reason, size, "%s", firk_message(solver));
    firk_destroy(solver);
    return fits;
}

#ifdef FIRK_CAN_BE_PRELOADED

#include <nvector/nvector_serial.h>

#include <dlfcn.h>
#include <limits.h>
#include <link.h>
#include <stdlib.h>
#include <string.h>

enum {
    OWN_BITS = 8 * sizeof(sunindextype),
    OTHER_BITS = OWN_BITS == 64 ? 32 : 64
};

typedef void (*any_function)(void);

/* In a library that is loaded already, or for NULL in the global scope. */
static any_function look_up(const char *path, const char *name)
{
    void *library = dlopen(path, RTLD_LAZY | RTLD_NOLOAD);
    void *address = library ? dlsym(library, name) : NULL;
    any_function function = NULL;

    if (library)
        dlclose(library);
    memcpy(&function, &address, sizeof function); /* ISO C has no such cast */
    return function;
}

/* Each integrator's library holds a copy of the serial vector, whose length precedes its array. */
static int index_bits(const char *path)
{
    double *(*array_of)(N_Vector) =
        (double *(*)(N_Vector))look_up(path, "N_VGetArrayPointer_Serial");
    double entry = 0;
    struct _N_VectorContent_Serial content[2] = {{.data = &entry}}; /* room for a wider one */
    struct _generic_N_Vector vector = {.content = content};

    return !array_of || array_of(&vector) == &entry ? OWN_BITS : OTHER_BITS;
}

static const char *base_name(const char *path)
{
    const char *slash = strrchr(path, '/');

    return slash ? slash + 1 : path;
}

/* The "7.5.0" of libsundials_cvodes.so.7.5.0; NULL if the name does not give the minor release. */
static const char *release_in(const char *file_name)
{
    const char *suffix = strstr(file_name, ".so.");
    const char *release = suffix ? suffix + strlen(".so.") : NULL;

    return release && strchr(release, '.') ? release : NULL;
}

/* IDAS's own major number is one behind that of SUNDIALS. */
static bool is_own_release(const char *file_name, const char *release)
{
    const int lag = strstr(file_name, "_idas.") != NULL;
    char *dot = NULL;

    return strtol(release, &dot, 10) + lag == SUNDIALS_VERSION_MAJOR && *dot == '.' &&
           strtol(dot + 1, NULL, 10) == SUNDIALS_VERSION_MINOR;
}

/* The name under which it was loaded may be a link, even one to the drop-in. */
static bool library_fits(const char *path, const char *stem, char *reason, size_t size)
{
    char file[PATH_MAX];

    if (!realpath(path, file) || !strstr(base_name(file), stem))
        return true;

    const char *release = release_in(base_name(file));
    const int bits = index_bits(path);

    if (bits == OWN_BITS && (!release || is_own_release(base_name(file), release)))
        return true;
    snprintf(reason, size,
             "this firk was built for SUNDIALS " SUNDIALS_VERSION " with %d-bit indices, and the "
             "program has loaded %s with %d-bit indices (%s); build firk on the program's SUNDIALS",
             OWN_BITS, release ? release : "one", bits, file);
    return false;
}

/* For one loaded library after another, since the loader must not be called back into. */
typedef struct {
    const char *stem;
    int to_skip;
    char path[PATH_MAX];
} search;

static int note_match(struct dl_phdr_info *library, size_t size, void *data)
{
    search *wanted = data;

    (void)size;
    if (!strstr(base_name(library->dlpi_name), wanted->stem) || wanted->to_skip-- > 0)
        return 0;
    snprintf(wanted->path, sizeof wanted->path, "%s", library->dlpi_name);
    return 1;
}

static bool replaced_libraries_fit(const firk_sun_replaced *replaced, char *reason, size_t size)
{
    /* A drop-in that one extension has loaded for itself replaces nothing in the others. */
    if (look_up(NULL, replaced->function_name) != replaced->function)
        return true;
    for (int seen = 0;; seen++) {
        search wanted = {.stem = replaced->file_stem, .to_skip = seen};

        if (!dl_iterate_phdr(note_match, &wanted))
            return true;
        if (!library_fits(wanted.path, wanted.stem, reason, size))
            return false;
    }
}

#endif

bool firk_sun_host_fits(const firk_sun_replaced *replaced, char *reason, size_t size)
{
#ifdef FIRK_CAN_BE_PRELOADED
    if (!replaced_libraries_fit(replaced, reason, size))
        return false;
#else
    (void)replaced;
#endif
    return bound_sundials_fits(reason, size);
}
