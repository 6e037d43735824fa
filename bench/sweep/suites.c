#include "sweep/suites.h"

#include <stddef.h>

#define CLASSIC "rober,vdpol,orego,hires,e5,pollu,medakzo"
#define SPARSE "bruss2d,allencahn3d,burgers2d"
#define DAES "chemakzo,transamp,pendulum"
#define SMALL_PEERS "radau5+cvode"
#define DIGITS                                                                                     \
    {                                                                                              \
        4, 6.5, 9                                                                                  \
    }

#define FORMS(method, form)                                                                        \
    {                                                                                              \
        "forms,targets", AT_DIGITS, "rober,vdpol,orego,hires,pollu,medakzo,bruss2d:24",            \
            ":method=" method ":form=" form, ":method=" method ":form=slopes", {6.5},              \
            "at least 0.5"                                                                         \
    }

/* Rows share the runs of a solver that they spell alike. */
const suite_row suite_rows[] = {
    {"quick", AT_DIGITS, CLASSIC, "", "radau5,cvode", DIGITS, ""},
    {"quick,dae", AT_DIGITS, DAES, "", "radau5,ida", DIGITS, ""},
    {"quick", AT_DIGITS, "bruss2d:24,allencahn3d:12,burgers2d:40", "", "cvode:klu", DIGITS, ""},
    {"dae", AT_DIGITS, "femheat2d", "", "ida", DIGITS, ""},

    {"klu,targets",
     AT_DIGITS,
     SPARSE,
     ":klu:threads=1",
     "cvode:klu",
     {6.5},
     "at least 2, and none below 1"},
    {"sparse,targets", AT_DIGITS, SPARSE, "", "cvode:klu", DIGITS,
     "at least 2, 4 and 5; 8 on allencahn3d at 6.5 digits"},
    {"tolerance,targets",
     AT_TOLERANCE,
     SPARSE,
     "",
     "cvode:klu",
     {1e-4, 1e-6, 1e-8},
     "at least 1, with no fewer digits"},
    {"classic,targets",
     AT_DIGITS,
     CLASSIC ",ringmod",
     "",
     SMALL_PEERS,
     {6.5, 9},
     "at least 1.5 and 2"},
    {"krylov,targets", AT_DIGITS, "allencahn3d:48", ":gmres", "cvode:gmres", {6.5}, "at least 1"},
    FORMS("radau", "values"),
    FORMS("radau", "mixed"),
    FORMS("lobatto", "values"),
    FORMS("lobatto", "mixed"),
    {"memory,targets", OF_MEMORY, SPARSE, ":system=single", "cvode:klu", {1e-6}, "at most 1.5"},
    {"memory,targets", OF_MEMORY, SPARSE, "", "cvode:klu", {1e-6}, "at most 5"},
    {"scaling,targets", OF_SCALING, "medakzo,medakzo:2000", "", "", {1e-6}, "at most 12"},

    {"others", AT_DIGITS, "prothero,enzyme,fitzhugh,bruss1d", "", SMALL_PEERS, DIGITS, ""},
    {"others", AT_DIGITS, "grayscott2d,plume2d,fisher3d", "", "cvode:klu", DIGITS, ""},
    {NULL, AT_DIGITS, NULL, NULL, NULL, {0}, NULL}};

const suite_row plain_digits_row = {"", AT_DIGITS, CLASSIC, "", "radau5,cvode,ida", DIGITS, ""};
const suite_row plain_tolerance_row = {"", AT_TOLERANCE, CLASSIC, "", "radau5,cvode,ida", {0}, ""};
