/* firk bench: work-precision sweeps against other solvers. */
#include "cli/plot.h"
#include "solvers/sundials_build.h"
#include "stress/stress.h"
#include "subcommands.h"
#include "sweep/sweep.h"

#include <sundials/sundials_config.h>

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* The flags before "read" say what to measure, and those after it where the results go. */
static const flag flags[] = {
    {"suite", "LIST", "the suites below; problems that are named replace theirs"},
    {"solvers", "LIST", "the solvers under test (default firk)"},
    {"methods", "LIST", "test each solver with each of these families"},
    {"forms", "LIST", "and with each of these forms"},
    {"peers", "LIST", "the solvers to compare with; a+b for the faster of two, best, or none"},
    {"digits", "LIST", "compare at these achieved digits (default 4,6.5,9)"},
    {"rtol", "LIST", "compare at these nominal tolerances"},
    {"repeats", "N", "time every run N times (default: 3, and fewer for slow runs)"},
    {"time-limit", "SECONDS", "stop a run after this long and report it as failed (default 300)"},
    {"memory-limit", "GB", "what a run may allocate (default: half of the memory)"},
    {"clock", "wall|cpu", "cpu suits a busy machine, and adds up the time of all threads"},
    {"seeds", "N", "stress: draw the cases of seeds 0 to N - 1 (default 300)"},
    {"seed", "N", "stress: run this seed alone, and list its runs"},
    {"part", "all|tuning|held-out", "stress: tuning is the even seeds of all but three families"},
    {"max-steps", "N", "stress: a run that needs more has failed (default 50000)"},
    {"verbose", NULL, "stress: list each wrong or failed run"},
    {"read", "FILE", "measure nothing, and report a stored JSON result"},
    {"save", "FILE", "also write the result as JSON"},
    {"csv", "FILE", "write one row for each run; - prints them in place of the tables"},
    {"plots", "FOLDER", "draw a work-precision diagram for each problem, as SVG"},
    {0}};

static const char notes[] =
    "A list is parted by commas. A solver is firk, dropin (firk through CVODE's\n"
    "interface), cvode, cvodes, arkode, ida or radau5, then if wanted :dense, :band, :klu,\n"
    "or GMRES as :gmres with ILU(0), :plain, :geometric or :boomeramg with multigrid, or\n"
    ":own with the problem's preconditioner. The peer best is CVODE, or IDA for a mass\n"
    "matrix, with whichever of these is fastest.\n"
    "For derivatives best is CVODES, which also takes :simultaneous, :uncontrolled and\n"
    ":polynomial. :perturbed withholds their callback, and firk:state leaves them out.\n"
    "firk and dropin also take options, as in firk:klu:stages=5. A problem is one that\n"
    "firk list names, or your own library, such as ./mine.so.\n"
    "\n"
    "Suites:\n"
    "  quick      small problems of each kind, in about two minutes (the default)\n"
    "  targets    the next eight together, in about seven minutes\n"
    "  klu        the large PDEs with KLU and one thread, against CVODE with KLU\n"
    "  sparse     the same with default options, against best\n"
    "  tolerance  the same against CVODE with KLU at equal rtol, not equal digits\n"
    "  classic    the classic problems, against the faster of RADAU5 and CVODE\n"
    "  krylov     110,592 unknowns with GMRES and one preconditioner for both\n"
    "  forms      the values and mixed forms against slopes\n"
    "  memory     peak memory on the large PDEs\n"
    "  scaling    time for a step, and memory, at ten times the size\n"
    "  large      100,000 to a million unknowns against best, and with one multigrid\n"
    "             cycle for both, in about ten minutes once references are cached\n"
    "  multigrid  firk's own multigrid against BoomerAMG as its preconditioner\n"
    "  small      up to 20 unknowns with Jacobians by differences, as classic\n"
    "  dae        mass matrices, against RADAU5 and IDA\n"
    "  sensitivity  forward sensitivities and an adjoint against CVODES at its best,\n"
    "             and a gradient against the plain solve, in about three minutes\n"
    "  perturbed  those sensitivities with no callback for them on either side\n"
    "  others     further problems of the same kinds\n"
    "  stress     wrong successes and failures on sharp nonlinearities, against CVODE\n"
    "             and IDA. It runs alone; its problems are families of seeded cases,\n"
    "             and --rtol gives the range of their tolerances (default 1e-10,1e-5).\n"
    "             --peers is default, none, or fresh for a Jacobian in each CVODE step\n"
    "\n"
    "For example:\n"
    "  firk bench hires --peers radau5,cvode,arkode\n"
    "  firk bench bruss2d:32 --solvers firk,dropin --peers cvode:klu --digits 6.5\n"
    "  firk bench --suite targets --save results.json --plots diagrams\n"
    "  firk bench --suite stress rectifier uptake --methods radau --verbose\n";

static const char *const clock_names[] = {"wall", "cpu", NULL};

static bool read_rules(const arguments *args, sweep_rules *rules)
{
    long repeats = 3;
    int clock = 0;
    double gigabytes = problem_memory_limit() / 2e9;

    rules->timing.time_limit = 300;
    if (!flag_integer(args, "repeats", 1, MAX_REPEATS, &repeats) ||
        !flag_number(args, "time-limit", 1e-3, 1e6, &rules->timing.time_limit) ||
        !flag_number(args, "memory-limit", 1e-3, 1e6, &gigabytes) ||
        !flag_choice(args, "clock", clock_names, &clock))
        return false;
    rules->timing.memory_limit = 1e9 * gigabytes;
    rules->timing.cpu_clock = clock == 1;
    rules->repeats = (int)repeats;
    rules->spare_slow_runs = !flag_text(args, "repeats");
    return true;
}

static json_t *describe_machine(void)
{
    const char *threads = getenv("OMP_NUM_THREADS");
    FILE *file = fopen("/proc/cpuinfo", "r");
    char line[LABEL_SIZE], model[LABEL_SIZE] = "an unknown processor", text[MESSAGE_SIZE];

    while (file && fgets(line, sizeof line, file) &&
           sscanf(line, "model name : %199[ -~]", model) != 1)
        continue;
    if (file)
        fclose(file);
    snprintf(text, sizeof text, "%s, %ld cores; firk %s, SUNDIALS %s", model,
             sysconf(_SC_NPROCESSORS_ONLN), firk_version(), SUNDIALS_VERSION);
    if (threads)
        append_text(text, sizeof text, "; OMP_NUM_THREADS=%ld", strtol(threads, NULL, 10));
    return json_from_text(text);
}

static json_t *plan_results(const arguments *args, sweep_rules rules)
{
    json_t *plan = make_plan(args);

    if (!plan)
        return NULL;

    json_t *results =
        json_pack("{s:s, s:i, s:o, s:s}", "format", "firk-bench", "format_version", FORMAT_VERSION,
                  "machine", describe_machine(), "clock", clock_names[rules.timing.cpu_clock]);

    put_text(results, "sundials_build", sundials_build());
    put_boolean(results, "sundials_optimised", sundials_is_optimised());
    json_object_update_new(results, plan);
    return results;
}

static json_t *stored_results(const arguments *args)
{
    bool measuring = args->operand_count > 0;

    for (const flag *f = flags; !same_name(f->name, "read"); f++)
        measuring |= flag_text(args, f->name) != NULL;
    if (!measuring)
        return read_results(args, flag_text(args, "read"));
    wrong_use(args, "--read goes only with --save, --csv, --plots and --json");
    return NULL;
}

/* Leaves no file behind, empties no earlier result, and opens no pipe. */
static bool can_write(const char *path)
{
    struct stat about;

    if (stat(path, &about) == 0) {
        errno = EISDIR;
        return !S_ISDIR(about.st_mode) && access(path, W_OK) == 0;
    }

    const int file = open(path, O_WRONLY | O_CREAT | O_EXCL, 0666);

    return file >= 0 && close(file) == 0 && unlink(path) == 0;
}

static bool make_folder(const char *path)
{
    struct stat about;

    return mkdir(path, 0777) == 0 || (errno == EEXIST && stat(path, &about) == 0 &&
                                      S_ISDIR(about.st_mode) && access(path, W_OK) == 0);
}

/* What would spoil the output is found before a long sweep, not after it. */
static int check_outputs(const arguments *args)
{
    const char *const files[] = {flag_text(args, "save"), flag_text(args, "csv")};
    const char *folder = flag_text(args, "plots");
    char message[MESSAGE_SIZE];

    if (args->json + goes_to_stdout(args, "save") + goes_to_stdout(args, "csv") > 1)
        return wrong_use(args, "only one of --json, --save and --csv can use the standard output");
    if (folder && !can_draw(message, sizeof message))
        return wrong_use(args, "%s", message);
    if (folder && !make_folder(folder))
        return wrong_use(args, "cannot write into the folder '%s': %s", folder, strerror(errno));
    for (int i = 0; i < 2; i++)
        if (files[i] && strcmp(files[i], "-") != 0 && !can_write(files[i]))
            return wrong_use(args, "cannot write '%s': %s", files[i], strerror(errno));
    if (files[0] && files[1] && strcmp(files[0], files[1]) == 0)
        return wrong_use(args, "--save and --csv name the same file");
    return EXIT_OK;
}

static void write_json(const json_t *results, FILE *file)
{
    json_dumpf(results, file, JSON_INDENT(1));
    fputc('\n', file);
}

static bool write_file(const arguments *args, const char *name, const json_t *results,
                       void (*writer)(const json_t *, FILE *))
{
    const char *path = flag_text(args, name);
    FILE *file = path ? open_output(args, path) : NULL;

    if (file)
        writer(results, file);
    return !path || (file && close_output(file, path));
}

/* Failures at some tolerances are a finding. A solver under test that never succeeds is a fault. */
static bool solvers_succeeded(const json_t *results)
{
    FOR_EACH (comparison, results, "comparisons") {
        bool succeeded = false;

        FOR_EACH (entry, results, "problems")
            FOR_EACH (run, find_labelled(entry, "solvers", text_of(comparison, "solver")), "runs")
                succeeded |= run_is_ok(run);
        if (!succeeded) {
            fprintf(stderr, "firk bench: no run of %s succeeded\n", text_of(comparison, "solver"));
            return false;
        }
    }
    return true;
}

static int report(const arguments *args, json_t *results)
{
    const char *folder = flag_text(args, "plots");
    char message[MESSAGE_SIZE];

    compare_results(results);
    if (args->json)
        write_json(results, stdout);
    else if (!goes_to_stdout(args, "save") && !goes_to_stdout(args, "csv"))
        print_tables(results);

    bool good = write_file(args, "save", results, write_json);

    good &= write_file(args, "csv", results, write_csv);
    if (folder && !draw_diagrams(results, folder, message, sizeof message)) {
        fprintf(stderr, "firk bench: %s\n", message);
        good = false;
    }
    return good && solvers_succeeded(results) ? EXIT_OK : EXIT_FAILED;
}

/* Wrong and failed runs are this suite's finding, and leave the exit code alone. */
static int stress(const arguments *args)
{
    stress_plan plan;

    if (!read_stress_plan(args, &plan) || check_outputs(args) != EXIT_OK)
        return EXIT_USAGE;

    json_t *results = run_stress_plan(&plan);

    if (!results)
        return report_failure(args, FIRK_ERR_MEMORY, "out of memory");
    if (args->json)
        write_json(results, stdout);
    else if (!goes_to_stdout(args, "save"))
        print_stress_report(results);

    const bool saved = write_file(args, "save", results, write_json);

    json_decref(results);
    return saved ? EXIT_OK : EXIT_FAILED;
}

static int bench(const arguments *args)
{
    const bool stored = flag_text(args, "read");
    sweep_rules rules;

    if (stress_is_chosen(args))
        return stress(args);
    if (!lacks_stress_flags(args) || !read_rules(args, &rules))
        return EXIT_USAGE;

    json_t *results = stored ? stored_results(args) : plan_results(args, rules);
    int code = results ? check_outputs(args) : EXIT_USAGE;

    if (code == EXIT_OK)
        code = stored || run_sweep(args, results, rules) ? report(args, results) : EXIT_FAILED;
    json_decref(results);
    return code;
}

const subcommand bench_command = {.name = "bench",
                                  .summary = "Compare solvers' time at equal achieved accuracy",
                                  .operands = "[PROBLEM[:GRID]...]",
                                  .max_operands = MAX_LIST,
                                  .flags = flags,
                                  .notes = notes,
                                  .run = bench};
