/*
 * Counts allocations, and fails one of them. A test links firk_test_allocator with firk_internal,
 * and the linker routes the library's malloc, calloc, realloc and free through here.
 */
#ifndef FIRK_TESTS_ALLOCATOR_H
#define FIRK_TESTS_ALLOCATOR_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    bool watching; /* Check's own calls come here too, so set this only around the library's */
    long calls;    /* allocations asked for while watching */
    size_t bytes;  /* their sizes, added up */
    long failing;  /* the one of them that fails, from 1; 0 for none */
    long live;     /* blocks allocated and not yet freed */
} allocator_state;

extern allocator_state allocator;

/* Counts an allocation that is made in another way, and says whether it is to fail. */
bool allocator_refuses(size_t size);

#endif
