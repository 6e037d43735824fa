/* Turns suites and flags into comparisons, and those into the runs that each problem needs. */
#include "cli/catalogue.h"
#include "cli/library.h"
#include "sweep/race.h"
#include "sweep/suites.h"
#include "sweep/sweep.h"

#include <ctype.h>
#include <string.h>
#include <unistd.h>

typedef struct {
    const arguments *args;
    json_t *results;
    json_t *lists; /* "solvers" under test, and "problems" if the user named any */
} planner;

/* Appends the items of a list, in lower case and without blanks, to the array under the key. */
static void split(json_t *object, const char *key, const char *list, const char *separators)
{
    while (list && *list) {
        char item[LABEL_SIZE + 1]; /* one too long stays too long, and is refused later */
        size_t length = 0;

        for (; *list && !strchr(separators, *list); list++)
            if (length < LABEL_SIZE && !isspace((unsigned char)*list))
                item[length++] = (char)tolower((unsigned char)*list);
        item[length] = '\0';
        if (length)
            append_to(object, key, json_from_text(item));
        list += *list != '\0';
    }
}

/* A path keeps its case and its blanks, and its commas too if there is such a file. */
static void split_problems(json_t *lists, const char *operand)
{
    char item[PROBLEM_TEXT_SIZE];

    snprintf(item, sizeof item, "%.*s", (int)strcspn(operand, ":"), operand);

    const char *separators = names_a_library(item) && access(item, F_OK) == 0 ? "" : ",";

    while (*operand) {
        const size_t length = strcspn(operand, separators);

        snprintf(item, sizeof item, "%.*s", (int)length, operand);
        if (names_a_library(item))
            append_to(lists, "problems", json_from_text(item + strspn(item, " ")));
        else
            split(lists, "problems", item, "");
        operand += length + (operand[length] != '\0');
    }
}

static bool holds(const json_t *object, const char *key, const json_t *value)
{
    FOR_EACH (item, object, key)
        if (json_equal(item, value))
            return true;
    return false;
}

static void add_once(json_t *object, const char *key, json_t *value)
{
    if (holds(object, key, value))
        json_decref(value);
    else
        append_to(object, key, value);
}

static bool has_room(const planner *plan, const json_t *object, const char *key, int most)
{
    if (count_of(object, key) <= most)
        return true;
    wrong_use(plan->args, "too many %s: the limit is %d", key, most);
    return false;
}

/* Every solver under test, once with each value of a flag such as --methods. */
static void multiply(planner *plan, const char *flag_name, const char *option)
{
    json_t *lists = plan->lists;

    split(lists, flag_name, flag_text(plan->args, flag_name), ",");
    if (count_of(lists, flag_name) == 0 || count_of(lists, "solvers") > MAX_LIST)
        return;
    FOR_EACH (solver, lists, "solvers")
        FOR_EACH (value, lists, flag_name)
            append_to(lists, "product",
                      json_sprintf("%s:%s=%s", json_string_value(solver), option,
                                   json_string_value(value)));
    json_object_set(lists, "solvers", json_object_get(lists, "product"));
    json_object_del(lists, "product");
}

/* Gathers the problems that a solver leaves out for one cause. NULL stands for all. */
static void note_omission(planner *plan, const char *solver, const char *cause, const char *label)
{
    char line[MESSAGE_SIZE];

    snprintf(line, sizeof line, "%s: %s", solver, cause);

    json_t *omission = find_labelled(plan->lists, "omissions", line);

    if (!omission)
        omission =
            append_to(plan->lists, "omissions", json_pack("{s:o}", "label", json_from_text(line)));
    if (label)
        add_once(omission, "problems", json_string(label));
}

static void list_omissions(planner *plan)
{
    FOR_EACH (omission, plan->lists, "omissions") {
        char line[MESSAGE_SIZE] = "";
        const int count = count_of(omission, "problems");

        append_text(line, sizeof line, "%s", text_of(omission, "label"));
        FOR_EACH (name, omission, "problems")
            append_text(line, sizeof line, "%s %s",
                        name_index == 0               ? "; that leaves out"
                        : (int)name_index + 1 < count ? ","
                                                      : " and",
                        json_string_value(name));
        if (omission_index < MAX_LIST)
            append_to(plan->results, "missing", json_from_text(line));
    }
}

typedef enum {
    NAMED,
    CONTENDER /* for the place of the best peer */
} role;

/* Asks for a solver's runs on a problem, if it is here and suits the problem. */
static bool want_runs(planner *plan, const json_t *comparison, json_t *entry, const problem *p,
                      const char *label, role part)
{
    const char *key = kind_of(comparison) == AT_DIGITS ? "digits" : "rtols";
    char message[MESSAGE_SIZE];
    solver_spec spec;

    if (!parse_solver(label, &spec, message, sizeof message)) {
        wrong_use(plan->args, "%s", message);
        return false;
    }

    /* A suite's own peers step aside quietly where they do not apply. */
    const bool asked_for = part == NAMED && (flag_text(plan->args, "peers") ||
                                             same_name(label, text_of(comparison, "solver")));
    const char *objection = solver_objection(&spec, p);
    const char *cause = objection ? objection : solver_missing(&spec);

    if (cause && (asked_for || !objection))
        note_omission(plan, objection ? label : spec.kind->name, cause,
                      objection ? text_of(entry, "label") : NULL);
    if (cause)
        return true;

    json_t *solver = find_labelled(entry, "solvers", label);

    if (!solver)
        solver = append_to(entry, "solvers",
                           json_pack("{s:s, s:b, s:[], s:[], s:[]}", "label", label, "sundials",
                                     spec.kind->is_sundials, "digits", "rtols", "runs"));
    put_boolean(solver, part == NAMED ? "named" : "contender", true);
    FOR_EACH (level, comparison, "levels")
        add_once(solver, key, json_copy(level));
    return has_room(plan, entry, "solvers", MAX_LIST);
}

static bool want_peer(planner *plan, const json_t *comparison, json_t *entry, const problem *p,
                      const char *peer)
{
    char label[LABEL_SIZE];
    bool good = true;

    if (!same_name(peer, BEST_PEER))
        return want_runs(plan, comparison, entry, p, peer, NAMED);
    for (int index = 0; good && name_contender(p, index, label); index++)
        good = want_runs(plan, comparison, entry, p, label, CONTENDER);
    return good;
}

/* Labels are looked up without regard to case, which matters in a path. */
static bool is_distinct(const planner *plan, const json_t *entry, const char *label)
{
    if (strcmp(text_of(entry, "label"), label) == 0)
        return true;
    wrong_use(plan->args, "a report cannot tell '%s' from '%s'; rename the library", label,
              text_of(entry, "label"));
    return false;
}

static bool add_problem(planner *plan, json_t *comparison, const char *name)
{
    problem *p = open_problem(plan->args, name, 0);

    if (!p)
        return false;

    const char *label = p->label;

    add_once(comparison, "problems", json_string(label));

    json_t *entry = find_labelled(plan->results, "problems", label);

    if (!entry)
        entry = append_to(
            plan->results, "problems",
            json_pack("{s:s, s:I, s:[]}", "label", label, "unknowns", (json_int_t)p->n, "solvers"));

    bool good = is_distinct(plan, entry, label) &&
                want_runs(plan, comparison, entry, p, text_of(comparison, "solver"), NAMED);

    FOR_EACH (peer, comparison, "peers")
        good = good && want_peer(plan, comparison, entry, p, json_string_value(peer));
    problem_destroy(p);
    return good && has_room(plan, plan->results, "problems", MAX_LIST);
}

static bool set_levels(const planner *plan, json_t *comparison, const suite_row *row)
{
    double levels[MAX_LEVELS];
    int count = 0;

    for (; row->levels[count] > 0; count++)
        levels[count] = row->levels[count];
    if (row->kind == AT_DIGITS
            ? !flag_numbers(plan->args, "digits", 1, 14, MAX_LEVELS, levels, &count)
            : !flag_numbers(plan->args, "rtol", 1e-15, 1, MAX_LEVELS, levels, &count))
        return false;
    json_object_set_new(comparison, "levels", json_from_numbers(levels, count));
    return true;
}

/* A suite's target speaks of its own levels and peers. */
static const char *target_of(const planner *plan, const suite_row *row)
{
    return flag_text(plan->args, row->kind == AT_DIGITS ? "digits" : "rtol") ||
                   flag_text(plan->args, "peers")
               ? ""
               : row->target;
}

static bool is_run(const planner *plan, const char *solver)
{
    FOR_EACH (entry, plan->results, "problems")
        if (find_labelled(entry, "solvers", solver))
            return true;
    return false;
}

/*
 * `peers` is one solver, or several joined by '+' of which the fastest counts. A row whose own
 * options suit none of the problems that the user named is left out.
 */
static bool add_comparison(planner *plan, const suite_row *row, const char *solver,
                           const char *peers)
{
    json_t *comparison =
        append_to(plan->results, "comparisons",
                  json_pack("{s:s, s:o, s:[], s:s, s:[]}", "kind", comparison_names[row->kind],
                            "solver", json_sprintf("%s%s", solver, row->options), "peers", "target",
                            target_of(plan, row), "problems"));
    json_t *own = json_object();
    const json_t *names = count_of(plan->lists, "problems") ? plan->lists : own;

    if (*peers == ':')
        append_to(comparison, "peers", json_sprintf("%s%s", solver, peers));
    else
        split(comparison, "peers", peers, "+");
    split(own, "problems", row->problems, ",");

    bool good = set_levels(plan, comparison, row) &&
                has_room(plan, comparison, "peers", MAX_PEERS) &&
                has_room(plan, plan->results, "comparisons", MAX_LIST);

    FOR_EACH (name, names, "problems")
        good = good && add_problem(plan, comparison, json_string_value(name));
    json_decref(own);
    if (good && *row->options && !is_run(plan, text_of(comparison, "solver")))
        json_array_remove(json_object_get(plan->results, "comparisons"),
                          count_of(plan->results, "comparisons") - 1);
    return good;
}

static bool add_row(planner *plan, const suite_row *row)
{
    const char *chosen = flag_text(plan->args, "peers");
    json_t *lists = json_object();
    bool good = true;

    if (!chosen || !same_name(chosen, "none"))
        split(lists, "peers", chosen && *row->peers ? chosen : row->peers, ",");
    if (count_of(lists, "peers") == 0)
        append_to(lists, "peers", json_string(""));
    FOR_EACH (solver, plan->lists, "solvers")
        FOR_EACH (peers, lists, "peers")
            good = good &&
                   add_comparison(plan, row, json_string_value(solver), json_string_value(peers));
    json_decref(lists);
    return good;
}

static bool suites_are_known(const planner *plan)
{
    char valid[MESSAGE_SIZE] = "";

    for (const suite_row *row = suite_rows; row->suites; row++)
        split(plan->lists, "mentioned", row->suites, ",");
    FOR_EACH (name, plan->lists, "mentioned")
        add_once(plan->lists, "known", json_copy(name));
    FOR_EACH (name, plan->lists, "known")
        append_text(valid, sizeof valid, "%s%s", name_index ? ", " : "", json_string_value(name));
    FOR_EACH (name, plan->lists, "suites")
        if (!holds(plan->lists, "known", name)) {
            wrong_use(plan->args, "unknown suite '%s'; besides stress, the suites are %s",
                      json_string_value(name), valid);
            return false;
        }
    return true;
}

static bool is_chosen(const planner *plan, const suite_row *row)
{
    json_t *own = json_object();
    bool chosen = false;

    split(own, "suites", row->suites, ",");
    FOR_EACH (name, own, "suites")
        chosen |= holds(plan->lists, "suites", name);
    json_decref(own);
    return chosen;
}

static bool add_rows(planner *plan)
{
    const bool at_tolerance = flag_text(plan->args, "rtol");

    if (count_of(plan->lists, "suites") == 0)
        return ((at_tolerance && !flag_text(plan->args, "digits")) ||
                add_row(plan, &plain_digits_row)) &&
               (!at_tolerance || add_row(plan, &plain_tolerance_row));
    for (const suite_row *row = suite_rows; row->suites; row++)
        if (is_chosen(plan, row) && !add_row(plan, row))
            return false;
    return true;
}

json_t *make_plan(const arguments *args)
{
    planner plan = {args, json_pack("{s:[], s:[], s:[]}", "missing", "comparisons", "problems"),
                    json_object()};

    for (int i = 0; i < args->operand_count; i++)
        split_problems(plan.lists, args->operands[i]);
    split(plan.lists, "suites", flag_text(args, "suite"), ",");
    if (count_of(plan.lists, "suites") + count_of(plan.lists, "problems") == 0 &&
        !flag_text(args, "rtol"))
        split(plan.lists, "suites", "quick", ",");
    split(plan.lists, "solvers", flag_text(args, "solvers"), ",");
    if (count_of(plan.lists, "solvers") == 0)
        split(plan.lists, "solvers", "firk", ",");
    multiply(&plan, "methods", "method");
    multiply(&plan, "forms", "form");

    const bool good = suites_are_known(&plan) && add_rows(&plan);

    list_omissions(&plan);
    json_decref(plan.lists);
    if (good)
        return plan.results;
    json_decref(plan.results);
    return NULL;
}
