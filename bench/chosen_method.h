/* The method that --method and --stages, or --tableau, name, with its analysis. */
#ifndef FIRK_CHOSEN_METHOD_H
#define FIRK_CHOSEN_METHOD_H

#include "cli/output.h"

#include <firk/analysis.h>

enum {
    MOST_STAGES = 32,
    NAMED_FORMS = 3
};

typedef struct {
    firk_tableau *tableau;
    firk_analysis *analysis;
    int stages;
    const char *name; /* the family's, or the file's */
    int family;       /* a firk_family, or -1 for a file */
} chosen_method;

/* "values", "slopes" and "mixed". */
extern const char *const named_forms[NAMED_FORMS];

/* Runs the job on the method, which has 3 stages unless a flag says otherwise. Returns exit codes.
 */
int with_chosen_method(const arguments *args, firk_family default_family,
                       int (*job)(const arguments *args, const chosen_method *method));

/* Reports a failed call on the analysis, and returns the exit code. */
int analysis_failed(const arguments *args, const chosen_method *method, firk_status status);

/* A JSON object with the keys "status", "method" and "stages". */
json_t *method_json(const chosen_method *method);

/* An array of pairs [real part, imaginary part]. */
json_t *complex_json(const double *pairs, int count);

#endif
