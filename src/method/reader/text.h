/* Text as people save it, reduced to the plain characters that it stands for. */
#ifndef FIRK_METHOD_READER_TEXT_H
#define FIRK_METHOD_READER_TEXT_H

#include <stddef.h>
#include <stdint.h>

/*
 * Decodes UTF-8, UTF-16, UTF-32 or else Windows-1252 into at most size + 2 code points, which end
 * with a newline and the only 0. Every kind of line end, space, minus, bar and rule becomes its
 * ASCII kin, and characters without width go, so that a column is the one an editor shows.
 */
void firk_plain_text(const unsigned char *bytes, size_t size, uint32_t *text);

#endif
