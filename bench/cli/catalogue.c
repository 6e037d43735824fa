#include "cli/catalogue.h"

#include "cli/library.h"
#include "cli/output.h"

#include <stdlib.h>
#include <string.h>

static const problem_kind *find_kind(const arguments *args, const char *name)
{
    char valid[MESSAGE_SIZE] = "";

    for (int i = 0; problem_kinds[i]; i++) {
        if (name && same_name(problem_kinds[i]->name, name))
            return problem_kinds[i];
        append_text(valid, sizeof valid, "%s%s", i ? ", " : "", problem_kinds[i]->name);
    }
    if (name)
        wrong_use(args,
                  "unknown problem '%.99s'; the problems are %s, or a library such as ./mine.so",
                  name, valid);
    else
        wrong_use(args, "name a problem: %s, or a library such as ./mine.so", valid);
    return NULL;
}

/* A path may have colons in its folders. */
static const char *grid_part(const char *label)
{
    const char *slash = strrchr(label, '/');

    return strchr(slash ? slash : label, ':');
}

static bool read_grid(const arguments *args, const char *label, long *grid)
{
    const char *colon = grid_part(label);
    char *end = NULL;

    if (!colon)
        return true;
    if (*grid) {
        wrong_use(args, "'%.100s' has a grid already, so --grid cannot go with it", label);
        return false;
    }
    *grid = strtol(colon + 1, &end, 10);
    if (*end || *grid <= 0)
        wrong_use(args, "in '%.100s', the grid must be a positive whole number", label);
    return !*end && *grid > 0;
}

problem *open_problem(const arguments *args, const char *label, long grid)
{
    char name[PROBLEM_TEXT_SIZE] = "", message[MESSAGE_SIZE];

    if (!label) {
        find_kind(args, NULL);
        return NULL;
    }

    const bool own = names_a_library(label);
    const size_t length = grid_part(label) ? (size_t)(grid_part(label) - label) : strlen(label);

    if (own && length > MAX_LIBRARY_PATH) {
        wrong_use(args, "the path of a library may have at most %d bytes", MAX_LIBRARY_PATH);
        return NULL;
    }
    snprintf(name, sizeof name, "%.*s", (int)length, label);

    const problem_kind *kind = own ? NULL : find_kind(args, name);

    if ((!own && !kind) || !read_grid(args, label, &grid))
        return NULL;

    problem *p = own ? load_problem(name, grid, message, sizeof message)
                     : problem_create(kind, grid, message, sizeof message);

    if (!p) {
        wrong_use(args, "%s", message);
        return NULL;
    }
    snprintf(p->label, sizeof p->label, "%s", p->name);
    if (grid && (own || grid != kind->grid))
        append_text(p->label, sizeof p->label, ":%ld", grid);
    return p;
}
