/* Clocks, and a progress bar that appears only on a terminal. */
#ifndef FIRK_CLI_PROGRESS_H
#define FIRK_CLI_PROGRESS_H

#include <stdbool.h>

/* Seconds from some fixed moment: of all this process's threads on the CPU, or else on the wall. */
double read_clock(bool cpu);

typedef struct {
    bool visible, drawn;
    double due; /* when to draw next */
} progress;

progress start_progress(void);

/* Whether it is time to draw again. */
bool progress_is_due(const progress *bar);

void draw_progress(progress *bar, double fraction, const char *text);
void clear_progress(progress *bar);

#endif
