/* The problems, as the command line names them. */
#ifndef FIRK_CLI_CATALOGUE_H
#define FIRK_CLI_CATALOGUE_H

#include "cli/arguments.h"
#include "problems/builtin.h"

/* The largest --grid that is even looked at. */
#define MAX_GRID 1000000000000000L

enum {
    MAX_LIBRARY_PATH = 200
};

/*
 * Makes the problem called NAME or NAME:GRID, where NAME is built in or the path of a library.
 * Without the latter it gets `grid` (0: its default).
 * Returns NULL, having reported the wrong use, for a NULL or unknown name or a grid that cannot be.
 */
problem *open_problem(const arguments *args, const char *label, long grid);

#endif
