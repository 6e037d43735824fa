/* What the files of the problems share. Each defines one kind, which table.c lists. */
#ifndef FIRK_PROBLEMS_KINDS_H
#define FIRK_PROBLEMS_KINDS_H

#include "builtin.h"

#include <nvector/nvector_serial.h>

#include <math.h>
#include <string.h>

#define PI 3.14159265358979323846

#define BARI                                                                                       \
    "F. Mazzia and C. Magherini, Test Set for Initial Value Problem Solvers, release 2.4, "        \
    "University of Bari, 2008"
#define GENEVA                                                                                     \
    "E. Hairer and G. Wanner, Solving Ordinary Differential Equations II, 2nd ed., Springer, "     \
    "1996, section IV.10"

/* A junction's exponent above which f declines to answer, well before exp overflows. */
#define MAX_EXPONENT 300

/* An exact solution, evaluated in double precision, holds about this many digits. */
#define EXACT_DIGITS 14

/* A unit pendulum has the period 4 K / sqrt(g), with the elliptic integral K = K(1 / sqrt 2). This
 * g makes it 2. */
#define PENDULUM_GRAVITY (4 * 1.8540746773013719 * 1.8540746773013719)

static inline void unit_mass(const instance *p, entries *M)
{
    for (sunindextype i = 0; i < p->n; i++)
        put(M, i, i, 1);
}

extern const problem_kind rober, vdpol, orego, hires, e5, pollu, ringmod, medakzo;
extern const problem_kind chemakzo, transamp, pendulum, varactor, slider, richards;
extern const problem_kind bruss2d, allencahn3d, burgers2d, femheat2d, saturation2d;
extern const problem_kind prothero, enzyme, fitzhugh, bruss1d, grayscott2d, plume2d, fisher3d;
extern const problem_kind ignition3d, smog2d, reservoir3d, weld2d, heart2d, mixer3d;
extern const problem_kind rober_rates, pollu_rates, zones2d, habitat1d;

#endif
