/* Diagrams as SVG, drawn by gnuplot, which is looked for only when one is asked for. */
#ifndef FIRK_CLI_PLOT_H
#define FIRK_CLI_PLOT_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    long count;
    const double *x, *y; /* points that the axes cannot show are left out */
} plot_points;

typedef struct {
    const char *label;
    plot_points marks, line;
    int colour;  /* from 0; each has its own shape of mark */
    int variant; /* from 0; tells curves of one colour apart, by their marks and dashes */
} plot_curve;

/* All text is drawn as it stands. Any of it may be NULL. */
typedef struct plot {
    const char *title, *x_label, *y_label;
    const char *note; /* small print at the foot */
    bool log_x, log_y;
    int curve_count;
    const plot_curve *curves;
    const struct plot *below; /* a smaller panel on the same x axis, for small counts; or NULL */
} plot;

/* Whether gnuplot runs here. If not, message has the cause. */
bool can_draw(char *message, size_t size);

/* Returns false, with the cause in message, if the file could not be drawn. */
bool draw_plot(const plot *diagram, const char *path, char *message, size_t size);

#endif
