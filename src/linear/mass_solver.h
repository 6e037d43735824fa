/* Solves with the mass matrix itself, and finds out what kind it is. */
#ifndef FIRK_LINEAR_MASS_SOLVER_H
#define FIRK_LINEAR_MASS_SOLVER_H

#include "model/model.h"

typedef struct firk_mass_solver firk_mass_solver;

/*
 * Borrows the model, which must have a mass. Succeeds for a singular M too. max_bytes is as in
 * firk_linear_settings: factors that leave too little of it give way to GMRES.
 */
firk_status firk_mass_solver_create(firk_mass_solver **solver, firk_model *model, double max_bytes);
void firk_mass_solver_destroy(firk_mass_solver *solver);

/* Whether M is singular to working precision, however its rows and columns are scaled. */
bool firk_mass_is_singular(const firk_mass_solver *solver);

/* Whether M is symmetric and positive definite, and so gives a norm. Needs its factors. */
firk_status firk_mass_is_definite(firk_mass_solver *solver, bool *definite);

/* Overwrites `count` columns with inv(M) times them, to rounding. M must not be singular. */
firk_status firk_mass_solve(firk_mass_solver *solver, int count, firk_block r);

/* The same for one column, which need only be right to this relative residual. */
firk_status firk_mass_estimate(firk_mass_solver *solver, firk_block r, double residual);

#endif
