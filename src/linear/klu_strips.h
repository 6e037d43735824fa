/* Copies KLU's factors into strips, which solve several times as fast. */
#ifndef FIRK_LINEAR_KLU_STRIPS_H
#define FIRK_LINEAR_KLU_STRIPS_H

#include "linear/strips.h"

#include <klu.h>

/* False if KLU did not take the tree's pivots. work holds two ints for each unknown. */
bool firk_strips_copy_klu(firk_strips *strips, const klu_symbolic *symbolic,
                          const klu_numeric *numeric, int *work);

#endif
