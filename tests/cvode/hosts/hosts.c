/*
 * Programs that were built on another SUNDIALS than firk. This one plays them by defining two of
 * SUNDIALS's functions itself, and by loading libraries that are named as CVODES is.
 */
#include "other_width.h"

#include "support/context.h"
#include "support/testing.h"

#include <firk/firk.h>
#include <firk/steady.h>

#include <cvode/cvode.h>
#include <sundials/sundials_version.h>

#include <dlfcn.h>
#include <stdbool.h>
#include <unistd.h>

typedef struct {
    int major, minor, patch;
    bool other_width;
} release;

#define OWN SUNDIALS_VERSION_MAJOR, SUNDIALS_VERSION_MINOR

static const release own = {OWN, SUNDIALS_VERSION_PATCH, false};
static const release *played = &own;

int SUNDIALSGetVersionNumber(int *major, int *minor, int *patch, char *label, int len)
{
    (void)len;
    *major = played->major;
    *minor = played->minor;
    *patch = played->patch;
    *label = '\0';
    return 0;
}

sunrealtype *N_VGetArrayPointer_Serial(N_Vector v)
{
    return played->other_width ? array_at_other_width(v) : NV_DATA_S(v);
}

static int rest(double t, N_Vector y, N_Vector ydot, void *data)
{
    (void)t, (void)y, (void)data;
    N_VConst(0, ydot);
    return 0;
}

enum {
    TEXT_SIZE = 1000
};

/* Whether CVodeCreate makes a handle. What it prints goes to `text`. */
static bool creates(char *text)
{
    FILE *file = tmpfile();
    const int saved = dup(STDERR_FILENO);

    dup2(fileno(file), STDERR_FILENO);

    void *mem = CVodeCreate(CV_BDF, test_context());
    const bool created = mem != NULL;

    CVodeFree(&mem);
    dup2(saved, STDERR_FILENO);
    close(saved);
    rewind(file);
    text[fread(text, 1, TEXT_SIZE - 1, file)] = '\0';
    fclose(file);
    return created;
}

static void expect_both_named(const char *text, release other)
{
    const int bits = 8 * sizeof(sunindextype);
    char wanted[TEXT_SIZE];

    snprintf(wanted, sizeof wanted,
             "built for SUNDIALS %s with %d-bit indices, and the program has loaded %d.%d.%d with "
             "%d-bit indices",
             SUNDIALS_VERSION, bits, other.major, other.minor, other.patch,
             other.other_width ? 32 + 64 - bits : bits);
    ck_assert_msg(strstr(text, wanted), "no \"%s\" in: %s", wanted, text);
}

static const release others[] = {{5, 8, 0, false},
                                 {OWN, 0, true},
                                 {SUNDIALS_VERSION_MAJOR, SUNDIALS_VERSION_MINOR + 1, 0, false},
                                 {SUNDIALS_VERSION_MAJOR + 1, SUNDIALS_VERSION_MINOR, 0, false}};

START_TEST(a_program_that_is_linked_with_another_sundials_is_refused)
{
    N_Vector y = N_VNew_Serial(1, test_context());
    firk_solver *solver = NULL;
    firk_steady *steady = NULL;
    char text[TEXT_SIZE];

    N_VConst(1, y);
    played = &others[_i];
    ck_assert(!creates(text));
    expect_both_named(text, *played);
    ck_assert_int_eq(firk_create(&solver, rest, NULL, 0, y), FIRK_ERR_UNSUPPORTED);
    expect_both_named(firk_message(solver), *played);
    ck_assert_int_lt(firk_advance(solver, 1, y, NULL), 0);
    ck_assert_int_eq(firk_steady_create(&steady, rest, NULL, 0, y), FIRK_ERR_UNSUPPORTED);
    expect_both_named(firk_steady_message(steady), *played);
    firk_destroy(solver);
    firk_steady_destroy(steady);
    played = &own;
    N_VDestroy(y);
}
END_TEST

START_TEST(an_extension_that_was_built_on_another_sundials_is_refused)
{
    void *fitting = dlopen(OTHER_PATCH_LIBRARY, RTLD_NOW | RTLD_LOCAL);
    void *library = dlopen(_i ? OTHER_WIDTH_LIBRARY : OTHER_RELEASE_LIBRARY, RTLD_NOW | RTLD_LOCAL);
    char text[TEXT_SIZE];

    ck_assert(fitting && library);
    ck_assert(!creates(text));
    expect_both_named(text, others[_i]);
    ck_assert_ptr_nonnull(strstr(text, "libsundials_cvodes.so"));
    dlclose(library);
    ck_assert_msg(creates(text), "%s", text);
    dlclose(fitting);
}
END_TEST

START_TEST(another_patch_release_is_served)
{
    static const release patched = {OWN, 99, false};
    char text[TEXT_SIZE];

    played = &patched;
    ck_assert(creates(text));
    ck_assert_str_eq(text, "");
    played = &own;
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_program_that_is_linked_with_another_sundials_is_refused, 0,
                        sizeof others / sizeof *others);
    tcase_add_loop_test(tests, an_extension_that_was_built_on_another_sundials_is_refused, 0, 2);
    tcase_add_test(tests, another_patch_release_is_served);
}
