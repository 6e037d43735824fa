/*
 * A child process gives each case its own peak memory, a time limit and a safe place to crash.
 */
#define _GNU_SOURCE

#include "sweep/measure.h"

#include "cli/progress.h"
#include "solvers/krylov.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif
#ifdef __linux__
#include <sys/prctl.h>
#endif

/* A first run longer than this loses nothing that matters to cold caches and page faults. */
static const double warm_seconds = 0.1;

/* Shorter runs are timed in batches of this length, and the best batch counts. */
static const double batch_seconds = 0.002;
static const double sample_seconds = 0.008;

typedef struct {
    measurement result;
    bool finished;
    double y[];
} mailbox;

/* A line of /proc/self/status, in bytes; NaN where there is no such file. */
static double memory_figure(const char *name)
{
    char text[4096] = "";
    const int file = open("/proc/self/status", O_RDONLY);
    const bool known = file >= 0 && read(file, text, sizeof text - 1) > 0;
    const char *line = known ? strstr(text, name) : NULL;

    if (file >= 0)
        close(file);
    return line ? 1024 * strtod(line + strlen(name), NULL) : NAN;
}

static bool solve_afresh(trial *t)
{
    memcpy(NV_DATA_S(t->y), t->p.y0, t->p.n * sizeof *t->p.y0);
    memset(t->work, 0, sizeof t->work);
    t->linear_seconds = 0;
    t->p.state->difference_evals = 0;
    if (t->spec->algebra == ALGEBRA_DIFFERENCES) {
        t->p.jacobian = NULL;
        t->p.residual_jacobian = NULL;
        t->p.times = NULL;
    }

    const bool solved = t->spec->kind->solve(t);

    t->work[WORK_RHS_EVALS] += t->p.state->difference_evals;
    return solved;
}

static void solve_again(trial *t, void *scratch)
{
    (void)scratch;
    solve_afresh(t);
}

typedef struct {
    jacobian_vectors vectors;
    SUNMatrix J;
} callback_outputs;

static void call_rhs(trial *t, void *outputs)
{
    const callback_outputs *out = outputs;

    if (t->p.rhs)
        problem_rhs(t->p.t_end, t->y, out->vectors.f, t);
    else
        problem_residual(t->p.t_end, t->y, out->vectors.tmp[0], out->vectors.f, t);
}

static void call_jacobian(trial *t, void *outputs)
{
    const callback_outputs *out = outputs;

    problem_jacobian_at(&t->p, t->p.t_end, t->y, out->vectors.f, out->J, &out->vectors);
}

static double seconds_per_call(void (*call)(trial *, void *), trial *t, void *scratch)
{
    double best = INFINITY, total = 0;

    for (long calls = 1; total < sample_seconds;) {
        const double start = read_clock(t->cpu_clock);

        for (long i = 0; i < calls; i++)
            call(t, scratch);

        const double elapsed = read_clock(t->cpu_clock) - start;

        total += elapsed;
        if (elapsed > 0)
            best = fmin(best, elapsed / (double)calls);
        if (elapsed < batch_seconds)
            calls *= 2;
    }
    return best;
}

/*
 * A clock read around each call of a small f would cost more than f. So f and the Jacobian are
 * timed afterwards with warm caches, which can only favour the peer, and multiplied by their
 * counts.
 */
static double core_seconds(trial *t)
{
    const bool analytic = t->p.jacobian && t->work[WORK_JACOBIANS] > 0;
    callback_outputs out = {.J = analytic ? problem_matrix(&t->p, trial_storage(t), t->y->sunctx)
                                          : NULL};
    double seconds = NAN;

    if (open_jacobian_vectors(&out.vectors, t->y) && (out.J || !analytic)) {
        N_VConst(0, out.vectors.tmp[0]); /* a residual's y' */
        seconds = t->linear_seconds +
                  (double)t->work[WORK_RHS_EVALS] * seconds_per_call(call_rhs, t, &out);
        if (analytic)
            seconds += (double)t->work[WORK_JACOBIANS] * seconds_per_call(call_jacobian, t, &out);
    }
    close_jacobian_vectors(&out.vectors);
    SUNMatDestroy(out.J);
    return seconds;
}

static void set_time_limit(bool cpu_clock, double seconds)
{
    const struct itimerval limit = {
        .it_value = {(time_t)seconds, (suseconds_t)(1e6 * (seconds - floor(seconds)))}};

    signal(cpu_clock ? SIGPROF : SIGALRM, SIG_DFL);
    setitimer(cpu_clock ? ITIMER_PROF : ITIMER_REAL, &limit, NULL);
}

static void set_memory_limit(double bytes)
{
    const double total = memory_figure("VmData:") + bytes;
    struct rlimit limit;

    if (getrlimit(RLIMIT_DATA, &limit) == 0 && total < (double)limit.rlim_cur) {
        limit.rlim_cur = (rlim_t)total;
        setrlimit(RLIMIT_DATA, &limit);
    }
}

static void run_trial(trial *t, double time_limit, mailbox *out)
{
    const double memory_before = memory_figure("RssAnon:");

    set_time_limit(t->cpu_clock, time_limit);

    const double start = read_clock(t->cpu_clock);
    const bool solved = solve_afresh(t);
    const double seconds = read_clock(t->cpu_clock) - start;
    const double peak =
        memory_figure("VmHWM:") - memory_figure("RssFile:") - memory_figure("RssShmem:");
    measurement *m = &out->result;

    set_time_limit(t->cpu_clock, 0);
    if (!solved) {
        memcpy(m->message, t->message, sizeof m->message);
        return;
    }
    m->outcome = RUN_OK;
    m->peak_bytes = peak < memory_before ? 0 : peak - memory_before;
    m->seconds = seconds < warm_seconds || t->recorded_steps
                     ? seconds_per_call(solve_again, t, NULL)
                     : seconds;
    if (t->spec->kind->is_sundials && !t->p.derivatives)
        m->core_seconds = core_seconds(t);
    memcpy(m->work, t->work, sizeof m->work);
    if (!t->p.derivatives)
        memcpy(out->y, NV_DATA_S(t->y), t->p.n * sizeof *out->y);
}

static _Noreturn void be_child(const problem *p, const solver_spec *spec, double rtol, timing rules,
                               mailbox *out)
{
    const bool started = start_preconditioner(spec->algebra);
    SUNContext context = problem_context();
    trial t = {.p = *p,
               .spec = spec,
               .rtol = rtol,
               .atol = problem_atol(p, rtol),
               .cpu_clock = rules.cpu_clock,
               .y = context ? problem_vector(p, context) : NULL,
               .results = out->y};

#ifdef __linux__
    prctl(PR_SET_PDEATHSIG, SIGKILL);
#endif
#ifdef __GLIBC__
    malloc_trim(0); /* or the solver would reuse the parent's freed pages unseen */
#endif
    if (spec->kind->is_sundials)
        dup2(open("/dev/null", O_WRONLY), STDERR_FILENO); /* its failures are reported by flag */
    set_memory_limit(rules.memory_limit);
    if (!started)
        snprintf(out->result.message, MESSAGE_SIZE, "its preconditioner cannot be loaded");
    else if (t.y)
        run_trial(&t, rules.time_limit, out);
    else
        snprintf(out->result.message, MESSAGE_SIZE, "out of memory");
    out->finished = true;
    _exit(EXIT_SUCCESS);
}

static void explain_death(measurement *m, int status, double time_limit)
{
    const int cause = WIFSIGNALED(status) ? WTERMSIG(status) : 0;

    if (cause == SIGALRM || cause == SIGPROF) {
        m->outcome = RUN_TIMED_OUT;
        snprintf(m->message, sizeof m->message, "stopped after %.3g seconds", time_limit);
    } else {
        snprintf(m->message, sizeof m->message, "its process ended early: %s",
                 cause ? strsignal(cause) : "exit");
    }
}

/* A user's f may have started OpenMP threads here, for which a child would wait in vain. */
static void release_threads(void)
{
    const int omp_pause_soft = 1;
    void *address = dlsym(RTLD_DEFAULT, "omp_pause_resource_all");
    int (*pause_all)(int);

    memcpy(&pause_all, &address, sizeof address);
    if (address)
        pause_all(omp_pause_soft);
}

measurement measure(const problem *p, const solver_spec *spec, double rtol, timing rules, double *y)
{
    const size_t size = sizeof(mailbox) + problem_result_count(p) * sizeof(double);
    mailbox *box = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    measurement m = {RUN_FAILED, "", NAN, NAN, NAN, NAN, {0}};
    pid_t child = -1;
    int status = 0;

    if (box != MAP_FAILED) {
        box->result = m;
        fflush(NULL);
        release_threads();
        child = fork();
    }
    if (child == 0)
        be_child(p, spec, rtol, rules, box);
    if (child < 0 || waitpid(child, &status, 0) != child)
        snprintf(m.message, sizeof m.message, "cannot run a process: %s", strerror(errno));
    else if (box->finished)
        m = box->result;
    else
        explain_death(&m, status, rules.time_limit);
    if (m.outcome == RUN_OK) {
        m.digits = spec->manner & STATE_ALONE ? NAN : problem_digits(p, box->y);
        if (y)
            memcpy(y, box->y, problem_result_count(p) * sizeof *y);
    }
    if (box != MAP_FAILED)
        munmap(box, size);
    return m;
}
