/*
 * On a grid, a coupling that was switched on at some points may be at any, and in either direction:
 * its whole diagonals are added. On other meshes, the neighbours of neighbours are.
 */
#include "model/widening.h"

#include <stdlib.h>

enum {
    /* New entries on more diagonals than this do not come from a grid. */
    MOST_DIAGONALS = 16,
    /* Nor from a mesh, if there are this many paths of two steps for each entry. */
    MOST_PATHS = 20
};

/* The distances of the new entries from the main diagonal. Returns their count, up to one too many.
 */
static int list_diagonals(const firk_positions *found, const firk_pattern *known, int *distances)
{
    int count = 0;

    for (size_t k = 0; k < found->count && count <= MOST_DIAGONALS; k++) {
        const struct firk_position at = found->at[k];
        int d = 0;

        if (firk_pattern_find(known, at.row, at.column) >= 0)
            continue;
        distances[count] = abs(at.row - at.column);
        while (distances[d] != distances[count])
            d++;
        count += d == count;
    }
    return count;
}

static void add_second_neighbours(firk_positions *found, const firk_pattern *known)
{
    const int size = firk_pattern_size(known);
    double paths = 0;

    for (int p = 0; p < size; p++)
        paths += known->start[known->row[p] + 1] - known->start[known->row[p]];
    for (int j = 0; paths <= (double)MOST_PATHS * size && j < known->n; j++)
        for (int p = known->start[j]; p < known->start[j + 1]; p++)
            for (int q = known->start[known->row[p]]; q < known->start[known->row[p] + 1]; q++)
                firk_positions_add(found, known->row[q], j);
}

void firk_widen(firk_positions *found, const firk_pattern *known)
{
    int distances[MOST_DIAGONALS + 1];
    const int count = list_diagonals(found, known, distances);

    if (count > MOST_DIAGONALS)
        add_second_neighbours(found, known);
    for (int d = 0; count <= MOST_DIAGONALS && d < count; d++)
        for (int j = distances[d]; j < known->n; j++) {
            firk_positions_add(found, j, j - distances[d]);
            firk_positions_add(found, j - distances[d], j);
        }
}
