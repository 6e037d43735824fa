/* The names of families and forms. */
#include "method/tableau.h"

#include <string.h>

const char *firk_family_name(firk_family family)
{
    static const char *const names[FIRK_FAMILIES] = {"radau", "gauss", "lobatto", "radau-ia"};

    return (unsigned)family < FIRK_FAMILIES ? names[family] : "unknown";
}

/* Unlike tolower, the same in every locale. */
static int lower_case(char letter)
{
    return letter >= 'A' && letter <= 'Z' ? letter - 'A' + 'a' : letter;
}

static bool spells(const char *text, const char *name)
{
    while (*name && lower_case(*text) == *name) {
        text++;
        name++;
    }
    return !*text && !*name;
}

firk_status firk_form_parse(firk_form *form, const char *text, firk_error *error)
{
    /* The numbers are those of the equations in Hundsdorfer and Spijker (1987). */
    static const struct {
        const char *name;
        firk_form form;
    } named[] = {
        {"auto", {FIRK_FORM_AUTO, 0, 0}},     {"values", {FIRK_FORM_VALUES, 0, 0}},
        {"slopes", {FIRK_FORM_SLOPES, 0, 0}}, {"mixed", {FIRK_FORM_MIXED, 0, 0}},
        {"3.6", {FIRK_FORM_VALUES, 0, 0}},    {"3.7", {FIRK_FORM_SLOPES, 0, 0}},
        {"3.18", {FIRK_FORM_MIXED, 3, 0}},
    };
    const size_t length = strlen(text);

    for (size_t k = 0; k < sizeof named / sizeof *named; k++) {
        if (spells(text, named[k].name)) {
            *form = named[k].form;
            return FIRK_OK;
        }
    }
    if (length == 0 || length > FIRK_MAX_STAGES || strspn(text, "vsVS") != length)
        return firk_fail(error, FIRK_ERR_ARGUMENT,
                         "unknown form \"%.40s\"; valid are auto, values, slopes, mixed, 3.6, 3.7, "
                         "3.18, or a mark v or s for each of up to %d stages, such as svs",
                         text, FIRK_MAX_STAGES);

    *form = (firk_form){FIRK_FORM_SPELLED, (int)length, 0};
    for (size_t i = 0; i < length; i++)
        form->marks |= (firk_marks)(lower_case(text[i]) == 'v') << i;
    return FIRK_OK;
}

firk_marks firk_form_marks(firk_form form, int s)
{
    const firk_marks all = firk_all_stages(s);

    switch (form.kind) {
    case FIRK_FORM_VALUES:
        return all;
    case FIRK_FORM_MIXED:
        return all >> 1 & ~(firk_marks)1;
    case FIRK_FORM_SPELLED:
        return form.marks & all;
    default:
        return 0;
    }
}

void firk_marks_name(firk_marks marks, int s, char *name)
{
    const char *word = NULL;

    if (marks == 0)
        word = "slopes";
    else if (marks == firk_all_stages(s))
        word = "values";
    else if (marks == firk_form_marks((firk_form){.kind = FIRK_FORM_MIXED}, s))
        word = "mixed";

    if (word) {
        memcpy(name, word, strlen(word) + 1);
        return;
    }
    for (int i = 0; i < s; i++)
        name[i] = marks >> i & 1 ? 'v' : 's';
    name[s] = '\0';
}
