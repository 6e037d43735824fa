/* The times that no step may cross: the stop time and the declared jumps of f. */
#ifndef FIRK_SOLVER_SCHEDULE_H
#define FIRK_SOLVER_SCHEDULE_H

#include "model/model.h"

typedef struct {
    bool stops;
    double t_stop;
    int count;
    double *jumps; /* owned, in rising order */
} firk_schedule;

/* Where a step may go. */
typedef struct {
    int segment;    /* how many jumps lie behind */
    double t_limit; /* may be infinite */
} firk_window;

/* Copies the times, all or none. */
firk_status firk_schedule_set_jumps(firk_schedule *schedule, int count, const double *times,
                                    firk_error *error);

/* The window of a step from t. Confines the times that the model's callbacks see to its inside. */
firk_window firk_schedule_open(const firk_schedule *schedule, double t, double direction,
                               firk_model *model);

#endif
