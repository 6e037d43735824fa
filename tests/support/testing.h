/* What every test program shares: its main function and seeded random numbers. */
#ifndef FIRK_TESTS_TESTING_H
#define FIRK_TESTS_TESTING_H

#include <check.h>

#include <stdint.h>

/* Each program defines this, and adds its tests to the case. */
void add_tests(TCase *tests);

/* Uniform on [low, high). Any value seeds *state. */
double random_between(uint64_t *state, double low, double high);

/* Uniform on 0, ..., count - 1. */
int random_below(uint64_t *state, int count);

#endif
