/* The one table of options, behind the typed setters and the text interface alike. */
#ifndef FIRK_SOLVER_OPTIONS_H
#define FIRK_SOLVER_OPTIONS_H

#include "step/stepper.h"

enum {
    FIRK_PATH_SIZE = 512
};

typedef struct {
    firk_method_settings method;
    firk_step_limits limits;
    long max_steps; /* 0 for no limit */
    int threads;    /* 0 for automatic */
    bool check_jacobian, no_parameter_check, statistics;
    char log[FIRK_PATH_SIZE]; /* empty for none */
} firk_settings;

/* A change to an option before FIRK_OPTION_FIRST_STEP needs a new stepper. */
typedef enum {
    FIRK_OPTION_METHOD,
    FIRK_OPTION_STAGES,
    FIRK_OPTION_FORM,
    FIRK_OPTION_STOP,
    FIRK_OPTION_SYSTEM,
    FIRK_OPTION_LINEAR,
    FIRK_OPTION_DAMPING,
    FIRK_OPTION_THREADS,
    FIRK_OPTION_JACOBIANS,
    FIRK_OPTION_PATTERN,
    FIRK_OPTION_STAGE_TOLERANCE,
    FIRK_OPTION_ALPHA,
    FIRK_OPTION_BETA,
    FIRK_OPTION_MAX_MEMORY,
    FIRK_OPTION_RHS_COST,
    FIRK_OPTION_RHS_THREADS,
    FIRK_OPTION_FIRST_STEP,
    FIRK_OPTION_MIN_STEP,
    FIRK_OPTION_MAX_STEP,
    FIRK_OPTION_FIXED_STEP,
    FIRK_OPTION_MAX_STEPS,
    FIRK_OPTION_MAX_ERROR_FAILURES,
    FIRK_OPTION_MAX_SOLVE_FAILURES,
    FIRK_OPTION_CHECK_JACOBIAN,
    FIRK_OPTION_CHECK_PARAMETERS,
    FIRK_OPTION_STATISTICS,
    FIRK_OPTION_LOG,
    FIRK_OPTIONS /* their number, and the answer for an unknown key */
} firk_option;

enum {
    FIRK_OPTION_SIZE = 64 /* holds any value as text */
};

extern const firk_settings firk_default_settings;

firk_option firk_option_find(const char *key);

/* Checks and stores a number, or the position of a word in the option's list. Not form or log. */
firk_status firk_option_store(firk_settings *settings, firk_option option, double value,
                              firk_error *error);

/* Stores each "key=value" of the text in turn, so a failure leaves the earlier ones stored. */
firk_status firk_options_parse(firk_settings *settings, const char *text, firk_error *error);

/* Writes a value that firk_options_parse reads back, into FIRK_OPTION_SIZE bytes. Not the log. */
void firk_option_print(const firk_settings *settings, firk_option option, char *text);

/* Whether a stepper made for one of the settings serves the other. */
bool firk_settings_share_stepper(const firk_settings *a, const firk_settings *b);

/* The stage count that the settings fix, or 0. */
int firk_fixed_stages(const firk_method_settings *method);

#endif
