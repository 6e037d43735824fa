/* What belongs to the host's process: its children, its signals, its random numbers, its cores. */
#include "heat.h"

#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

static const char threaded[] = "system=split stages=5 threads=2";

/* The child goes on with the parent's solver, or only destroys it, and then makes one of its own.
 */
START_TEST(a_child_of_fork_integrates)
{
    heat parents, own;
    int status = -1;

    open_heat(&parents, 12);
    open_heat(&own, 12);
    start_heat(&parents, threaded);
    start_heat(&own, threaded);
    assert_reaches(&parents, 0.01);

    const pid_t child = fork();

    if (child == 0) {
        alarm(100); /* only a guard against a hang */

        const bool went_on = _i == 0 || heat_reaches(&parents, 0.1);

        close_heat(&parents);
        _exit(!went_on || !heat_reaches(&own, 0.01));
    }
    ck_assert_int_eq(waitpid(child, &status, 0), child);
    ck_assert_int_eq(status, 0);
    assert_reaches(&parents, 0.1);
    close_heat(&parents);
    close_heat(&own);
}
END_TEST

static atomic_int signals_handled;

static void count_signal(int number)
{
    (void)number;
    signals_handled++;
}

static void pause_for(long nanoseconds)
{
    nanosleep(&(struct timespec){.tv_nsec = nanoseconds}, NULL);
}

typedef struct {
    atomic_bool done;
    int rounds;
    unsigned sum; /* of the random numbers */
} bystander;

/* NOLINTBEGIN(cert-msc30-c,cert-msc32-c,cert-msc50-cpp,cert-msc51-cpp) */
static void *signal_and_draw(void *handle)
{
    bystander *b = handle;

    do {
        b->rounds += raise(SIGTERM) == 0;
        b->sum += (unsigned)rand();
        pause_for(100000);
    } while (!b->done);
    return NULL;
}

/* The grid is large enough for nested dissection. */
START_TEST(another_thread_keeps_its_signals_and_its_random_numbers)
{
    struct sigaction before;
    bystander b = {0};
    pthread_t thread;
    heat h;

    open_heat(&h, 18);
    start_heat(&h, "linear=supernodal");
    sigaction(SIGTERM, &(struct sigaction){.sa_handler = count_signal}, &before);
    signals_handled = 0;
    srand(7);
    ck_assert_int_eq(pthread_create(&thread, NULL, signal_and_draw, &b), 0);
    assert_reaches(&h, 1e-4);
    b.done = true;
    pthread_join(thread, NULL);
    sigaction(SIGTERM, &before, NULL);
    ck_assert_int_eq(signals_handled, b.rounds);
    srand(7);
    for (int k = 0; k < b.rounds; k++)
        b.sum -= (unsigned)rand();
    ck_assert_uint_eq(b.sum, 0);
    close_heat(&h);
}
END_TEST
/* NOLINTEND(cert-msc30-c,cert-msc32-c,cert-msc50-cpp,cert-msc51-cpp) */

/* A host that blocks a signal in order to wait for it must find it still pending. */
START_TEST(the_solvers_threads_take_no_signals)
{
    sigset_t one, before;
    int number = 0;
    heat h;

    open_heat(&h, 12);
    start_heat(&h, threaded);
    assert_reaches(&h, 0.01);
    sigemptyset(&one);
    sigaddset(&one, SIGUSR1);
    pthread_sigmask(SIG_BLOCK, &one, &before);
    kill(getpid(), SIGUSR1);
    assert_reaches(&h, 0.1);
    sigwait(&one, &number);
    ck_assert_int_eq(number, SIGUSR1);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    close_heat(&h);
}
END_TEST

static double slept, spent_asleep; /* in seconds, the second by all threads */

/* The identity, after a wait as for a device or another process. */
static int wait_and_copy(sunrealtype t, N_Vector y, N_Vector fy, N_Vector r, N_Vector z,
                         sunrealtype gamma, sunrealtype delta, int side, void *data)
{
    const clock_t start = clock();

    (void)t, (void)y, (void)fy, (void)gamma, (void)delta, (void)side, (void)data;
    pause_for(6000000); /* far beyond the time for which a thread watches for a job */
    slept += 6e-3;
    spent_asleep += (double)(clock() - start) / CLOCKS_PER_SEC;
    N_VScale(1, r, z);
    return 0;
}

/* A thread that spins spends about as long as the callback takes. A busy machine only lowers that.
 */
START_TEST(no_thread_spins_through_a_callback)
{
    heat h;

    open_heat(&h, 47);
    start_heat(&h, "threads=2");
    assert_ok(&h, firk_set_preconditioner(h.solver, NULL, wait_and_copy));
    assert_reaches(&h, 1e-4);
    ck_assert_double_lt(spent_asleep, slept / 4);
    close_heat(&h);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_child_of_fork_integrates, 0, 2);
    tcase_add_test(tests, another_thread_keeps_its_signals_and_its_random_numbers);
    tcase_add_test(tests, the_solvers_threads_take_no_signals);
    tcase_add_test(tests, no_thread_spins_through_a_callback);
}
