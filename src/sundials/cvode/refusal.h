/* For the one file that must not see CVODES's header. */
#ifndef FIRK_SUNDIALS_CVODE_REFUSAL_H
#define FIRK_SUNDIALS_CVODE_REFUSAL_H

/* Reports that a function has no meaning in firk, and returns the flag for that. */
int firk_cv_refuse_internals(const void *cvode_mem, const char *function);

#endif
