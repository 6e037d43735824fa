/* A user's products and Jacobi preconditioner for the fixture, which go wrong on request. */
#ifndef FIRK_TESTS_CALLBACKS_H
#define FIRK_TESTS_CALLBACKS_H

#include "fixture.h"

typedef enum {
    NO_FAULT,
    PRODUCT_SETUP_FAILS,
    PRODUCT_FAILS,
    PRODUCT_IS_NAN,
    SETUP_FAILS,
    SOLVE_FAILS,
    SOLVE_IS_NAN,
    FAULTS
} fault;

void give_products(fixture *f);
void give_preconditioner(fixture *f);

/* Sets a fault, factors and solves, and checks that the failure names its cause. */
void expect_fault(fixture *f, fault kind);

/* Factors, solves to this relative accuracy, and returns the error. */
double error_at(fixture *f, double sigma, int count, double relative);

#endif
