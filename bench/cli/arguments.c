#include "cli/arguments.h"

#include "cli/output.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static const flag common_flags[] = {
    {"json", NULL, "print one JSON object instead of text"},
    {"help", NULL, "print this help"},
};

enum {
    COMMON_FLAGS = sizeof common_flags / sizeof common_flags[0],
    HELP_COLUMN = 26,
    HELP_WIDTH = 80
};

static int fold(char c)
{
    return c == '_' ? '-' : tolower((unsigned char)c);
}

static bool name_is(const char *name, const char *text, size_t length)
{
    for (size_t i = 0; i < length; i++)
        if (fold(name[i]) != fold(text[i]))
            return false;
    return name[length] == '\0';
}

bool same_name(const char *a, const char *b)
{
    return name_is(a, b, strlen(b));
}

/* Flag number `index`: the subcommand's own, then its options, then the common ones. */
static bool nth_flag(const subcommand *command, int index, flag *out, bool *is_option)
{
    *is_option = false;
    for (const flag *own = command->flags; own && own->name; own++)
        if (index-- == 0) {
            *out = *own;
            return true;
        }
    for (int i = 0; command->options && (out->name = command->options(i, &out->value, &out->help));
         i++)
        if (index-- == 0) {
            *is_option = true;
            return true;
        }
    if (index >= COMMON_FLAGS)
        return false;
    *out = common_flags[index];
    return true;
}

/* Prints the words from HELP_COLUMN on, on a line that is filled up to `column`. */
static void print_wrapped(const char *text, int column)
{
    for (bool first = true; *text; first = false) {
        const int length = (int)strcspn(text, " ");

        if (first ? column + 2 > HELP_COLUMN : column + 1 + length > HELP_WIDTH) {
            putchar('\n');
            column = 0;
        }
        column +=
            printf("%*s%.*s", column < HELP_COLUMN ? HELP_COLUMN - column : 1, "", length, text);
        text += length + strspn(text + length, " ");
    }
    putchar('\n');
}

static void print_help(const subcommand *command)
{
    bool is_option, was_option = false;
    flag entry;

    printf("Usage: firk %s%s%s [FLAGS]\n\n%s.\n\nFlags:\n", command->name,
           command->operands ? " " : "", command->operands ? command->operands : "",
           command->summary);
    for (int i = 0; nth_flag(command, i, &entry, &is_option); i++, was_option = is_option) {
        if (is_option != was_option)
            puts(is_option ? "\nThe solver's options:" : "");

        int column = printf("  --%s", entry.name);

        if (entry.value)
            column += printf(is_option ? " {%s}" : " %s", entry.value);
        print_wrapped(entry.help, column);
    }
    if (command->notes)
        printf("\n%s", command->notes);
}

static int unknown_flag(const arguments *args, const char *word)
{
    char valid[MESSAGE_SIZE] = "";
    flag entry;
    bool is_option;

    for (int i = 0; nth_flag(args->command, i, &entry, &is_option); i++)
        append_text(valid, sizeof valid, "%s--%s", i ? ", " : "", entry.name);
    return wrong_use(args, "unknown flag '%.100s'; the flags are %s", word, valid);
}

/* Takes the flag at words[*at], and its value if that is the next word. */
static int take_flag(arguments *args, int count, char **words, int *at)
{
    const char *word = words[*at];
    const char *name = word + 2;
    const size_t length = word[1] == '-' ? strcspn(name, "=") : 0;
    given_flag *given = &args->flags[args->flag_count];
    flag entry;
    int index = 0;

    do {
        if (!nth_flag(args->command, index++, &entry, &given->is_option))
            return unknown_flag(args, word);
    } while (!name_is(entry.name, name, length));

    given->name = entry.name;
    if (name[length] == '=') {
        if (!entry.value)
            return wrong_use(args, "--%s takes no value", entry.name);
        given->value = name + length + 1;
    } else if (entry.value && *at + 1 < count && strncmp(words[*at + 1], "--", 2) != 0) {
        given->value = words[++*at];
    } else {
        given->value = "";
    }
    if (entry.value && !*given->value)
        return wrong_use(args, "--%s needs a value: %s", entry.name, entry.value);
    args->flag_count++;
    return EXIT_OK;
}

static int parse(arguments *args, int count, char **words)
{
    for (int i = 0; i < count; i++) {
        if (words[i][0] == '-' && words[i][1] != '\0') {
            const int code = take_flag(args, count, words, &i);

            if (code != EXIT_OK)
                return code;
        } else if (args->operand_count < args->command->max_operands) {
            args->operands[args->operand_count++] = words[i];
        } else {
            return wrong_use(args, "unexpected word '%.100s'; see firk %s --help", words[i],
                             args->command->name);
        }
    }
    return EXIT_OK;
}

int run_subcommand(const subcommand *command, int count, char **words)
{
    arguments args = {.command = command};

    for (int i = 0; i < count; i++) {
        if (same_name(words[i], "--help") || same_name(words[i], "-h")) {
            print_help(command);
            return EXIT_OK;
        }
        args.json |= same_name(words[i], "--json");
    }
    args.operands = calloc(count + 1, sizeof *args.operands);
    args.flags = calloc(count + 1, sizeof *args.flags);

    int code = args.operands && args.flags
                   ? parse(&args, count, words)
                   : report_failure(&args, FIRK_ERR_MEMORY, "out of memory");
    if (code == EXIT_OK)
        code = command->run(&args);
    free(args.operands);
    free(args.flags);
    return code;
}

const char *flag_text(const arguments *args, const char *name)
{
    for (int i = args->flag_count - 1; i >= 0; i--)
        if (same_name(args->flags[i].name, name))
            return args->flags[i].value;
    return NULL;
}

/* The command never leaves the C locale, so strtod always reads a decimal point. */
static bool read_number(const char **text, double low, double high, double *value)
{
    char *end = NULL;

    *value = strtod(*text, &end);

    const bool found = end != *text;
    *text = end + strspn(end, " \t");
    return found && *value >= low && *value <= high;
}

bool flag_number(const arguments *args, const char *name, double low, double high, double *value)
{
    const char *text = flag_text(args, name);
    const char *rest = text;

    if (!text || (read_number(&rest, low, high, value) && !*rest))
        return true;
    wrong_use(args, "--%s must be a number from %g to %g, not '%.100s'", name, low, high, text);
    return false;
}

bool flag_integer(const arguments *args, const char *name, long low, long high, long *value)
{
    const char *text = flag_text(args, name);
    const char *rest = text;
    double number;

    if (!text)
        return true;
    if (read_number(&rest, (double)low, fmin((double)high, 0x1p53), &number) && !*rest &&
        number == floor(number)) {
        *value = (long)number;
        return true;
    }
    wrong_use(args, "--%s must be a whole number from %ld to %ld, not '%.100s'", name, low, high,
              text);
    return false;
}

bool flag_choice(const arguments *args, const char *name, const char *const *choices, int *value)
{
    const char *text = flag_text(args, name);
    char valid[MESSAGE_SIZE] = "";

    if (!text)
        return true;
    for (int i = 0; choices[i]; i++) {
        if (same_name(choices[i], text)) {
            *value = i;
            return true;
        }
        append_text(valid, sizeof valid, "%s%s", i ? ", " : "", choices[i]);
    }
    wrong_use(args, "--%s must be one of %s, not '%.100s'", name, valid, text);
    return false;
}

bool flag_numbers(const arguments *args, const char *name, double low, double high, int capacity,
                  double *values, int *count)
{
    const char *text = flag_text(args, name);
    const char *rest = text;

    if (!text)
        return true;
    for (int i = 0; i < capacity && read_number(&rest, low, high, &values[i]); i++) {
        if (!*rest) {
            *count = i + 1;
            return true;
        }
        if (*rest++ != ',')
            break;
    }
    wrong_use(args, "--%s must be at most %d numbers from %g to %g, parted by commas, not '%.100s'",
              name, capacity, low, high, text);
    return false;
}
