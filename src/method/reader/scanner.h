/* A position in the text of a tableau, the names defined so far, and the fault that ended it. */
#ifndef FIRK_METHOD_READER_SCANNER_H
#define FIRK_METHOD_READER_SCANNER_H

#include "base/error.h"

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

/* Points into the text. A reader overwrites what it ignores with spaces, so places never move. */
typedef uint32_t *firk_cursor;

/* Takes the place of a line end that does not end a statement. */
#define FIRK_CONTINUED_LINE '\r'

enum {
    FIRK_MAX_NAMES = 256
};

typedef struct {
    firk_cursor start, end;
    double value; /* NaN if the name stands for something other than a number */
} firk_name;

/* How the entries are written in the part of the text that is being read. */
typedef struct {
    const char *blanks; /* what may stand between the parts of one entry */
    bool blanks_part;   /* as in MATLAB: "1 -2" and "2 g" are two entries, and "1 - 2" is one */
    bool signs_part;    /* "1 -2" is two entries all the same, where both are plain numbers */
    bool decimal_comma;
} firk_notation;

typedef struct {
    firk_cursor text, at;
    firk_notation notation;
    int name_count;
    firk_name names[FIRK_MAX_NAMES];
    firk_cursor fault;
    firk_error error;
} firk_scanner;

/* Records a fault. Takes the same arguments as firk_fail from the format on. */
#define FIRK_REFUSE(s, where, ...)                                                                 \
    ((s)->fault = (where), firk_fail(&(s)->error, FIRK_ERR_ARGUMENT, __VA_ARGS__),                 \
     FIRK_ERR_ARGUMENT)

static inline bool firk_is_one_of(uint32_t code, const char *set)
{
    return code > 0 && code <= '~' && strchr(set, (int)code);
}

static inline bool firk_is_digit(uint32_t code)
{
    return code >= '0' && code <= '9';
}

/* Latin or Greek. */
bool firk_is_letter(uint32_t code);

/* The first character from `at` on that is not in the set, and the first that is (or the end). */
firk_cursor firk_skip(firk_cursor at, const char *set);
firk_cursor firk_find(firk_cursor at, const char *set);

/* The end of `word` if the text at `at` begins with it, or else NULL. */
firk_cursor firk_after(firk_cursor at, const char *word);

/* The first place from `at` on where `word` stands, or NULL. */
firk_cursor firk_search(firk_cursor at, const char *word);

/* Overwrites all but the line ends with spaces. */
void firk_erase(firk_cursor start, firk_cursor end);

/* The end of a name such as g, a_21, np.sqrt or \gamma; `at` itself if none starts there. */
firk_cursor firk_end_of_name(firk_cursor at);

/* Whether the name at `at`, less any prefix such as "np.", is in a list parted by spaces. */
bool firk_name_is(firk_cursor at, const char *list);

/* The definition of the name at `at`, or NULL. */
firk_name *firk_look_up(firk_scanner *s, firk_cursor at);

/* Gives the name at `at` a value, or a new one. */
firk_status firk_define(firk_scanner *s, firk_cursor at, double value);

/* Refuses the character at the scanner's position, and says what was wanted there. */
firk_status firk_unexpected(firk_scanner *s, const char *wanted);

#endif
