/* The way of a supernode's numbers into its dense front, and out of it. */
#ifndef FIRK_LINEAR_DIRECT_ASSEMBLY_H
#define FIRK_LINEAR_DIRECT_ASSEMBLY_H

#include "linear/direct/front.h"
#include "linear/direct/panels.h"

#include <string.h>

/* An entry of the pencil to the right of a supernode's own columns. */
typedef struct {
    int source, column;
} firk_upper_entry;

/* Adds a child's Schur complement to the front. */
FIRK_INLINE void firk_extend_add(const firk_front *front, int parts, int size, const int *place,
                                 const double *complement)
{
    int run = size - 1; /* from here on the places are consecutive */

    while (run > 0 && place[run - 1] == place[run] - 1)
        run--;
    for (int i = 0; i < size; i++, complement += size * parts) {
        double *row = front->a + (size_t)place[i] * front->pitch;
        double *tail = row + (place[run] - run) * parts;
        int j = 0;

        for (; j < run; j++)
            for (int part = 0; part < parts; part++)
                row[place[j] * parts + part] += complement[j * parts + part];
        for (j *= parts; j + FIRK_LANES <= size * parts; j += FIRK_LANES)
            *(firk_lanes *)(tail + j) += *(const firk_lanes *)(complement + j);
        for (; j < size * parts; j++)
            tail[j] += complement[j];
    }
}

/* Copies whole SIMD vectors, and so up to three numbers too many. */
FIRK_INLINE void firk_copy_lanes(double *to, const double *from, int count)
{
    for (int j = 0; j < count; j += FIRK_LANES)
        *(firk_lanes *)(to + j) = *(const firk_lanes *)(from + j);
}

FIRK_INLINE void firk_store_number(bool single, void *array, size_t k, double value)
{
    if (single)
        ((float *)array)[k] = (float)value;
    else
        ((double *)array)[k] = value;
}

/* One panel, from number `at` of each array on. Another thread may own the numbers after it. */
FIRK_INLINE void firk_store_panel(const firk_front *front, int parts, bool single, int width, int k,
                                  const firk_panels *panels, size_t at)
{
    const double *corner = front->a + k * front->pitch + k * parts;
    const size_t pitch = front->pitch, length = (size_t)width * parts;
    void *lower = panels->lower, *upper = panels->upper;

    for (int r = 0, height = front->size - k; r < height; r++, at += length) {
        for (size_t c = 0; c < length; c++)
            firk_store_number(single, lower, at + c, corner[r * pitch + c]);
        for (size_t c = 0; c < length; c++)
            firk_store_number(single, upper, at + c,
                              corner[c / parts * pitch + r * parts + c % parts]);
    }
}

/* Returns where the next supernode's numbers go. */
FIRK_INLINE size_t firk_store_panels(const firk_front *front, int parts, bool single, int steps,
                                     const firk_panels *panels, size_t at)
{
    for (int k = 0; k < steps; k += FIRK_PANEL) {
        const int width = steps - k < FIRK_PANEL ? steps - k : FIRK_PANEL;

        if (width == FIRK_PANEL)
            firk_store_panel(front, parts, single, FIRK_PANEL, k, panels, at);
        else
            firk_store_panel(front, parts, single, width, k, panels, at);
        at += (size_t)(front->size - k) * width * parts;
    }
    return at;
}

FIRK_INLINE void firk_put_entry(const firk_front *front, int parts, int i, int j,
                                const firk_pencil *pencil, int p, const firk_shifts *group)
{
    double *z = front->a + (size_t)i * front->pitch + (size_t)j * parts;

    z[0] = group->re[0] * pencil->M[p] - pencil->J[p];
    if (parts == 2)
        z[1] = group->im[0] * pencil->M[p];
}

/* An entry of the matrix belongs to the supernode of the earlier of its row and column. */
FIRK_INLINE void firk_start_front(const firk_front *front, int parts, const firk_plan *plan, int k,
                                  const firk_upper_entry *upper, int count, int *place_of,
                                  const firk_shifts *group)
{
    const firk_tree *tree = &plan->tree;
    const firk_supernode node = tree->nodes[k];
    const firk_pattern *pattern = &plan->pencil->pattern;

    memset(front->a, 0, node.height * front->pitch * sizeof(double));
    for (int r = 0; r < node.height; r++)
        place_of[tree->rows[node.rows + r]] = r;
    for (int c = 0; c < node.width; c++) {
        const int j = tree->pivot[node.first + c];

        for (int p = pattern->start[j]; p < pattern->start[j + 1]; p++)
            if (tree->rank[pattern->row[p]] >= node.first)
                firk_put_entry(front, parts, place_of[tree->rank[pattern->row[p]]], c, plan->pencil,
                               p, group);
    }
    for (const firk_upper_entry *e = upper; e < upper + count; e++)
        firk_put_entry(front, parts, tree->rank[pattern->row[e->source]] - node.first,
                       place_of[e->column], plan->pencil, e->source, group);
}

#endif
