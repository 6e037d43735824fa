/* firk list: the problems. */
#include "cli/output.h"
#include "problems/builtin.h"
#include "subcommands.h"

static const char *const storage_names[] = {"dense", "band", "sparse"};

static const char *type_of(const problem_kind *kind)
{
    return kind->algebraic ? "DAE" : kind->dimensions ? "PDE" : "ODE";
}

static const char *reference_of(const problem_kind *kind)
{
    return kind->solution ? "exact" : kind->reference ? "stored" : "none";
}

static json_t *describe(const problem_kind *kind)
{
    json_t *object = json_object();

    put_text(object, "name", kind->name);
    put_text(object, "summary", kind->summary);
    put_text(object, "type", type_of(kind));
    put_integer(object, "unknowns", (long)problem_size(kind, 0));
    json_object_set_new(object, "grid", kind->grid ? json_integer(kind->grid) : json_null());
    put_number(object, "t_end", kind->t_end);
    put_text(object, "jacobian", storage_names[kind->storage]);
    put_text(object, "reference", reference_of(kind));
    put_text(object, "credit", kind->credit);
    return object;
}

static int list(const arguments *args)
{
    if (args->json) {
        json_t *problems = json_array();

        for (int i = 0; problem_kinds[i]; i++)
            json_array_append_new(problems, describe(problem_kinds[i]));
        return print_json(json_pack("{s:o}", "problems", problems));
    }
    puts("problem      type  unknowns  grid  end time  Jacobian  reference  about");
    for (int i = 0; problem_kinds[i]; i++) {
        const problem_kind *kind = problem_kinds[i];

        printf("%-12s %-4s  %8.0f  %4.0d  %8.4g  %-8s  %-9s  %s\n", kind->name, type_of(kind),
               problem_size(kind, 0), kind->grid, kind->t_end, storage_names[kind->storage],
               reference_of(kind), kind->summary);
    }
    return EXIT_OK;
}

const subcommand list_command = {.name = "list", .summary = "List the test problems", .run = list};
