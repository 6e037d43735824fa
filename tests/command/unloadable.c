/* Libraries that the command must refuse. The build picks the fault. */
#include <firk/problem.h>

void firk_problem_set_something_new(firk_problem *problem);
int define(firk_problem *problem, long size, SUNContext context);

int define(firk_problem *problem, long size, SUNContext context)
{
    (void)problem, (void)size, (void)context;
#ifdef NEWER_SETTER
    firk_problem_set_something_new(problem);
#endif
    return 0;
}

#ifdef NEWER_HEADER
#undef FIRK_PROBLEM_VERSION
#define FIRK_PROBLEM_VERSION 2
#endif
#ifdef OTHER_SUNDIALS
#undef SUNDIALS_VERSION_MAJOR
#define SUNDIALS_VERSION_MAJOR 5
#endif
#ifndef UNMARKED
FIRK_PROBLEM(define);
#endif
