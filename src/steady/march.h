/* The state of a Rosenbrock march. */
#ifndef FIRK_STEADY_MARCH_H
#define FIRK_STEADY_MARCH_H

#include "linear/linear.h"

#include <firk/steady.h>

struct firk_steady {
    firk_model model;
    bool created; /* false after a failed firk_steady_create, when only the message is valid */

    double rtol, atol, theta, growth;
    long max_steps, jacobian_reuse;
    firk_linear_settings linear_settings;
    firk_monitor_fn monitor;
    void *monitor_data;

    firk_block storage;        /* owns the columns below */
    firk_point point;          /* the state u, f(u), the weights and the next step h */
    firk_block delta;          /* the step */
    firk_block next_y, next_f; /* u + delta and f there */
    firk_block work;
    double pseudo_time;
    double residual; /* max |f(u)|; NaN until f is evaluated */

    firk_linear *linear; /* NULL until needed, and after a change of the model */
    long jacobian_age;   /* steps since J was taken; negative if there is none */
    double sigma;        /* the shift that is factored; negative if none is */
    double least_shift;  /* below it, rounding errors in f would fill the tolerance */
    double seen_rate;    /* the largest |change of f| / |change of u| of any step */
};

/* The work of firk_steady_solve, on a valid march. */
firk_status firk_steady_march(firk_steady *steady);

#endif
