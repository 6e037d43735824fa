/* Subcommands, and the flags that follow them on the command line. */
#ifndef FIRK_CLI_ARGUMENTS_H
#define FIRK_CLI_ARGUMENTS_H

#include <stdbool.h>

enum {
    EXIT_OK = 0,
    EXIT_FAILED = 1, /* the computation failed */
    EXIT_USAGE = 2   /* the command was used wrongly */
};

typedef struct {
    const char *name;  /* without the dashes; NULL ends a list */
    const char *value; /* what --help calls the value; NULL for a flag that takes none */
    const char *help;
} flag;

typedef struct arguments arguments;

typedef struct {
    const char *name;
    const char *summary;
    const char *operands; /* as --help shows them, or NULL */
    int max_operands;
    const flag *flags; /* besides --json and --help, which every subcommand has */
    /* Further flags, all with values: NULL, or firk_describe_option for the solver's options. */
    const char *(*options)(int index, const char **values, const char **help);
    const char *notes;                 /* printed at the end of --help, or NULL */
    int (*run)(const arguments *args); /* returns the exit code */
} subcommand;

typedef struct {
    const char *name; /* as the subcommand spells it */
    const char *value;
    bool is_option; /* one of subcommand.options */
} given_flag;

struct arguments {
    const subcommand *command;
    bool json;
    int operand_count;
    const char **operands;
    int flag_count;
    given_flag *flags; /* in the order given */
};

/* Parses the words after the subcommand's name, and runs it or prints its help. */
int run_subcommand(const subcommand *command, int count, char **words);

/* Equal but for letter case, and for '_' against '-'. */
bool same_name(const char *a, const char *b);

/* The last value given, "" for a flag that takes none, or NULL if the flag is absent. */
const char *flag_text(const arguments *args, const char *name);

/*
 * These leave *value alone if the flag is absent. They return false, having told the user why, if
 * it is malformed or outside [low, high]. `choices` ends with NULL.
 */
bool flag_number(const arguments *args, const char *name, double low, double high, double *value);
bool flag_integer(const arguments *args, const char *name, long low, long high, long *value);
bool flag_choice(const arguments *args, const char *name, const char *const *choices, int *value);

/* Reads up to `capacity` numbers parted by commas, and sets *count. Otherwise as above. */
bool flag_numbers(const arguments *args, const char *name, double low, double high, int capacity,
                  double *values, int *count);

#endif
