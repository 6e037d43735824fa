#include "history.h"

#include "cli/plot.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A run whose first third of the steps takes less than this share of its time gets a log axis. */
static const double crowded_start = 1e-3;

/* The log's columns that are drawn. */
enum {
    TIME = 1,
    SIZE = 2,
    ORDER = 4,
    OUTCOME = 9
};

typedef enum {
    ACCEPTED,
    INACCURATE,
    UNSOLVED,
    KINDS
} kind;

typedef struct {
    long count;
    double *t, *h, *order;
} series;

static const char *field(const char *row, int column)
{
    for (; row && column > 0; column--)
        row = strchr(row, ',') ? strchr(row, ',') + 1 : NULL;
    return row ? row : "";
}

static kind kind_of_row(const char *row)
{
    const char *outcome = field(row, OUTCOME);

    if (strncmp(outcome, "accepted,", strlen("accepted,")) == 0)
        return ACCEPTED;
    return strncmp(outcome, "inaccurate,", strlen("inaccurate,")) == 0 ? INACCURATE : UNSOLVED;
}

/* Counts the rows of each kind, and stores them if there is room. */
static void read_rows(FILE *log, series *all)
{
    char row[2048];

    rewind(log);
    for (kind k = 0; k < KINDS; k++)
        all[k].count = 0;
    for (bool is_header = true; fgets(row, sizeof row, log); is_header = false) {
        series *s = &all[kind_of_row(row)];

        if (!is_header && s->t) {
            s->t[s->count] = strtod(field(row, TIME), NULL);
            s->h[s->count] = fabs(strtod(field(row, SIZE), NULL));
            s->order[s->count] = strtod(field(row, ORDER), NULL);
        }
        s->count += !is_header;
    }
}

static plot_points sizes_of(const series *s)
{
    return (plot_points){s->count, s->t, s->h};
}

static bool draw(const series *all, const char *title, const char *path, char *message, size_t size)
{
    const series *steps = &all[ACCEPTED];
    const plot_points orders = {steps->count, steps->t, steps->order};
    const bool log_time = steps->count > 0 && steps->t[0] == 0 &&
                          steps->t[steps->count / 3] < crowded_start * steps->t[steps->count - 1];
    const plot_curve sizes[] = {{"accepted", sizes_of(steps), sizes_of(steps), 0, 0},
                                {"error test failed", sizes_of(&all[INACCURATE]), {0}, 4, 0},
                                {"not solved", sizes_of(&all[UNSOLVED]), {0}, 1, 0}};
    const plot below = {.x_label = "time",
                        .y_label = "order",
                        .log_x = log_time,
                        .curve_count = 1,
                        .curves = &(plot_curve){NULL, orders, orders, 0, 0}};

    return draw_plot(&(plot){.title = title,
                             .y_label = "step size",
                             .log_x = log_time,
                             .log_y = true,
                             .curve_count = KINDS,
                             .curves = sizes,
                             .below = steps->count > 0 ? &below : NULL},
                     path, message, size);
}

bool draw_history(const char *log_path, const char *title, const char *path, char *message,
                  size_t size)
{
    FILE *log = fopen(log_path, "r");
    series all[KINDS] = {{0}};
    bool good = log != NULL;

    snprintf(message, size, "cannot read the log '%s' into memory", log_path);
    if (log)
        read_rows(log, all);
    for (series *s = all; good && s < all + KINDS; s++) {
        s->t = calloc(3 * s->count + 1, sizeof *s->t);
        good = s->t != NULL;
        s->h = good ? s->t + s->count : NULL;
        s->order = good ? s->h + s->count : NULL;
    }
    if (good) {
        read_rows(log, all);
        good = draw(all, title, path, message, size);
    }
    for (kind k = 0; k < KINDS; k++)
        free(all[k].t);
    if (log)
        fclose(log);
    return good;
}
