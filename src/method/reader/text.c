#include "method/reader/text.h"

#include <stdbool.h>
#include <string.h>

typedef struct {
    const unsigned char *at, *end;
    int width; /* bytes in a code unit */
    bool big_endian;
} reader;

/* A byte-order mark settles it. Without one, wide text shows in the zero bytes of its ASCII. */
static reader detect_encoding(const unsigned char *bytes, size_t size)
{
    reader in = {bytes, bytes + size, 1, false};
    size_t zeros[4] = {0};

    for (size_t k = 0; k < size; k++)
        zeros[k % 4] += bytes[k] == 0;

    const size_t even = zeros[0] + zeros[2], odd = zeros[1] + zeros[3];
    if (size >= 4 && size % 4 == 0 && zeros[1] + zeros[2] > size / 3 &&
        (zeros[0] == size / 4 || zeros[3] == size / 4)) {
        in.width = 4;
        in.big_endian = zeros[0] > zeros[3];
    } else if (size >= 2 && (!memcmp(bytes, "\xFF\xFE", 2) || !memcmp(bytes, "\xFE\xFF", 2))) {
        in.width = 2;
        in.big_endian = bytes[0] == 0xFE;
    } else if (size % 2 == 0 && (even > odd ? even - odd : odd - even) > size / 16) {
        in.width = 2;
        in.big_endian = even > odd;
    }
    return in;
}

/* Surrogates stay as they are: nothing outside a comment needs them. */
static uint32_t next_wide(reader *in)
{
    uint32_t code = 0;

    for (int k = 0; k < in->width; k++)
        code = code << 8 | in->at[in->big_endian ? k : in->width - 1 - k];
    in->at += in->width;
    return code;
}

/* A byte that starts no UTF-8 sequence is from a code page, where 0x96 and 0x97 are dashes. */
static uint32_t next_narrow(reader *in)
{
    const uint32_t first = *in->at++;
    const int more = first > 0xF4 ? 0 : first >= 0xF0 ? 3 : first >= 0xE0 ? 2 : first >= 0xC2;
    uint32_t code = first & 0x3FU >> more;
    int k = 0;

    for (; k < more && k < in->end - in->at && (in->at[k] & 0xC0) == 0x80; k++)
        code = code << 6 | (in->at[k] & 0x3FU);
    if (more > 0 && k == more && code >= 0x80) {
        in->at += more;
        return code;
    }
    if (first == 0x96 || first == 0x97)
        return '-';
    return first >= 0x80 && first < 0xA0 ? 0xFFFD : first;
}

enum {
    NO_WIDTH = 1
};

static uint32_t plain(uint32_t code)
{
    /* The first range that holds a code decides. */
    static const struct {
        uint32_t first, last, plain;
    } kin[] = {
        {0x00, 0x00, 0xFFFD},       {0x0B, 0x0C, ' '},          {0x0D, 0x0D, '\n'},
        {0x1A, 0x1A, NO_WIDTH},     {0x85, 0x85, '\n'},         {0xA0, 0xA0, ' '},
        {0xA6, 0xA6, '|'},          {0xAD, 0xAD, '-'},          {0xAF, 0xAF, '_'},
        {0x2000, 0x200A, ' '},      {0x200B, 0x200F, NO_WIDTH}, {0x2010, 0x2015, '-'},
        {0x2028, 0x2029, '\n'},     {0x202A, 0x202E, NO_WIDTH}, {0x202F, 0x202F, ' '},
        {0x203E, 0x203E, '_'},      {0x2044, 0x2044, '/'},      {0x205F, 0x205F, ' '},
        {0x2060, 0x2069, NO_WIDTH}, {0x2212, 0x2212, '-'},      {0x2215, 0x2215, '/'},
        {0x2223, 0x2223, '|'},      {0x2502, 0x2503, '|'},      {0x2506, 0x2507, '|'},
        {0x250A, 0x250B, '|'},      {0x2551, 0x2551, '|'},      {0x2500, 0x257F, '='},
        {0x3000, 0x3000, ' '},      {0xFE63, 0xFE63, '-'},      {0xFEFF, 0xFEFF, NO_WIDTH},
        {0xB7, 0xB7, '*'},          {0xD7, 0xD7, '*'},          {0x2217, 0x2217, '*'},
        {0x22C5, 0x22C5, '*'},      {0x2019, 0x2019, '\''},
    };

    if (code >= ' ' && code <= '~')
        return code;
    if (code >= 0xFF01 && code <= 0xFF5E) /* the full-width copy of ASCII */
        return code - 0xFF01 + '!';
    for (size_t k = 0; k < sizeof kin / sizeof *kin; k++)
        if (code >= kin[k].first && code <= kin[k].last)
            return kin[k].plain;
    return code == NO_WIDTH ? 0xFFFD : code;
}

void firk_plain_text(const unsigned char *bytes, size_t size, uint32_t *text)
{
    reader in = detect_encoding(bytes, size);
    uint32_t previous = 0;
    size_t length = 0;

    while (in.end - in.at >= in.width) {
        const uint32_t code = in.width == 1 ? next_narrow(&in) : next_wide(&in);

        if (plain(code) != NO_WIDTH && !(code == '\n' && previous == '\r'))
            text[length++] = plain(code);
        previous = code;
    }
    text[length++] = '\n';
    text[length] = 0;
}
