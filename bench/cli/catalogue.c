#include "cli/catalogue.h"

#include "cli/output.h"

#include <stdlib.h>
#include <string.h>

static const problem_kind *find_kind(const arguments *args, const char *label)
{
    char name[100] = "", valid[MESSAGE_SIZE] = "";

    if (label)
        snprintf(name, sizeof name, "%.*s", (int)strcspn(label, ":"), label);
    for (int i = 0; problem_kinds[i]; i++) {
        if (same_name(problem_kinds[i]->name, name))
            return problem_kinds[i];
        append_text(valid, sizeof valid, "%s%s", i ? ", " : "", problem_kinds[i]->name);
    }
    if (label)
        wrong_use(args, "unknown problem '%s'; the problems are %s", name, valid);
    else
        wrong_use(args, "name a problem: %s", valid);
    return NULL;
}

problem *open_problem(const arguments *args, const char *name, long grid)
{
    const problem_kind *kind = find_kind(args, name);
    const char *colon = kind ? strchr(name, ':') : NULL;
    char message[MESSAGE_SIZE];

    if (!kind)
        return NULL;
    if (colon && grid) {
        wrong_use(args, "'%.100s' has a grid already, so --grid cannot go with it", name);
        return NULL;
    }
    if (colon) {
        char *end = NULL;

        grid = strtol(colon + 1, &end, 10);
        if (*end || grid <= 0) {
            wrong_use(args, "in '%.100s', the grid must be a positive whole number", name);
            return NULL;
        }
    }

    problem *p = problem_create(kind, grid, message, sizeof message);

    if (!p)
        wrong_use(args, "%s", message);
    return p;
}
