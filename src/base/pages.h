/* Large arrays ask for huge pages, whose first touch takes an eighth of the time of small ones'. */
#ifndef FIRK_BASE_PAGES_H
#define FIRK_BASE_PAGES_H

#include <stddef.h>

/* As malloc and calloc. A huge page takes memory as a whole, once any of it has been touched. */
void *firk_allocate_large(size_t bytes);
void *firk_allocate_zeros(size_t count, size_t size);

#endif
