#include "method/reader/scanner.h"

bool firk_is_letter(uint32_t code)
{
    return (code >= 'a' && code <= 'z') || (code >= 'A' && code <= 'Z') ||
           (code >= 0x391 && code <= 0x3C9);
}

firk_cursor firk_skip(firk_cursor at, const char *set)
{
    while (firk_is_one_of(*at, set))
        at++;
    return at;
}

firk_cursor firk_find(firk_cursor at, const char *set)
{
    while (*at && !firk_is_one_of(*at, set))
        at++;
    return at;
}

firk_cursor firk_after(firk_cursor at, const char *word)
{
    for (; *word; word++, at++)
        if (*at != (uint32_t)*word)
            return NULL;
    return at;
}

firk_cursor firk_search(firk_cursor at, const char *word)
{
    for (; *at; at++)
        if (firk_after(at, word))
            return at;
    return NULL;
}

void firk_erase(firk_cursor start, firk_cursor end)
{
    for (; start < end; start++)
        if (*start != '\n')
            *start = ' ';
}

firk_cursor firk_end_of_name(firk_cursor at)
{
    const bool command = *at == '\\';
    firk_cursor end = at + command;

    if (!firk_is_letter(*end))
        return at;
    while (firk_is_letter(*end))
        end++;
    /* A digit ends a LaTeX command, as in \frac12, unless it is a subscript. */
    if (command && *end != '_')
        return end;
    while (firk_is_letter(*end) || firk_is_digit(*end) || *end == '_' ||
           (*end == '.' && firk_is_letter(end[1])))
        end++;
    return end;
}

bool firk_name_is(firk_cursor at, const char *list)
{
    firk_cursor end = firk_end_of_name(at), start = end;

    while (start > at && start[-1] != '.')
        start--;
    while (*list) {
        const size_t length = strcspn(list, " ");
        size_t same = 0;

        while (same < length && start[same] == (uint32_t)list[same])
            same++;
        if (same == length && start + same == end)
            return true;
        list += length + (list[length] == ' ');
    }
    return false;
}

firk_name *firk_look_up(firk_scanner *s, firk_cursor at)
{
    const ptrdiff_t length = firk_end_of_name(at) - at;

    for (firk_name *name = s->names; name < s->names + s->name_count; name++)
        if (name->end - name->start == length &&
            memcmp(name->start, at, (size_t)length * sizeof *at) == 0)
            return name;
    return NULL;
}

firk_status firk_define(firk_scanner *s, firk_cursor at, double value)
{
    firk_name *name = firk_look_up(s, at);

    if (!name && s->name_count == FIRK_MAX_NAMES)
        return FIRK_REFUSE(s, at, "a file defines at most %d names", FIRK_MAX_NAMES);
    if (!name)
        name = &s->names[s->name_count++];
    *name = (firk_name){at, firk_end_of_name(at), value};
    return FIRK_OK;
}

firk_status firk_unexpected(firk_scanner *s, const char *wanted)
{
    const uint32_t code = *s->at;

    if (code == 0)
        return FIRK_REFUSE(s, s->at - 1, "expected %s before the end of the file", wanted);
    if (code == '\n' || code == '\t')
        return FIRK_REFUSE(s, s->at, "expected %s before the end of the %s", wanted,
                           code == '\n' ? "line" : "cell");
    if (code >= ' ' && code <= '~')
        return FIRK_REFUSE(s, s->at, "expected %s, not '%c'", wanted, (int)code);
    return FIRK_REFUSE(s, s->at, "expected %s, not the character U+%04X", wanted, (unsigned)code);
}
