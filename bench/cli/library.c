#include "cli/library.h"

#include <dlfcn.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

/* The places in the record that FIRK_PROBLEM leaves in a library. */
enum {
    INTERFACE,
    MAJOR,
    MINOR,
    INDEX_BYTES
};

bool names_a_library(const char *name)
{
    return strchr(name, '/') || strstr(name, ".so");
}

static void *open_library(const char *path, char *message, size_t size)
{
    char local[PROBLEM_TEXT_SIZE + 2];

    /* Without a slash the loader would search the system's folders. */
    snprintf(local, sizeof local, "%s%s", strchr(path, '/') ? "" : "./", path);
    if (access(local, R_OK) != 0) {
        snprintf(message, size, "cannot read the library '%s': %s", path, strerror(errno));
        return NULL;
    }

    void *library = dlopen(local, RTLD_NOW | RTLD_LOCAL);
    const char *cause = library ? "" : dlerror();
    const char *setter = strstr(cause, "firk_problem_set_");

    if (setter)
        snprintf(message, size,
                 "'%s' was built for another version of firk: it calls %s, which firk %s lacks",
                 path, setter, firk_version());
    else if (!library)
        snprintf(message, size,
                 "cannot load '%s': %s. A problem is built with cc -shared -fPIC, and linked with "
                 "all that it calls",
                 path, cause);
    return library;
}

/* SUNDIALS changes the layout of its objects between minor releases too. */
static bool build_fits(const char *path, const int *build, char *message, size_t size)
{
    if (build[INTERFACE] != FIRK_PROBLEM_VERSION)
        snprintf(message, size,
                 "'%s' was built with version %d of firk/problem.h, and this firk takes version "
                 "%d; build it again",
                 path, build[INTERFACE], FIRK_PROBLEM_VERSION);
    else if (build[MAJOR] != SUNDIALS_VERSION_MAJOR || build[MINOR] != SUNDIALS_VERSION_MINOR ||
             build[INDEX_BYTES] != sizeof(sunindextype))
        snprintf(message, size,
                 "'%s' was built on SUNDIALS %d.%d with %d-bit indices, and this firk on %d.%d "
                 "with %d-bit ones; build it again on that",
                 path, build[MAJOR], build[MINOR], 8 * build[INDEX_BYTES], SUNDIALS_VERSION_MAJOR,
                 SUNDIALS_VERSION_MINOR, 8 * (int)sizeof(sunindextype));
    else
        return true;
    return false;
}

problem *load_problem(const char *path, long size, char *message, size_t message_size)
{
    void *library = open_library(path, message, message_size);

    if (!library)
        return NULL;

    const int *build = dlsym(library, "firk_problem_build");
    const firk_problem_fn *define = dlsym(library, "firk_problem_function");

    if (build && !build_fits(path, build, message, message_size))
        return NULL;
    if (!build || !define || !*define) {
        snprintf(message, message_size,
                 "'%s' holds no problem: it lacks the line FIRK_PROBLEM(function); of "
                 "firk/problem.h",
                 path);
        return NULL;
    }

    problem *p = problem_begin(path);

    if (!p) {
        snprintf(message, message_size, "out of memory for '%s'", path);
        return NULL;
    }

    const int code = (*define)(p, size, p->context);

    if (code)
        problem_fault(p, "its function returns %d for the size %ld", code, size);
    return problem_finish(p, message, message_size);
}
