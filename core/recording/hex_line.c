/* One line of hex text.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/recording/hex_line.h"

#include "core/recording/times.h"

#include <string.h>

#define SPACE " \t"
#define SEPARATORS SPACE ",;:-.|{}[]()<>\"'="
#define HEX_DIGITS "0123456789abcdefABCDEF"
#define FEWEST_OCTETS 8
#define MOST_LEADING_WORDS 8

bool is_whole_message(span_t octets)
{
    if (octets.length > BLOCK_HEADER && octets.data[0] && blocks_fit(octets) == FIT_EXACT)
        return true;
    span_t rest = octets;
    for (oradis_unit_t unit; take_oradis_unit(&rest, &unit);) {
        if (blocks_fit(unit.blocks) != FIT_EXACT)
            return false;
    }
    return octets.length && !rest.length;
}

static void append_digits(GByteArray *octets, const char *digits, size_t count)
{
    for (size_t i = 0; i < count; i += 2 - (count - i) % 2) {
        int high = (count - i) % 2 ? 0 : g_ascii_xdigit_value(digits[i]);
        uint8_t octet = (uint8_t)(high << 4 | g_ascii_xdigit_value(digits[i + 1 - (count - i) % 2]));
        g_byte_array_append(octets, &octet, 1);
    }
}

/* 0700, 0x07, 0x7, \x07, $07 or 07h. Steps past it, if it is one. */
static bool take_hex_word(const char **text, GByteArray *octets)
{
    const char *next = *text;
    size_t prefix =
        (next[0] == '0' || next[0] == '\\') && g_ascii_tolower(next[1]) == 'x' ? 2 : next[0] == '$';
    size_t digits = strspn(next + prefix, HEX_DIGITS);
    const char *end = next + prefix + digits;
    end += g_ascii_tolower(*end) == 'h' && digits == 2;
    if (!digits || (digits % 2 && !(prefix && digits == 1)) || (*end && !strchr(SEPARATORS "\\/#", *end)))
        return false;
    append_digits(octets, next + prefix, digits);
    *text = end;
    return true;
}

static bool is_comment(const char *text)
{
    return !*text || *text == '#' || g_str_has_prefix(text, "//") || g_str_has_prefix(text, "/*");
}

/* Returns where the run of hex words ends. A first word that is a whole message stands alone: what follows is
 * asterix-tool's channel and clock, or a remark. */
static const char *take_hex_run(const char *text, GByteArray *octets)
{
    g_byte_array_set_size(octets, 0);
    for (bool is_first = true; take_hex_word(&text, octets); is_first = false) {
        if (is_first && is_whole_message(span_of(octets))) {
            const char *next = text + strspn(text, SEPARATORS);
            guint length = octets->len;
            bool has_another =
                take_hex_word(&next, octets) && is_whole_message(span_after(span_of(octets), length));
            g_byte_array_set_size(octets, length);
            if (!has_another)
                return text;
        }
        text += strspn(text, SEPARATORS);
    }
    return text;
}

/* Many words of two hex digits, or a long word that is nearly all hex and no plain number. */
static bool is_mostly_hex(const char *text)
{
    size_t pairs = 0;
    while (!is_comment(text)) {
        text += text[0] == '0' && g_ascii_tolower(text[1]) == 'x' ? 2 : 0;
        size_t length = strcspn(text, SEPARATORS);
        size_t hex = 0;
        for (size_t i = 0; i < length; i++)
            hex += g_ascii_isxdigit(text[i]) != 0;
        pairs += length == 2 && hex == 2;
        if (pairs >= FEWEST_OCTETS || (length >= (size_t)2 * FEWEST_OCTETS && 4 * hex >= 3 * length &&
                                       (text[0] == '0' || strspn(text, "0123456789") < length)))
            return true;
        text += length + strspn(text + length, SEPARATORS);
    }
    return false;
}

/* A log may put words and numbers before the message. */
static line_kind_t read_message(const char *text, GByteArray *octets, const char **end)
{
    text += strspn(text, SEPARATORS);
    const char *start = text;
    /* In a line of nothing but hex, a later word that happens to begin a block is no beginning. */
    int words =
        is_comment(take_hex_run(text, octets)) && strcspn(text, SEPARATORS) <= 4 ? 1 : MOST_LEADING_WORDS;
    for (int word = 0; word < words && !is_comment(start); word++) {
        *end = take_hex_run(start, octets);
        if (is_whole_message(span_of(octets)))
            return LINE_HEX;
        start += MAX(strcspn(start, SEPARATORS), 1);
        start += strspn(start, SEPARATORS);
    }
    /* A part of a message, or a broken one. */
    const char *brace = strchr(text, '{');
    *end = take_hex_run(brace ? brace + 1 + strspn(brace + 1, SEPARATORS) : text, octets);
    if (octets->len && is_comment(*end))
        return LINE_HEX;
    g_byte_array_set_size(octets, 0);
    return is_mostly_hex(text) ? LINE_BAD_HEX : LINE_PROSE;
}

/* After the octets of a dump comes the same as text, beyond a wider gap. Only the middle of a row may have
 * one too. */
static void read_dump_row(const char *text, bool has_middle_gap, GByteArray *octets)
{
    text += strspn(text, SPACE);
    while (take_hex_word(&text, octets)) {
        size_t gap = strspn(text, SPACE);
        if (gap != 1 && !(gap == 2 && has_middle_gap && octets->len == 8))
            return;
        text += gap;
    }
}

static bool read_dump(const char *text, uint64_t dump_offset, hex_line_t *line, GByteArray *octets)
{
    text += text[0] == '0' && g_ascii_tolower(text[1]) == 'x' ? 2 : 0;
    size_t digits = strspn(text, HEX_DIGITS);
    bool has_colon = text[digits] == ':';
    if (digits < 4 || digits > 8 || !strchr(SPACE, text[digits + has_colon]))
        return false;
    line->offset = g_ascii_strtoull(text, NULL, 16);
    if (!has_colon && line->offset && dump_offset == NO_DUMP)
        return false;
    read_dump_row(text + digits + has_colon, !has_colon, octets);
    return octets->len || line->offset;
}

/* The text of a string in a line of JSON, or NULL. asterix-tool escapes nothing in the ones that matter. */
static const char *json_string(const char *text, const char *quoted_key)
{
    const char *found = strstr(text, quoted_key);
    found = found ? found + strlen(quoted_key) : NULL;
    found = found ? found + strspn(found, SPACE ":") : NULL;
    return found && *found == '"' ? found + 1 : NULL;
}

static hex_line_t read_event(const char *text, GByteArray *octets)
{
    const char *data = json_string(text, "\"data\"");
    const char *stamp = json_string(text, "\"tUtc\"");
    hex_line_t line = {.kind = data && take_hex_word(&data, octets) && *data == '"' ? LINE_HEX : LINE_BAD_HEX,
                       .channel = json_string(text, "\"channel\"")};
    line.channel_length = line.channel ? strcspn(line.channel, "\"") : 0;
    if (stamp)
        line.time_kind = take_time(&stamp, &line.time_ns);
    return line;
}

/* In asterix-tool's simple format, it lies between the message and a count of nanoseconds. */
static void read_channel(const char *rest, hex_line_t *line)
{
    const char *last_space = strrchr(rest, ' ');
    if (line->time_kind == TIME_ABSOLUTE && *rest == ' ' && last_space > rest + 1 && last_space[1] &&
        !last_space[1 + strspn(last_space + 1, "0123456789")] && !g_str_has_prefix(rest, " - ")) {
        line->channel = rest + 1;
        line->channel_length = (size_t)(last_space - line->channel);
    }
}

static bool has_local_date(const char *text)
{
    unsigned date[3];
    int64_t time_ns;
    return (take_numbers(&text, '/', date, 3) || take_numbers(&text, '.', date, 3)) && *text++ == ' ' &&
           take_time(&text, &time_ns);
}

hex_line_t read_hex_line(const char *text, uint64_t dump_offset, GByteArray *octets)
{
    hex_line_t line = {.kind = LINE_BLANK};
    g_byte_array_set_size(octets, 0);
    text += strspn(text, SPACE);
    if (is_comment(text))
        return line;
    if (text[0] == '{' && text[1 + strspn(text + 1, SPACE)] == '"')
        return read_event(text, octets);
    if (text[0] == '*' && dump_offset != NO_DUMP)
        return (hex_line_t){.kind = LINE_REPEAT};

    const char *rest = text + strspn(text, "[(\"'");
    line.time_kind = take_time(&rest, &line.time_ns);
    if (line.time_kind)
        text = rest + strspn(rest, SPACE "])\"'");
    if (!line.time_kind && has_local_date(rest)) {
        line.kind = is_mostly_hex(strchr(rest, ':')) ? LINE_BAD_DATE : LINE_PROSE;
    } else if (read_dump(text, dump_offset, &line, octets)) {
        line.kind = LINE_DUMP;
    } else {
        line.kind = read_message(text, octets, &rest);
        if (line.kind == LINE_HEX)
            read_channel(rest, &line);
    }
    return line;
}
