#include <firk/steady.h>
#include <math.h>
#include <nvector/nvector_serial.h>
#include <stdio.h>

/* Newton's method diverges from any y farther than 1.4 from the zero at 2. */
static int rhs(double t, N_Vector y, N_Vector f, void *user_data)
{
    NV_Ith_S(f, 0) = -atan(NV_Ith_S(y, 0) - 2);
    return 0;
}

int main(void)
{
    SUNContext context;
    SUNContext_Create(NULL, &context);
    N_Vector y = N_VNew_Serial(1, context);
    N_VConst(50, y);

    firk_steady *steady;
    const int failed = firk_steady_create(&steady, rhs, NULL, 0, y) || firk_steady_solve(steady, y);
    if (failed)
        fprintf(stderr, "%s\n", firk_steady_message(steady));
    else
        printf("y = %.8f\n", NV_Ith_S(y, 0));

    firk_steady_destroy(steady);
    N_VDestroy(y);
    SUNContext_Free(&context);
    return failed;
}
