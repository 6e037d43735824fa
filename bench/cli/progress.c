#include "cli/progress.h"

#include <stdio.h>
#include <time.h>
#include <unistd.h>

/* Seconds between drawings: smooth to the eye, and no load on the terminal. */
static const double interval = 0.1;

/* Bar and text fit a terminal of 80 columns. */
enum {
    BAR_WIDTH = 20,
    TEXT_WIDTH = 51
};

double read_clock(bool cpu)
{
    struct timespec now;

    clock_gettime(cpu ? CLOCK_PROCESS_CPUTIME_ID : CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

progress start_progress(void)
{
    return (progress){.visible = isatty(STDERR_FILENO)};
}

bool progress_is_due(const progress *bar)
{
    return bar->visible && read_clock(false) >= bar->due;
}

void draw_progress(progress *bar, double fraction, const char *text)
{
    char cells[BAR_WIDTH + 1] = "";

    if (!bar->visible)
        return;
    for (int i = 0; i < BAR_WIDTH; i++)
        cells[i] = i + 0.5 < fraction * BAR_WIDTH ? '#' : '.';
    fprintf(stderr, "\r[%s] %3.0f%% %-*.*s", cells, 100 * fraction, TEXT_WIDTH, TEXT_WIDTH, text);
    bar->drawn = true;
    bar->due = read_clock(false) + interval;
}

void clear_progress(progress *bar)
{
    if (bar->drawn)
        fprintf(stderr, "\r%*s\r", BAR_WIDTH + TEXT_WIDTH + (int)sizeof "[] 100%", "");
    bar->drawn = false;
}
