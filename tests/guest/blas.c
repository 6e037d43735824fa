/* Runs with whichever BLAS and LAPACK the host has loaded: CTest preloads several in turn. */
#include "heat.h"

#include <firk/analysis.h>

#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

extern int openblas_get_num_threads(void) __attribute__((weak));
extern int omp_get_max_threads(void) __attribute__((weak));
extern void omp_set_num_threads(int threads) __attribute__((weak));

/* Between them they call every routine that an integration does, real and complex. */
static const struct {
    int points;
    const char *options;
} cases[] = {{5, "linear=dense system=split stages=3"},
             {6, "linear=band system=split stages=3"},
             {10, "linear=supernodal system=split stages=3 threads=2"}};

/* LAPACK answers a bad argument by ending the program, with the status of a success. */
static bool finished = true;

static void fail_unless_finished(void)
{
    if (!finished)
        _exit(EXIT_FAILURE);
}

START_TEST(the_factors_are_right)
{
    heat h;

    finished = false;
    open_heat(&h, cases[_i].points);
    start_heat(&h, cases[_i].options);
    assert_reaches(&h, 0.1);
    close_heat(&h);
    finished = true;
}
END_TEST

START_TEST(the_hosts_thread_counts_stay)
{
    const int of_blas = openblas_get_num_threads();
    const int of_openmp = omp_get_max_threads();
    heat h;

    omp_set_num_threads(of_blas + 3);
    open_heat(&h, cases[_i].points);
    start_heat(&h, cases[_i].options);
    assert_reaches(&h, 0.01);
    ck_assert_int_eq(openblas_get_num_threads(), of_blas);
    ck_assert_int_eq(omp_get_max_threads(), of_blas + 3);
    omp_set_num_threads(of_openmp);
    close_heat(&h);
}
END_TEST

/* The pages that the process has mapped, as Linux tells them; 0 elsewhere. */
static unsigned long mapped_pages(void)
{
    FILE *file = fopen("/proc/self/statm", "r");
    char line[128] = "";

    if (file && !fgets(line, sizeof line, file))
        line[0] = '\0';
    if (file)
        (void)fclose(file);
    return strtoul(line, NULL, 10);
}

/* 100 MB are plenty for these problems, and too little for one of OpenBLAS's buffers. */
START_TEST(a_limit_on_the_address_space_leaves_a_way)
{
    int status = -1;
    heat h;

    open_heat(&h, cases[_i].points);
    start_heat(&h, cases[_i].options);

    const pid_t child = fork();

    if (child == 0) {
        const rlim_t bytes = mapped_pages() * (rlim_t)sysconf(_SC_PAGESIZE) + 100000000;

        alarm(100); /* only a guard against a hang */
        _exit(setrlimit(RLIMIT_AS, &(struct rlimit){bytes, bytes}) != 0 || !heat_reaches(&h, 0.01));
    }
    ck_assert_int_eq(waitpid(child, &status, 0), child);
    ck_assert_int_eq(status, 0);
    close_heat(&h);
}
END_TEST

void add_tests(TCase *tests)
{
    if (atexit(fail_unless_finished) != 0)
        abort();
    if (getenv("TEST_LIMITS") && mapped_pages() > 0) {
        tcase_add_loop_test(tests, a_limit_on_the_address_space_leaves_a_way, 0, LENGTH(cases));
        return;
    }
    tcase_add_loop_test(tests, the_factors_are_right, 0, LENGTH(cases));
    if (openblas_get_num_threads && omp_get_max_threads)
        tcase_add_loop_test(tests, the_hosts_thread_counts_stay, 0, LENGTH(cases));
}
