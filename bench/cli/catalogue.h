/* The problems, as the command line names them. */
#ifndef FIRK_CLI_CATALOGUE_H
#define FIRK_CLI_CATALOGUE_H

#include "cli/arguments.h"
#include "problems/problem.h"

/* The largest --grid that is even looked at. */
#define MAX_GRID 1000000000000000L

/*
 * Makes the problem called NAME or NAME:GRID; without the latter it gets `grid` (0: its default).
 * Returns NULL, having reported the wrong use, for a NULL or unknown name or a grid that cannot be.
 */
problem *open_problem(const arguments *args, const char *name, long grid);

#endif
