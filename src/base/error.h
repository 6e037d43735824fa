/* Failures and their messages. */
#ifndef FIRK_BASE_ERROR_H
#define FIRK_BASE_ERROR_H

#include <firk/status.h>

#include <stddef.h>

/* Inside the library only: a failure that a shorter step or a fresh Jacobian may cure. */
#define FIRK_RETRY ((firk_status)100)

enum {
    FIRK_MESSAGE_SIZE = 512
};

typedef struct {
    firk_status cause; /* what to report if retries run out */
    char message[FIRK_MESSAGE_SIZE];
} firk_error;

#define FIRK_PRINTF(string, first) __attribute__((format(printf, string, first)))

/* Passes on any status but FIRK_OK. Only for functions that own nothing at that point. */
#define FIRK_TRY(call)                                                                             \
    do {                                                                                           \
        const firk_status try_status = (call);                                                     \
        if (try_status != FIRK_OK)                                                                 \
            return try_status;                                                                     \
    } while (0)

/* Records the message and returns status. The arguments may include the previous message. */
firk_status firk_fail(firk_error *error, firk_status status, const char *format, ...)
    FIRK_PRINTF(3, 4);

/* Records the message and the status that it stands for, and returns FIRK_RETRY. */
firk_status firk_retry(firk_error *error, firk_status cause, const char *format, ...)
    FIRK_PRINTF(3, 4);

/* firk_fail for an allocation of `what` that was refused. */
firk_status firk_no_memory(firk_error *error, const char *what);

/* Turns a callback's nonzero flag into a retry (positive) or a failure (negative). */
firk_status firk_callback_failed(firk_error *error, firk_status cause, const char *name, int flag,
                                 double t);

/* snprintf and strtod with a decimal point, whatever the user's locale. text may be NULL. */
void firk_format(char *text, size_t size, const char *format, ...) FIRK_PRINTF(3, 4);
double firk_read_number(const char *text, const char **end);

#endif
