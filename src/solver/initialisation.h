/*
 * Newton's method for the algebraic equations of a singular M. Sizes are in tolerances, and
 * FIRK_RETRY means that the question cannot be decided.
 */
#ifndef FIRK_SOLVER_INITIALISATION_H
#define FIRK_SOLVER_INITIALISATION_H

#include "solver/solver.h"

enum {
    FIRK_INITIALISATION_COLUMNS = 9
};

typedef struct firk_initialisation {
    firk_solver *solver;
    firk_model *model;
    const firk_space *space;
    firk_linear *linear;
    firk_block at[FIRK_INITIALISATION_COLUMNS];
    double sigma;
    double drift;      /* the differential part left in the last correction, relative to that */
    double negligible; /* a correction that is not worth making */
    bool higher_index; /* one is declared, so only the variables of index 1 are corrected */
    bool searches; /* the caller sets this if the state may be far off, and f called far from it */
} firk_initialisation;

/* Starts at the solver's state, whose weights must be current. Borrows both; owns nothing. */
firk_status firk_initialisation_begin(firk_initialisation *p, firk_solver *solver,
                                      firk_linear *linear);

/* The size of Newton's correction, and of one that a tolerance in y would cause. */
firk_status firk_initialisation_measure(firk_initialisation *p, double *size, double *response);

/* After that: the component with the largest correction, or -1 if that is unknown. */
sunindextype firk_initialisation_worst(const firk_initialisation *p);

/*
 * After firk_initialisation_measure: iterates, and makes the solution the solver's state if it is
 * within `farthest` of that.
 */
firk_status firk_initialisation_move(firk_initialisation *p, double farthest);

/* Takes that move back, if nothing but failed steps came after it. */
void firk_initialisation_undo(firk_solver *solver, double last_step);

/*
 * After firk_initialisation_measure, for a linear system with the same Jacobian: overwrites its
 * right-hand side f with the move onto its algebraic equations. The weights replace the state's.
 */
firk_status firk_initialisation_correct(firk_initialisation *p, firk_block f, firk_block weights);

#endif
