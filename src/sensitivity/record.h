/*
 * The record of a run: the interpolants of its steps, in intervals within which f is smooth. Past
 * the memory limit an interval keeps only the values at its ends, and is computed again from those.
 */
#ifndef FIRK_SENSITIVITY_RECORD_H
#define FIRK_SENSITIVITY_RECORD_H

#include "sensitivity/companion.h"

/* For y and then each sensitivity, the value at t_end and `degree` coefficients. */
typedef struct {
    double t_end, h;
    int degree;
    firk_block columns;
} firk_recorded_step;

typedef struct {
    double t_start, t_end;
    int segment; /* of the solver's schedule */
    int width;   /* the vectors in each step: y and the sensitivities */
    size_t count, capacity;
    firk_recorded_step *steps;

    firk_block ends; /* once its steps have been dropped: those vectors at t_start, then at t_end */
    int ends_width;
} firk_interval;

struct firk_record_state {
    double max_bytes, bytes; /* of the steps that are held */
    size_t count, capacity;
    firk_interval *intervals;
    bool broken;             /* the next step begins an interval */
    firk_interval *replayed; /* while that one is being computed again */

    firk_block spare; /* for the step in hand */
    int spare_columns;
};

void firk_record_destroy(firk_record_state *record);

/* Makes room for a step, so that firk_record_step cannot fail. */
firk_status firk_record_reserve(firk_companion *c, int degree);
void firk_record_step(firk_companion *c);

/* Ends the record at the time last returned. The run goes on from t0. */
void firk_record_break(firk_companion *c, double t0);

/* Drops the steps of all intervals. */
firk_status firk_record_evict(firk_companion *c);
void firk_drop_steps(firk_companion *c, firk_interval *interval);

/* Refuses a solver without a record, and a time outside it. At a jump, finds the earlier side. */
firk_status firk_find_interval(firk_solver *solver, double t, firk_interval **interval);

/* The index of the step that holds t, in an interval that has steps. */
size_t firk_find_step(const firk_interval *interval, double t);

/* out = vector m of such an interval at t. */
void firk_interval_at(const firk_space *space, const firk_interval *interval, int m, double t,
                      int derivative, firk_block out);

/* replay.c */

/* Computes the steps of an interval again, unless it has them. */
firk_status firk_need_steps(firk_companion *c, firk_interval *interval);

/* out = y (m = 0) or sensitivity m - 1 at t. */
firk_status firk_recall_column(firk_solver *solver, int m, double t, int derivative,
                               firk_block out);

/* t, moved a few roundings into the interval that holds it. */
firk_status firk_time_before(firk_solver *solver, double t, double *before);

/* Narrows a backward solver's next step to what the record that it retraces allows. */
firk_status firk_retrace_window(firk_solver *backward, firk_window *window);

#endif
