/* Each subcommand is defined in the file of its name, and listed in main.c. */
#ifndef FIRK_SUBCOMMANDS_H
#define FIRK_SUBCOMMANDS_H

#include "cli/arguments.h"

extern const subcommand list_command, run_command, bench_command;
extern const subcommand analyze_command, perturb_command, steady_command;

#endif
