/* For the one file that must not see IDAS's header. */
#ifndef FIRK_SUNDIALS_IDA_REFUSAL_H
#define FIRK_SUNDIALS_IDA_REFUSAL_H

/* Reports that a function has no meaning in firk, and returns the flag for that. */
int firk_ida_refuse_internals(const void *ida_mem, const char *function);

#endif
