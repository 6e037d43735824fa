/* A user's problem, from a shared library that was compiled against firk/problem.h. */
#ifndef FIRK_CLI_LIBRARY_H
#define FIRK_CLI_LIBRARY_H

#include "problems/problem.h"

/* Whether the name of a problem, with or without :SIZE, is a path: it has a '/' or ".so". */
bool names_a_library(const char *name);

/* Returns NULL with the cause. The library stays loaded. */
problem *load_problem(const char *path, long size, char *message, size_t message_size);

#endif
