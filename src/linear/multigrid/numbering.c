/*
 * A twisted order (van der Vorst 1987): the first half of the nodes, then the second half backward,
 * and last those of the second that touch the first. Sweeps then run from both ends at once, and
 * smooth about as well as in the user's order.
 */
#include "linear/multigrid/numbering.h"

#include "base/pages.h"
#include "linear/multigrid/level.h"
#include "linear/multigrid/species.h"

#include <stdlib.h>
#include <string.h>

/* One thread takes the nodes between the halves, so they may be no more than this share. */
static const double largest_seam = 0.2;

/* Marks the nodes from `half` on that are coupled to an earlier one, and counts them. */
static int mark_seam(const firk_pattern *pattern, firk_species species, int half, int *in_seam)
{
    int count = 0;

    for (int j = 0; j < pattern->n; j++) {
        const int own = firk_species_node(species, j);

        for (int p = pattern->start[j]; p < pattern->start[j + 1]; p++) {
            const int other = firk_species_node(species, pattern->row[p]);

            if ((own < half) != (other < half))
                in_seam[own < half ? other : own] = 1;
        }
    }
    for (int node = half; node < species.nodes; node++)
        count += in_seam[node];
    return count;
}

static int *append_node(int *unknown, firk_species species, int node)
{
    for (int which = 0; which < species.count; which++)
        *unknown++ = firk_species_unknown(species, node, which);
    return unknown;
}

bool firk_numbering_init(firk_numbering *numbering, const firk_pattern *pattern)
{
    const firk_species species = firk_find_species(pattern);
    int *place = firk_allocate_zeros(2 * (size_t)pattern->n, sizeof *place);

    if (!place)
        return false;

    int *in_seam = place, *next = place + pattern->n;
    const bool is_halved =
        firk_pattern_size(pattern) >= FIRK_THREADED_ENTRIES &&
        mark_seam(pattern, species, species.nodes / 2, in_seam) <= largest_seam * species.nodes;
    const int half = is_halved ? species.nodes / 2 : species.nodes;

    *numbering = (firk_numbering){species.count, species.nodes, half, place, next};
    for (int node = 0; node < half; node++)
        next = append_node(next, species, node);
    for (int seam = 0; seam <= 1; seam++)
        for (int node = species.nodes - 1; node >= half; node--)
            if (in_seam[node] == seam)
                next = append_node(next, species, node);
    for (int i = 0; i < pattern->n; i++)
        place[numbering->unknown[i]] = i;
    return true;
}

void firk_numbering_free(firk_numbering *numbering)
{
    free(numbering->place);
    *numbering = (firk_numbering){0};
}
