#define _DEFAULT_SOURCE /* for madvise */

#include "base/pages.h"

#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>

static void *with_huge_pages(char *block, size_t bytes)
{
#ifdef MADV_HUGEPAGE
    const size_t page = (size_t)2 << 20;
    const size_t skipped = (page - (uintptr_t)block % page) % page;

    if (block && bytes >= skipped + page)
        (void)madvise(block + skipped, (bytes - skipped) / page * page, MADV_HUGEPAGE);
#else
    (void)bytes;
#endif
    return block;
}

void *firk_allocate_large(size_t bytes)
{
    return with_huge_pages(malloc(bytes), bytes);
}

void *firk_allocate_zeros(size_t count, size_t size)
{
    return with_huge_pages(calloc(count, size), count * size);
}
