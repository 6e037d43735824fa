/* log=FILE: one row of CSV for each attempted step. docs/diagnosis.md has the columns. */
#define _DEFAULT_SOURCE

#include "solver/solver.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    MAX_LOGS = 1000, /* of one name at one time; a further solver writes none */
    NUMBER_SIZE = 32
};

static const char header[] =
    "step,t,h,stages,order,iterations,jacobians,factorizations,error,outcome,reason,component\n";

/* Rows are not buffered, so that the log is whole after a crash. The first failure is kept. */
static void write_text(firk_log *log, const char *text)
{
    for (size_t left = strlen(text); left > 0 && log->failure == 0;) {
        const ssize_t written = write(log->file, text, left);

        if (written < 0 && errno != EINTR)
            log->failure = errno;
        text += written > 0 ? written : 0;
        left -= written > 0 ? (size_t)written : 0;
    }
}

/* As /dev/stderr may be, under a batch system. What the program has written there must stay. */
static int stream_in(const struct stat *file)
{
    struct stat about;

    for (int stream = STDOUT_FILENO; stream <= STDERR_FILENO; stream++)
        if (fstat(stream, &about) == 0 && about.st_dev == file->st_dev &&
            about.st_ino == file->st_ino)
            return stream;
    return -1;
}

/* A lock marks the file of another solver, in this process or in another. */
static bool try_file(firk_log *log, const char *path)
{
    struct stat about;
    const int stream = stat(path, &about) == 0 ? stream_in(&about) : -1;
    const int file = stream >= 0 ? fcntl(stream, F_DUPFD_CLOEXEC, 0)
                                 : open(path, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666);

    if (file < 0) {
        log->failure = errno;
        return true;
    }

    const bool regular = stream < 0 && fstat(file, &about) == 0 && S_ISREG(about.st_mode);

    if (regular && flock(file, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
        close(file);
        return false;
    }
    *log = (firk_log){.is_open = true, .file = file};
    if (regular && ftruncate(file, 0) != 0)
        log->failure = errno;
    write_text(log, header);
    return true;
}

firk_status firk_prepare_log(firk_solver *solver)
{
    const char *name = solver->settings.log;
    firk_log *log = &solver->log;
    char path[FIRK_PATH_SIZE + NUMBER_SIZE], cause[128] = "";

    for (int number = 1; !log->was_tried && number <= MAX_LOGS; number++) {
        firk_format(path, sizeof path, number == 1 ? "%s" : "%s.%d", name, number);
        if (try_file(log, path))
            break;
    }
    log->was_tried = true;
    log->jacobians = solver->model.counts[FIRK_JACOBIANS];
    log->factorizations = solver->model.counts[FIRK_FACTORIZATIONS];
    if (log->failure == 0)
        return FIRK_OK;
    strerror_r(log->failure, cause, sizeof cause);
    return firk_fail(&solver->model.error, FIRK_ERR_ARGUMENT,
                     "cannot write the log \"%.200s\": %s; name another, or set log=off", name,
                     cause);
}

void firk_close_log(firk_log *log)
{
    if (log->is_open)
        close(log->file);
    *log = (firk_log){0};
}

/* What a field cannot hold without quotes is replaced. */
static void copy_plainly(char *field, size_t size, const char *text)
{
    firk_format(field, size, "%s", text);
    for (; *field; field++)
        if (*field == ',' || *field == '"' || *field == '\n')
            *field = *field == ',' ? ';' : ' ';
}

void firk_log_attempt(void *context, const firk_attempt_record *record)
{
    firk_solver *solver = context;
    firk_log *log = &solver->log;
    const long *counts = solver->model.counts;
    char row[2 * FIRK_MESSAGE_SIZE], reason[FIRK_MESSAGE_SIZE];
    char error[NUMBER_SIZE] = "", component[NUMBER_SIZE] = "";

    copy_plainly(reason, sizeof reason, record->reason);
    if (!isnan(record->error))
        firk_format(error, sizeof error, "%.3g", record->error);
    if (record->component >= 0)
        firk_format(component, sizeof component, "%lld", (long long)record->component);
    firk_format(row, sizeof row, "%ld,%.17g,%.6g,%d,%d,%d,%ld,%ld,%s,%s,%s,%s\n",
                counts[FIRK_STEPS] + 1, solver->trajectory.t, record->h, record->stages,
                record->order, record->iterations, counts[FIRK_JACOBIANS] - log->jacobians,
                counts[FIRK_FACTORIZATIONS] - log->factorizations, error, record->outcome, reason,
                component);
    log->jacobians = counts[FIRK_JACOBIANS];
    log->factorizations = counts[FIRK_FACTORIZATIONS];
    write_text(log, row);
}
