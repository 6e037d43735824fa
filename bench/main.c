/* The firk command: picks a subcommand and runs it. */
#include "cli/output.h"
#include "subcommands.h"

static const subcommand *const subcommands[] = {
    &list_command,    &run_command,    &bench_command, &analyze_command,
    &perturb_command, &steady_command, NULL,
};

static void print_usage(FILE *stream)
{
    fputs("Usage: firk SUBCOMMAND [FLAGS]\n\n"
          "Fully implicit Runge-Kutta methods for stiff systems.\n\nSubcommands:\n",
          stream);
    for (const subcommand *const *entry = subcommands; *entry; entry++)
        fprintf(stream, "  %-9s %s\n", (*entry)->name, (*entry)->summary);
    fputs("\nEach takes --help and --json. firk --version prints the version.\n", stream);
}

static const subcommand *find_subcommand(const char *name)
{
    const subcommand *const *entry = subcommands;

    while (*entry && !same_name(name, (*entry)->name))
        entry++;
    return *entry;
}

static int dispatch(int count, char **words)
{
    if (count == 0) {
        print_usage(stderr);
        return EXIT_USAGE;
    }
    if (same_name(words[0], "--help") || same_name(words[0], "-h") || same_name(words[0], "help")) {
        char help[] = "--help";
        const subcommand *about = count > 1 ? find_subcommand(words[1]) : NULL;

        if (about)
            return run_subcommand(about, 1, (char *[]){help});
        print_usage(stdout);
        return EXIT_OK;
    }
    if (same_name(words[0], "--version")) {
        printf("firk %s\n", firk_version());
        return EXIT_OK;
    }

    const subcommand *command = find_subcommand(words[0]);

    if (command)
        return run_subcommand(command, count - 1, words + 1);
    fprintf(stderr, "firk: unknown subcommand '%s'\n\n", words[0]);
    print_usage(stderr);
    return EXIT_USAGE;
}

int main(int argc, char **argv)
{
    const int code = dispatch(argc > 0 ? argc - 1 : 0, argv + 1);

    return close_output(stdout, "the output") || code != EXIT_OK ? code : EXIT_FAILED;
}
