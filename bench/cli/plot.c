#include "cli/plot.h"

#include "cli/output.h"

#include <errno.h>
#include <math.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ;

/* Okabe and Ito's colours, which readers with colour blindness can tell apart. */
static const char *const colours[] = {"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                      "#e69f00", "#56b4e9", "#000000"};

/* Gnuplot's disc, square, triangles and diamond. The number before each is its outline. */
static const int shapes[] = {7, 5, 9, 11, 13};

enum {
    COLOURS = sizeof colours / sizeof colours[0],
    SHAPES = sizeof shapes / sizeof shapes[0],
    DASHES = 5
};

/*
 * Gnuplot substitutes nothing between single quotes. What might end the string or the line there
 * is not written at all: a quote becomes a typographic one and a control character a space.
 */
static void write_quoted(FILE *script, const char *text)
{
    json_t *clean = json_from_text(text ? text : "");

    fputc('\'', script);
    for (const char *c = json_string_value(clean); c && *c; c++) {
        if (*c == '\'')
            fputs("\xe2\x80\x99", script);
        else
            fputc((unsigned char)*c < ' ' ? ' ' : *c, script);
    }
    fputc('\'', script);
    json_decref(clean);
}

static void set_text(FILE *script, const char *what, const char *text, const char *rest)
{
    fprintf(script, "set %s ", what);
    write_quoted(script, text);
    fprintf(script, " noenhanced %s\n", rest);
}

static bool is_visible(const plot *diagram, const plot_points *points, int i)
{
    return isfinite(points->x[i]) && isfinite(points->y[i]) &&
           (!diagram->log_x || points->x[i] > 0) && (!diagram->log_y || points->y[i] > 0);
}

static bool any_visible(const plot *diagram, const plot_points *points)
{
    for (int i = 0; i < points->count; i++)
        if (is_visible(diagram, points, i))
            return true;
    return false;
}

static void write_frame(FILE *script, const plot *diagram)
{
    fputs("set grid linecolor '#c8c8c8'\n"
          "set key outside right top Left reverse noenhanced\n",
          script);
    set_text(script, "title", diagram->title, "");
    set_text(script, "xlabel", diagram->x_label, "");
    set_text(script, "ylabel", diagram->y_label, "");
    if (diagram->note) {
        set_text(script, "label", diagram->note, "at screen 0.01,0.025 font ',10'");
        fputs("set bmargin 5\n", script);
    }
    if (diagram->log_x)
        fputs("set logscale x\nset format x '10^{%L}'\n", script);
    if (diagram->log_y)
        fputs("set logscale y\nset format y '10^{%L}'\n", script);
}

static void write_style(FILE *script, const char *style, const plot_curve *curve)
{
    fprintf(script, " with %s linecolor '%s'", style, colours[curve->colour % COLOURS]);
    if (strstr(style, "lines"))
        fprintf(script, " linewidth 2 dashtype %d", 1 + curve->variant % DASHES);
    if (strstr(style, "points"))
        fprintf(script, " pointsize 0.7 pointtype %d",
                shapes[(curve->colour + curve->variant) % SHAPES] - (curve->variant > 0));
}

static void write_points(FILE *script, const plot *diagram, const plot_points *points)
{
    for (int i = 0; i < points->count; i++)
        if (is_visible(diagram, points, i))
            fprintf(script, "%.9g %.9g\n", points->x[i], points->y[i]);
    if (any_visible(diagram, points))
        fputs("e\n", script);
}

/* Returns the number of curves that have something to show. */
static int write_curves(FILE *script, const plot *diagram)
{
    const plot_curve *end = diagram->curves + diagram->curve_count;
    int shown = 0;

    for (const plot_curve *curve = diagram->curves; curve < end; curve++) {
        if (!any_visible(diagram, &curve->marks))
            continue;
        fputs(shown++ ? ", '-'" : "plot '-'", script);
        write_style(script, "points", curve);
        if (any_visible(diagram, &curve->line)) {
            fputs(" notitle, '-'", script);
            write_style(script, "lines", curve);
            fputs(" notitle, keyentry", script);
            write_style(script, "linespoints", curve);
        }
        fputs(" title ", script);
        write_quoted(script, curve->label);
    }
    fputc('\n', script);
    for (const plot_curve *curve = diagram->curves; curve < end; curve++)
        if (any_visible(diagram, &curve->marks)) {
            write_points(script, diagram, &curve->marks);
            write_points(script, diagram, &curve->line);
        }
    return shown;
}

/* Returns the number of curves that the main panel shows. */
static int write_script(FILE *script, const plot *diagram)
{
    fputs("set encoding utf8\n"
          "set terminal svg size 820,480 dynamic font 'sans-serif,13' background 'white'\n",
          script);
    write_frame(script, diagram);
    if (!diagram->below)
        return write_curves(script, diagram);
    fputs("set multiplot layout 2,1\nset lmargin at screen 0.11\nset rmargin at screen 0.76\n"
          "set tmargin at screen 0.9\nset bmargin at screen 0.42\n"
          "set key at screen 0.77,0.9 left top\nset format x ''\n",
          script);

    const int shown = write_curves(script, diagram);

    fputs("set xrange [GPVAL_X_MIN:GPVAL_X_MAX]\nunset logscale y\nunset format\n"
          "set tmargin at screen 0.38\nset bmargin at screen 0.14\nset yrange [0:]\nset ytics 4\n",
          script);
    write_frame(script, diagram->below);
    write_curves(script, diagram->below);
    fputs("unset multiplot\n", script);
    return shown;
}

static bool flush(FILE *script, char *message, size_t size)
{
    if (fflush(script) == 0 && !ferror(script))
        return true;
    snprintf(message, size, "cannot write a temporary file: %s", strerror(errno));
    return false;
}

/* No shell is involved, and gnuplot never sees the path. */
static bool run_gnuplot(FILE *script, FILE *picture, char *message, size_t size)
{
    char name[] = "gnuplot", no_start_up_files[] = "--default-settings";
    char *words[] = {name, no_start_up_files, NULL};
    posix_spawn_file_actions_t actions;
    pid_t child;
    int status = 0;

    rewind(script);
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, fileno(script), STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&actions, fileno(picture), STDOUT_FILENO);

    const int error = posix_spawnp(&child, name, &actions, NULL, words, environ);
    posix_spawn_file_actions_destroy(&actions);
    if (error)
        snprintf(message, size, "diagrams need gnuplot (Debian: gnuplot-nox): %s", strerror(error));
    else if (waitpid(child, &status, 0) != child || status != 0)
        snprintf(message, size, "gnuplot failed");
    else
        return true;
    return false;
}

bool can_draw(char *message, size_t size)
{
    FILE *nothing = fopen("/dev/null", "r+");
    const bool runs = !nothing || run_gnuplot(nothing, nothing, message, size);

    if (nothing)
        fclose(nothing);
    return runs;
}

static bool save(FILE *picture, const char *path, char *message, size_t size)
{
    FILE *file = fopen(path, "w");
    bool written = file != NULL;

    rewind(picture);
    for (int c; written && (c = getc(picture)) != EOF;)
        written = putc(c, file) != EOF;
    if (file && fclose(file) != 0)
        written = false;
    if (!written)
        snprintf(message, size, "cannot write '%s': %s", path, strerror(errno));
    return written;
}

bool draw_plot(const plot *diagram, const char *path, char *message, size_t size)
{
    FILE *script = tmpfile();
    FILE *picture = tmpfile();
    bool drawn = false;

    if (script && picture) {
        if (write_script(script, diagram) == 0)
            snprintf(message, size, "there is no point to draw in '%s'", path);
        else
            drawn = flush(script, message, size) && run_gnuplot(script, picture, message, size) &&
                    save(picture, path, message, size);
    } else {
        snprintf(message, size, "cannot make a temporary file: %s", strerror(errno));
    }
    if (script)
        fclose(script);
    if (picture)
        fclose(picture);
    return drawn;
}
