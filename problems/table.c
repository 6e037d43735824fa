#include "kinds.h"

const problem_kind *const problem_kinds[] = {
    &rober,     &vdpol,        &orego,      &hires,    &e5,          &pollu,       &ringmod,
    &medakzo,   &chemakzo,     &transamp,   &pendulum, &bruss2d,     &allencahn3d, &burgers2d,
    &femheat2d, &saturation2d, &prothero,   &enzyme,   &fitzhugh,    &bruss1d,     &grayscott2d,
    &plume2d,   &fisher3d,     &ignition3d, &smog2d,   &reservoir3d, &weld2d,      &heart2d,
    &mixer3d,   &varactor,     &slider,     &richards, &rober_rates, &pollu_rates, &zones2d,
    &habitat1d, NULL};
