/*
 * A long run that saves itself now and then, is stopped, and goes on from the file. A step needs
 * nothing from the past, so the time, the state and the step size are all there is to save.
 */
#include "example.h"

#include <nvector/nvector_serial.h>

#include <math.h>
#include <string.h>

enum {
    N = 3,
    STEPS_BETWEEN_SAVES = 10
};

static const double t_end = 100;

typedef struct {
    double t, h, y[N];
} checkpoint;

typedef struct {
    firk_solver *solver;
    long killed_at; /* a step count, or 0 */
} job;

/* y_i = sin(t + i), with stiffness up to 1e6. */
static int rhs(double t, N_Vector y, N_Vector ydot, void *user_data)
{
    for (int i = 0; i < N; i++)
        NV_Ith_S(ydot, i) = cos(t + i) - pow(1000, i) * (NV_Ith_S(y, i) - sin(t + i));
    return 0;
}

/* The new file replaces the old one only when it is whole. */
static void save(const checkpoint *state)
{
    FILE *file = fopen("checkpoint.new", "wb");

    if (!file || fwrite(state, sizeof *state, 1, file) != 1 || fclose(file) != 0 ||
        rename("checkpoint.new", "checkpoint.bin") != 0)
        perror("checkpoint.bin");
}

/* The monitor sees the end of each step. It stands in for a killed job, too. */
static int watch(double t, N_Vector y, void *data)
{
    const job *j = data;
    const long steps = firk_get_count(j->solver, FIRK_STEPS);
    checkpoint state = {t, fabs(firk_get_quantity(j->solver, FIRK_LAST_STEP)), {0}};

    if (steps % STEPS_BETWEEN_SAVES == 0) {
        memcpy(state.y, NV_DATA_S(y), sizeof state.y);
        save(&state);
    }
    return steps == j->killed_at;
}

/* Without a file, the run starts from the beginning, with a first step of the solver's choice. */
static checkpoint load(void)
{
    checkpoint state;
    FILE *file = fopen("checkpoint.bin", "rb");

    if (!file || fread(&state, sizeof state, 1, file) != 1)
        state = (checkpoint){0, 0, {sin(0), sin(1), sin(2)}};
    if (file)
        fclose(file);
    return state;
}

/* Goes on from the last checkpoint. Returns the program's exit status. */
static int run(long killed_at, SUNContext context)
{
    checkpoint state = load();
    N_Vector y = N_VMake_Serial(N, state.y, context);
    job j = {NULL, killed_at};

    CHECK(j.solver, firk_create(&j.solver, rhs, NULL, state.t, y));
    CHECK(j.solver, firk_set_tolerances(j.solver, 1e-8, 1e-8));
    CHECK(j.solver, firk_set_first_step(j.solver, state.h));
    CHECK(j.solver, firk_set_monitor(j.solver, watch, &j));
    CHECK(j.solver, firk_advance(j.solver, t_end, y, &state.t));
    CHECK(j.solver, firk_print_statistics(j.solver, stdout));

    const double first = firk_get_quantity(j.solver, FIRK_FIRST_STEP);
    const double error = fabs(state.y[0] - sin(state.t));

    printf("first step %.3g (saved: %.3g), error %.1e\n\n", first, state.h, error);
    firk_destroy(j.solver);
    N_VDestroy(y);
    return error < 1e-7 && first > state.h / 2 ? EXIT_SUCCESS : EXIT_FAILURE;
}

int main(void)
{
    SUNContext context;

    SUNContext_Create(SUN_COMM_NULL, &context);

    const int failed = run(25, context) || run(0, context);

    remove("checkpoint.bin");
    SUNContext_Free(&context);
    return failed;
}
