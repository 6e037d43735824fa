#include "chosen_method.h"

#include <string.h>

const char *const named_forms[NAMED_FORMS] = {"values", "slopes", "mixed"};

static int load_builtin(const arguments *args, chosen_method *method)
{
    static const char *const families[] = {[FIRK_RADAU] = "radau",
                                           [FIRK_GAUSS] = "gauss",
                                           [FIRK_LOBATTO] = "lobatto",
                                           [FIRK_RADAU_IA] = "radau-ia",
                                           NULL};
    const char *form = flag_text(args, "form");
    const bool spelled = form && *form && form[strspn(form, "vsVS")] == '\0';
    long stages = spelled ? (long)strlen(form) : 3;
    char message[MESSAGE_SIZE];

    if (!flag_choice(args, "method", families, &method->family) ||
        !flag_integer(args, "stages", 1, MOST_STAGES, &stages))
        return EXIT_USAGE;
    method->name = families[method->family];

    const firk_status status = firk_tableau_builtin(&method->tableau, (firk_family)method->family,
                                                    (int)stages, message, sizeof message);
    return status == FIRK_OK ? EXIT_OK : report_failure(args, status, "%s", message);
}

static int load_file(const arguments *args, const char *path, chosen_method *method)
{
    char message[MESSAGE_SIZE];

    if (flag_text(args, "method") || flag_text(args, "stages"))
        return wrong_use(args, "--tableau takes the place of --method and --stages");
    method->name = path;
    method->family = -1;

    const firk_status status = firk_tableau_read(&method->tableau, path, message, sizeof message);
    return status == FIRK_OK ? EXIT_OK : report_failure(args, status, "%s", message);
}

int with_chosen_method(const arguments *args, firk_family default_family,
                       int (*job)(const arguments *args, const chosen_method *method))
{
    const char *path = flag_text(args, "tableau");
    chosen_method method = {.family = (int)default_family};
    int code = path ? load_file(args, path, &method) : load_builtin(args, &method);

    if (code == EXIT_OK) {
        char message[MESSAGE_SIZE];
        const firk_status status =
            firk_analysis_create(&method.analysis, method.tableau, message, sizeof message);

        method.stages = firk_tableau_get(method.tableau, NULL, NULL, NULL);
        code = status == FIRK_OK ? job(args, &method) : report_failure(args, status, "%s", message);
    }
    firk_analysis_destroy(method.analysis);
    firk_tableau_destroy(method.tableau);
    return code;
}

int analysis_failed(const arguments *args, const chosen_method *method, firk_status status)
{
    return report_failure(args, status, "%s", firk_analysis_message(method->analysis));
}

json_t *method_json(const chosen_method *method)
{
    json_t *object = json_object();

    put_text(object, "status", firk_status_name(FIRK_OK));
    put_text(object, "method", method->name);
    put_integer(object, "stages", method->stages);
    return object;
}

json_t *complex_json(const double *pairs, int count)
{
    json_t *array = json_array();

    for (size_t i = 0; i < (size_t)count; i++)
        json_array_append_new(array, json_from_numbers(pairs + 2 * i, 2));
    return array;
}
