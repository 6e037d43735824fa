#include "sweep/suites.h"

#include <stddef.h>

// clang-format off
#define CLASSIC "rober,vdpol,orego,hires,pollu,medakzo" /* E5 has under four digits to give */
#define SPARSE "bruss2d,allencahn3d,burgers2d"
#define ON_BOXES "ignition3d,smog2d,reservoir3d,heart2d,mixer3d,allencahn3d:100"
#define LARGE "weld2d," ON_BOXES
#define KINETICS "rober-rates,pollu-rates"
#define DIGITS {4, 6.5, 9}
#define FORMS(method, form)                                                                        \
    {"forms,targets", AT_DIGITS, CLASSIC ",bruss2d:24", ":method=" method ":form=" form,           \
     ":method=" method ":form=slopes", {6.5}, "a mean of at least 0.5"}

/* Rows share the runs of a solver that they spell alike. bench.c describes the suites. */
const suite_row suite_rows[] = {
    {"quick", AT_DIGITS, CLASSIC, "", "radau5,cvode,arkode", DIGITS, ""},
    {"quick,dae", AT_DIGITS, "chemakzo,transamp,pendulum", "", "radau5,ida", DIGITS, ""},
    {"quick", AT_DIGITS, "bruss2d:24,allencahn3d:12,burgers2d:40", "", "cvode:klu", DIGITS, ""},
    {"quick", AT_DIGITS, "allencahn3d", ":gmres", "cvode:gmres", DIGITS, ""},
    {"dae", AT_DIGITS, "femheat2d,varactor,richards", "", "ida", DIGITS, ""},
    {"dae", AT_DIGITS, "slider", "", "radau5", DIGITS, ""},

    {"klu,targets", AT_DIGITS, SPARSE, ":klu:threads=1", "cvode:klu", {6.5},
     "a mean of at least 2, and none below 1"},
    {"sparse,targets", AT_DIGITS, SPARSE, "", BEST_PEER, DIGITS,
     "means of at least 1.2 at 4 digits, and 2.5 at 6.5 with none below 1"},
    {"tolerance,targets", AT_TOLERANCE, SPARSE, "", "cvode:klu", {1e-4, 1e-6, 1e-8},
     "means of at least 1, with no fewer digits"},
    {"classic,targets", AT_DIGITS, CLASSIC ",ringmod", "", "radau5+cvode", {6.5, 9},
     "means of at least 1.5 at 6.5 digits and 2 at 9"},
    {"krylov,targets", AT_DIGITS, "allencahn3d:48", ":gmres", "cvode:gmres", {6.5}, "at least 1"},
    FORMS("radau", "values"),
    FORMS("radau", "mixed"),
    FORMS("lobatto", "values"),
    FORMS("lobatto", "mixed"),
    {"memory,targets", OF_MEMORY, SPARSE, ":system=single", "cvode:klu", {1e-6}, "at most 1.5"},
    {"memory,targets", OF_MEMORY, SPARSE, "", "cvode:klu", {1e-6}, "at most 5"},
    {"scaling,targets", OF_SCALING, "medakzo,medakzo:2000", "", "", {1e-6}, "both at most 12"},

    {"multigrid", AT_DIGITS, "allencahn3d:32,ignition3d:28,smog2d:110,reservoir3d:30,weld2d:160",
     ":linear=multigrid", "firk:boomeramg", {6.5}, "a mean of at least 2"},
    {"large", AT_DIGITS, LARGE, "", BEST_PEER, {4, 6.5},
     "means of at least 1.5 at 4 digits, and 3 at 6.5 with none below 1"},
    {"large", AT_DIGITS, ON_BOXES, ":geometric", "cvode:geometric", {4, 6.5},
     "means of at least 1.1 at 4 digits and 1.4 at 6.5"},
    {"large", OF_MEMORY, LARGE, "", BEST_PEER, {1e-6}, "under 1 GB for a million unknowns"},
    {"large", OF_MEMORY, ON_BOXES, ":geometric", "cvode:geometric", {1e-6}, "at most 2.5"},
    {"large", OF_SCALING, "allencahn3d:46,allencahn3d:100", "", "", {1e-6}, "a step at most 12"},

    {"small", AT_DIGITS, "rober,vdpol,orego,hires,pollu,ringmod,prothero,enzyme,fitzhugh", ":differences",
     "radau5:differences+cvode:differences", {4, 6.5}, "means of at least 1.2 at 4 digits and 2 at 6.5"},

    {"sensitivity", AT_DIGITS, KINETICS ",zones2d,habitat1d", "", BEST_PEER, {4, 6.5},
     "means of at least 2"},
    {"sensitivity", AT_TOLERANCE, "habitat1d", "", ":state", {1e-4, 1e-6, 1e-8}, "at least 0.25"},
    {"perturbed", AT_DIGITS, KINETICS, ":perturbed",
     "cvodes:perturbed:uncontrolled+cvodes:perturbed+cvodes:perturbed:simultaneous:uncontrolled",
     {4, 6.5}, ""},
    {"perturbed", AT_DIGITS, "zones2d", ":perturbed",
     "cvodes:geometric:perturbed:uncontrolled+cvodes:geometric:perturbed", {4, 6.5}, ""},

    {"others", AT_DIGITS, "prothero,enzyme,fitzhugh,bruss1d", "", "radau5+cvode", DIGITS, ""},
    {"others", AT_DIGITS, "grayscott2d,plume2d,fisher3d", "", "cvode:klu", DIGITS, ""},
    {NULL, AT_DIGITS, NULL, NULL, NULL, {0}, NULL}};
// clang-format on

const suite_row plain_digits_row = {"", AT_DIGITS, CLASSIC, "", "radau5,cvode,ida", DIGITS, ""};
const suite_row plain_tolerance_row = {"", AT_TOLERANCE, CLASSIC, "", "radau5,cvode,ida", {0}, ""};
