/* Turns the flags into the families, seeds and solvers of a stress run. */
#include "stress/stress.h"

#include <ctype.h>
#include <string.h>

const char *const stress_part_names[] = {"all", "tuning", "held-out", NULL};

static const char *const peer_names[] = {"default", "fresh", "none", NULL};
static const char *const own_flags[] = {"seeds", "seed", "part", "max-steps", "verbose", NULL};
static const char *const shared_flags[] = {"suite", "solvers", "methods", "forms", "peers",
                                           "rtol",  "save",    "json",    NULL};

static const long max_seed = 1000000000;

static bool is_among(const char *name, const char *const *names)
{
    while (*names && !same_name(*names, name))
        names++;
    return *names != NULL;
}

/* Takes the next item of a list, in lower case and without blanks. Returns false at the end. */
static bool next_item(const char **list, char item[LABEL_SIZE])
{
    size_t length = 0;

    for (; *list && **list && (**list != ',' || length == 0); ++*list)
        if (length + 1 < LABEL_SIZE && **list != ',' && !isspace((unsigned char)**list))
            item[length++] = (char)tolower((unsigned char)**list);
    item[length] = '\0';
    return length > 0;
}

bool stress_is_chosen(const arguments *args)
{
    char suite[LABEL_SIZE];

    for (const char *list = flag_text(args, "suite"); next_item(&list, suite);)
        if (same_name(suite, "stress"))
            return true;
    return false;
}

bool lacks_stress_flags(const arguments *args)
{
    for (int i = 0; i < args->flag_count; i++)
        if (is_among(args->flags[i].name, own_flags)) {
            wrong_use(args, "--%s goes only with --suite stress", args->flags[i].name);
            return false;
        }
    return true;
}

static bool flags_suit(const arguments *args)
{
    for (int i = 0; i < args->flag_count; i++)
        if (!is_among(args->flags[i].name, own_flags) &&
            !is_among(args->flags[i].name, shared_flags)) {
            wrong_use(args, "--%s does not go with --suite stress", args->flags[i].name);
            return false;
        }
    if (!same_name(flag_text(args, "suite"), "stress"))
        wrong_use(args, "the stress suite goes with no other");
    else if (flag_text(args, "seed") && flag_text(args, "seeds"))
        wrong_use(args, "--seed and --seeds do not go together");
    else
        return true;
    return false;
}

static bool add_family(const arguments *args, stress_plan *plan, const char *name)
{
    char valid[MESSAGE_SIZE] = "";

    for (int i = 0; i < plan->family_count; i++)
        if (same_name(plan->families[i]->name, name))
            return true;
    for (int i = 0; stress_families[i]; i++) {
        if (same_name(stress_families[i]->name, name)) {
            plan->families[plan->family_count++] = stress_families[i];
            return true;
        }
        append_text(valid, sizeof valid, "%s%s", i ? ", " : "", stress_families[i]->name);
    }
    wrong_use(args, "unknown stress family '%s'; the families are %s", name, valid);
    return false;
}

static bool read_families(const arguments *args, stress_plan *plan)
{
    char name[LABEL_SIZE];

    for (int i = 0; i < args->operand_count; i++)
        for (const char *list = args->operands[i]; next_item(&list, name);)
            if (!add_family(args, plan, name))
                return false;
    if (plan->family_count == 0)
        for (; stress_families[plan->family_count]; plan->family_count++)
            plan->families[plan->family_count] = stress_families[plan->family_count];
    return true;
}

static bool add_solver(const arguments *args, stress_plan *plan, const char *label)
{
    stress_solver solver = {.needs_regular_mass = strstr(label, ":method=gauss") != NULL};
    char message[MESSAGE_SIZE];

    append_text(solver.label, sizeof solver.label, "%s", label);
    if (!parse_solver(label, &solver.spec, message, sizeof message))
        wrong_use(args, "%s", message);
    else if (solver.spec.kind != &firk_kind || is_iterative(solver.spec.algebra))
        wrong_use(args, "the stress suite tests firk, without :gmres, and not '%s'", label);
    else if (plan->solver_count == MAX_STRESS_SOLVERS)
        wrong_use(args, "too many solvers: the limit is %d", MAX_STRESS_SOLVERS);
    else {
        plan->solvers[plan->solver_count++] = solver;
        return true;
    }
    return false;
}

/* Adds the solver once with each of --forms, or as it is. */
static bool add_forms(const arguments *args, stress_plan *plan, const char *solver)
{
    const char *forms = flag_text(args, "forms");
    char form[LABEL_SIZE], label[MESSAGE_SIZE];
    const int before = plan->solver_count;

    while (next_item(&forms, form)) {
        snprintf(label, sizeof label, "%.500s:form=%s", solver, form);
        if (!add_solver(args, plan, label))
            return false;
    }
    return plan->solver_count > before || add_solver(args, plan, solver);
}

/* The same for --methods, which are by default all three unless the solver names its own. */
static bool add_methods(const arguments *args, stress_plan *plan, const char *solver)
{
    const char *methods = flag_text(args, "methods");
    char method[LABEL_SIZE], label[MESSAGE_SIZE];
    const int before = plan->solver_count;

    if (!methods && !strstr(solver, ":method="))
        methods = "radau,gauss,lobatto";
    while (next_item(&methods, method)) {
        snprintf(label, sizeof label, "%s:method=%s", solver, method);
        if (!add_forms(args, plan, label))
            return false;
    }
    return plan->solver_count > before || add_forms(args, plan, solver);
}

static bool read_solvers(const arguments *args, stress_plan *plan)
{
    char solver[LABEL_SIZE];
    int peers = PEERS_DEFAULT;

    if (!flag_choice(args, "peers", peer_names, &peers))
        return false;
    plan->peers = (stress_peers)peers;
    for (const char *list = flag_text(args, "solvers"); next_item(&list, solver);)
        if (!add_methods(args, plan, solver))
            return false;
    return plan->solver_count > 0 || add_methods(args, plan, "firk");
}

static bool read_cases(const arguments *args, stress_plan *plan)
{
    double rtol[2] = {1e-10, 1e-5};
    int count = 2, part = PART_ALL;

    plan->seeds = flag_text(args, "seed") ? 1 : 300;
    plan->max_steps = 50000;
    if (!flag_numbers(args, "rtol", 1e-14, 0.1, 2, rtol, &count) ||
        !flag_integer(args, "seeds", 1, max_seed, &plan->seeds) ||
        !flag_integer(args, "seed", 0, max_seed, &plan->first_seed) ||
        !flag_integer(args, "max-steps", 1, max_seed, &plan->max_steps) ||
        !flag_choice(args, "part", stress_part_names, &part))
        return false;
    plan->tightest = rtol[rtol[0] < rtol[count - 1] ? 0 : count - 1];
    plan->loosest = rtol[rtol[0] < rtol[count - 1] ? count - 1 : 0];
    plan->part = (stress_part)part;
    return true;
}

bool read_stress_plan(const arguments *args, stress_plan *plan)
{
    *plan = (stress_plan){.list_faults = flag_text(args, "verbose") != NULL,
                          .list_all = flag_text(args, "seed") != NULL};
    return flags_suit(args) && read_families(args, plan) && read_solvers(args, plan) &&
           read_cases(args, plan);
}
