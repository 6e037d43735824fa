/* What the tests of tableau files share. */
#ifndef FIRK_TESTS_ANALYSIS_TEXTS_H
#define FIRK_TESTS_ANALYSIS_TEXTS_H

#include "analysis/methods.h"

enum {
    TEXT_SIZE = 8192
};

/* One tableau, in all formats. */
extern const char *const spellings[];
extern const int spelling_count;

/* Asserts that this is the tableau of `spellings`, and destroys it. */
void assert_sample(firk_tableau *tableau);

/* Asserts that the text is refused, with a message that starts with the place. */
void assert_fault(const char *text, const char *place, const char *cause);

/* Writes ASCII text in code units of `width` bytes, and returns its size. */
size_t widen(const char *text, int width, bool big_endian, bool mark, unsigned char *bytes);

#endif
