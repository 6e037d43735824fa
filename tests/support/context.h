/* One SUNContext for a whole test program. */
#ifndef FIRK_TESTS_CONTEXT_H
#define FIRK_TESTS_CONTEXT_H

#include <sundials/sundials_context.h>

#ifndef SUN_COMM_NULL /* SUNDIALS 6 */
#define SUN_COMM_NULL NULL
#endif

static inline SUNContext test_context(void)
{
    static SUNContext context;

    if (!context)
        SUNContext_Create(SUN_COMM_NULL, &context);
    return context;
}

#endif
