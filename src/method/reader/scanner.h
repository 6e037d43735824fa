/* A position in the text of a tableau, the names defined so far, and the fault that ended it. */
#ifndef FIRK_METHOD_READER_SCANNER_H
#define FIRK_METHOD_READER_SCANNER_H

#include "base/error.h"

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

/* Points into the text. A reader overwrites what it ignores with spaces, so places never move. */
typedef uint32_t *firk_place;

/* Takes the place of a line end that does not end a statement. */
#define FIRK_CONTINUED_LINE '\r'

enum {
    FIRK_MAX_NAMES = 256
};

typedef struct {
    firk_place start, end;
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
    firk_place text, at;
    firk_notation notation;
    int name_count;
    firk_name names[FIRK_MAX_NAMES];
    firk_place fault;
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
firk_place firk_skip(firk_place at, const char *set);
firk_place firk_find(firk_place at, const char *set);

/* The end of `word` if the text at `at` begins with it, or else NULL. */
firk_place firk_after(firk_place at, const char *word);

/* The first place from `at` on where `word` stands, or NULL. */
firk_place firk_search(firk_place at, const char *word);

/* Overwrites all but the line ends with spaces. */
void firk_erase(firk_place start, firk_place end);

/* The end of a name such as g, a_21, np.sqrt or \gamma; `at` itself if none starts there. */
firk_place firk_end_of_name(firk_place at);

/* Whether the name at `at`, less any prefix such as "np.", is in a list parted by spaces. */
bool firk_name_is(firk_place at, const char *list);

/* The definition of the name at `at`, or NULL. */
firk_name *firk_look_up(firk_scanner *s, firk_place at);

/* Gives the name at `at` a value, or a new one. */
firk_status firk_define(firk_scanner *s, firk_place at, double value);

/* Refuses the character at the scanner's position, and says what was wanted there. */
firk_status firk_unexpected(firk_scanner *s, const char *wanted);

#endif
