/*
 * Two sets of subtrees that threads can work on at once, and the trunk above them. They depend on
 * the tree alone, and one thread goes the same way, so the threads do not change the result.
 */
#ifndef FIRK_LINEAR_DIRECT_BRANCHES_H
#define FIRK_LINEAR_DIRECT_BRANCHES_H

#include "linear/direct/elimination_tree.h"

enum {
    FIRK_TRUNK = 2, /* the branches are 0 and 1 */
    FIRK_PANEL = 4  /* the steps of a supernode that are stored together; see panels.h */
};

/* Consecutive supernodes of one part. */
typedef struct {
    int part, first, end;
    size_t entries, end_entries; /* the same bounds in the panels of L, or of U */
} firk_run;

typedef struct {
    int count;
    firk_run *runs; /* in postorder */
    int *oldest;    /* each supernode's first descendant, or itself */
    size_t entries; /* in the panels of L */
    double share;   /* of a solve's time that two threads leave; 1 if all is trunk */

    /*
     * Both branches add to the trunk's rows in a solve, so the second has copies of those, from row
     * `first_copy` on. `rows` is the tree's list with these in their places, or NULL without any.
     */
    int *rows, *copied;
    int first_copy, copies;
} firk_branches;

/* False for lack of memory. The second accepts a zeroed or half-built object. */
bool firk_branches_init(firk_branches *branches, const firk_tree *tree);
void firk_branches_free(firk_branches *branches);

#endif
