/*
 * A sweep reads half a dozen arrays at once, and each row waits for the one before it. The
 * processor then fetches too little ahead by itself: asking for it saves up to a third of the time.
 */
#ifndef FIRK_LINEAR_MULTIGRID_PREFETCH_H
#define FIRK_LINEAR_MULTIGRID_PREFETCH_H

#include "linear/multigrid/level.h"

#include <stdint.h>

enum {
    /* Some hundred nanoseconds of work, which is the time that memory takes to answer. */
    FIRK_ROWS_AHEAD = 64,
    FIRK_ENTRIES_AHEAD = 384,
    FIRK_CACHE_LINE = 64
};

/* The address may lie outside its array, where a pointer must not go. */
FIRK_INLINE void firk_fetch(const void *near, ptrdiff_t bytes)
{
    __builtin_prefetch((const void *)((uintptr_t)near + bytes)); /* NOLINT(*-int-to-ptr) */
}

/* So many quads, from v + offset on. */
FIRK_INLINE void firk_fetch_quads(const firk_quad *v, int count, int offset)
{
    for (int k = 0; k < count; k += FIRK_CACHE_LINE / sizeof *v)
        firk_fetch(v, (offset + k) * (ptrdiff_t)sizeof *v);
}

/* For a pass in this direction that has come to the node whose rows start at `own`. */
FIRK_INLINE void firk_fetch_entries(const firk_level *level, int species, bool lumped, int own,
                                    int direction)
{
    const ptrdiff_t ahead = (ptrdiff_t)sizeof(float) * direction * FIRK_ENTRIES_AHEAD;

    for (int a = 0; a < species; a += 2) {
        const int p = level->start[own + a];

        firk_fetch(level->column + p, ahead);
        firk_fetch(level->J.between + p, ahead);
        if (!lumped)
            firk_fetch(level->M.between + p, ahead);
    }
}

/* The same with its pivots. */
FIRK_INLINE void firk_fetch_node(const firk_level *level, int species, bool lumped, int own,
                                 int direction)
{
    firk_fetch_entries(level, species, lumped, own, direction);
    firk_fetch_quads(level->pivots + (size_t)own * (size_t)species, species * species,
                     direction * FIRK_ROWS_AHEAD * species);
}

#endif
