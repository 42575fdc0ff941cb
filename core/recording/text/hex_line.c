/* Reads one line of text. The time is found first and replaced by spaces, because its digits could pass for
 * hex. The message is found next. What then remains is checked for a time or a message that was missed.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/recording/text/hex_line.h"

#include <string.h>

/* A message is looked for among this many words at the start of a line. */
#define MOST_LEADING_WORDS 64

line_reader_t start_line_reader(const text_options_t *options)
{
    const int64_t last_day_in_reach = 80000;
    return (line_reader_t){options,
                           {options->time_format, options->day != NO_DAY,
                            .near_ns = CLAMP(options->day, 0, last_day_in_reach) * NS_PER_DAY},
                           .scratch = g_string_new(NULL),
                           .run = g_byte_array_new(),
                           .octets = g_byte_array_new()};
}

void clear_line_reader(line_reader_t *reader)
{
    g_string_free(reader->scratch, true);
    g_byte_array_unref(reader->run);
    g_byte_array_unref(reader->octets);
}

static bool has_whole_message(const line_reader_t *reader)
{
    return is_whole_message(&reader->options->wrapper, span_of(reader->octets));
}

static bool is_comment(const char *text)
{
    return !*text || *text == '#' || g_str_has_prefix(text, "//") || g_str_has_prefix(text, "/*");
}

static void blank(const line_reader_t *reader, const char *start, const char *end)
{
    memset(reader->scratch->str + (start - reader->scratch->str), ' ', (size_t)(end - start));
}

/* Appends the hex words that begin before `limit`, and returns where they end. A limit of NULL means the end
 * of the line. */
static const char *take_hex_words(const char *text, const char *limit, GByteArray *octets)
{
    while ((!limit || text < limit) && take_hex_word(&text, octets))
        text += strspn(text, SEPARATORS);
    return text;
}

/* Reads one word that is a complete message, and returns its end or NULL. The words after it are a remark, or
 * asterix-tool's channel and clock. If the next word is a complete message too, the result is NULL, so that
 * both are read together. */
static const char *take_lone_message(const line_reader_t *reader, const char *text)
{
    GByteArray *octets = g_byte_array_set_size(reader->octets, 0);
    if (!take_hex_word(&text, octets) || !has_whole_message(reader))
        return NULL;
    const char *next = text + strspn(text, SEPARATORS);
    const guint length = octets->len;
    const bool has_another = take_hex_word(&next, octets) &&
                             is_whole_message(&reader->options->wrapper, span_after(span_of(octets), length));
    g_byte_array_set_size(octets, length);
    return has_another ? NULL : text;
}

/* Reads consecutive hex words as the line's octets, and returns where they end. */
static const char *take_hex_run(const line_reader_t *reader, const char *text)
{
    const char *end = take_lone_message(reader, text);
    return end ? end : take_hex_words(text, NULL, g_byte_array_set_size(reader->octets, 0));
}

/* Returns the length of an IPv6 address or a decimal fraction, whose parts could pass for hex words. Returns
 * 0 for any other text. */
static size_t compound_word_length(const char *text)
{
    const size_t whole = strspn(text, DIGITS);
    const size_t fraction = whole && text[whole] == '.' ? strspn(text + whole + 1, DIGITS) : 0;
    const char *end = text + whole + 1 + fraction;
    return fraction && *end && *end != '.' && !g_ascii_isxdigit(*end) ? (size_t)(end - text)
                                                                      : ipv6_address_length(text);
}

static const char *next_word(const char *text)
{
    const size_t compound = compound_word_length(text);
    text += compound ? compound : MAX(strcspn(text, SEPARATORS), 1);
    return text + strspn(text, SEPARATORS);
}

/* Tries up to `words` words as the start of a complete message, and moves `start` to the first that is one.
 * Returns the end of the message, or NULL. A run of hex words is decoded only once, however many of its words
 * are tried. */
static const char *find_whole_message(const line_reader_t *reader, const char **start, int words)
{
    const char *run_end = *start;
    span_t run = {0};
    for (const char *next; words-- && **start; *start = next) {
        const char *end = take_lone_message(reader, *start);
        if (end)
            return end;
        if (*start >= run_end) {
            run_end = take_hex_words(*start, NULL, g_byte_array_set_size(reader->run, 0));
            run = span_of(reader->run);
        }
        GByteArray *octets = g_byte_array_set_size(reader->octets, 0);
        if (!compound_word_length(*start) && is_whole_message(&reader->options->wrapper, run)) {
            g_byte_array_append(octets, run.data, (unsigned)run.length);
            return run_end;
        }
        next = next_word(*start);
        if (next < run_end) {
            take_hex_words(*start, next, octets);
            run = span_after(run, octets->len);
        }
    }
    return NULL;
}

static bool has_long_word(const char *text)
{
    for (size_t length; !is_comment(text); text += length + strspn(text + length, SEPARATORS)) {
        if ((length = strcspn(text, SEPARATORS)) > strlen("0x0700") || compound_word_length(text))
            return true;
    }
    return false;
}

/* Checks for a decimal number of five or more digits that is longer than the hex word after it. */
static bool begins_with_count(const char *text)
{
    const size_t digits = strspn(text, DIGITS);
    return digits > 4 && strcspn(next_word(text), SEPARATORS) < digits;
}

/* Finds the message, which may come after other words and numbers, and replaces it by spaces. Returns its
 * end, or NULL. */
static const char *take_message(const line_reader_t *reader, bool must_be_whole)
{
    const char *text = reader->scratch->str + strspn(reader->scratch->str, SEPARATORS);
    /* If the line has only short hex words, the message must begin with the first. A later word may look like
     * the start of a block by chance. */
    int words = !has_long_word(text) && !begins_with_count(text) && is_comment(take_hex_run(reader, text))
                    ? 1
                    : MOST_LEADING_WORDS;
    const char *start = text;
    const char *end = find_whole_message(reader, &start, words);
    if (!end && !must_be_whole) { /* The line may hold a part of a message, or a damaged one. */
        const char *brace = strchr(text, '{');
        start = brace ? brace + 1 + strspn(brace + 1, SEPARATORS) : text;
        end = take_hex_run(reader, start);
        end = reader->octets->len && is_comment(end) ? end : NULL;
    }
    if (end)
        blank(reader, start, end);
    else
        g_byte_array_set_size(reader->octets, 0);
    return end;
}

/* Returns the start of the string value of a key in a line of JSON, or NULL. asterix-tool uses no escapes in
 * the values that are read here. */
static const char *json_string(const char *text, const char *quoted_key)
{
    const char *found = strstr(text, quoted_key);
    found = found ? found + strlen(quoted_key) : NULL;
    found = found ? found + strspn(found, " :") : NULL;
    return found && *found == '"' ? found + 1 : NULL;
}

static hex_line_t read_event(line_reader_t *reader, const char *text)
{
    const char *data = json_string(text, "\"data\"");
    const char *stamp = json_string(text, "\"tUtc\"");
    hex_line_t line = {.kind = LINE_HEX, .channel = json_string(text, "\"channel\"")};
    line.channel_length = line.channel ? strcspn(line.channel, "\"") : 0;
    if (stamp) {
        line_time_t time = find_line_time(&(date_context_t){0}, stamp, false);
        line.time_kind = time.start ? TIME_NONE : time.kind;
        line.time_ns = time.ns;
        line.problem = line.time_kind ? NULL : "has a tUtc that is not understood";
    }
    if (data && json_string(data, "\"data\""))
        line.problem =
            "has several events, and only the first is read; put each event on its own line, as jq -c does";
    if (!data || !take_hex_word(&data, reader->octets) || *data != '"')
        line = (hex_line_t){LINE_UNREAD, .problem = "is not whole octets in hex"};
    return line;
}

/* In asterix-tool's simple format, the channel stands between the message and a count of nanoseconds. */
static void read_channel(const char *rest, hex_line_t *line)
{
    const char *last_space = strrchr(rest, ' ');
    if (line->time_kind == TIME_ABSOLUTE && *rest == ' ' && last_space > rest + 1 && last_space[1] &&
        !last_space[1 + strspn(last_space + 1, "0123456789")] && !g_str_has_prefix(rest, " - ")) {
        line->channel = rest + 1;
        line->channel_length = (size_t)(last_space - line->channel);
    }
}

/* Finds the time in the scratch copy, and replaces it by spaces. If the line begins with the time, this
 * returns the text after it, and otherwise NULL. */
static const char *take_line_time(line_reader_t *reader, hex_line_t *line, bool is_comma_decimal)
{
    const char *text = reader->scratch->str;
    line_time_t time = find_line_time(&reader->dates, text, is_comma_decimal);
    line->time_kind = time.kind;
    line->time_ns = time.ns;
    line->problem = time.problem;
    blank(reader, text + time.start, text + time.end);
    return time.end && strspn(text, " [(\"'") >= time.end
               ? text + time.end + strspn(text + time.end, " ])\"'")
               : NULL;
}

/* Looks for parts of a time that were not read. The message and the time that were read must already be
 * removed from the scratch copy. */
static void check_for_unread_time(line_reader_t *reader, hex_line_t *line)
{
    const char *rest = reader->scratch->str;
    line->problem = unread_time_in(&reader->dates, rest, line->time_kind);
    line->has_relative_time = !line->problem && !line->time_kind && find_relative_time(&reader->dates, rest);
}

static void check_rest(line_reader_t *reader, hex_line_t *line)
{
    const char *rest = reader->scratch->str;
    const bool is_bare = !rest[strspn(rest, SEPARATORS "\\")];
    if (line->kind == LINE_PROSE && (is_mostly_hex(rest) || contains_encoded_cat007(rest)))
        *line =
            (hex_line_t){LINE_UNREAD, .problem = "is not whole octets in hex, or has them in an unexpected "
                                                 "place (use --pattern to say where they are)"};
    if (line->kind != LINE_HEX || line->problem || is_bare)
        return;
    check_for_unread_time(reader, line);
    line->time_kind = line->problem ? TIME_NONE : line->time_kind;
    if (!line->problem && !is_comment(rest + strspn(rest, SEPARATORS)) && is_mostly_hex(rest) &&
        contains_encoded_cat007(rest))
        line->problem = "has several messages, and only one is read (use --pattern to choose it)";
}

static char *fetch_hex(const GMatchInfo *match, int *start, int *end)
{
    const GRegex *pattern = g_match_info_get_regex(match);
    int group = g_regex_get_string_number(pattern, "hex");
    if (group < 0)
        group = 1 + (g_regex_get_string_number(pattern, "time") == 1);
    group = group <= g_regex_get_capture_count(pattern) ? group : 0;
    return g_match_info_fetch_pos(match, group, start, end) && *start >= 0 ? g_match_info_fetch(match, group)
                                                                           : NULL;
}

static hex_line_t read_by_pattern(line_reader_t *reader, const char *text)
{
    hex_line_t line = {.kind = LINE_PROSE};
    GMatchInfo *match;
    int start;
    int end;
    char *hex =
        g_regex_match(reader->options->pattern, text, 0, &match) ? fetch_hex(match, &start, &end) : NULL;
    if (hex) {
        const char *hex_end;
        char *time = g_match_info_fetch_named(match, "time");
        g_string_assign(reader->scratch, time ? time : text);
        if (!time)
            blank(reader, reader->scratch->str + start, reader->scratch->str + end);
        take_line_time(reader, &line, true);
        if (!line.problem)
            check_for_unread_time(reader, &line);
        if (!line.problem && time && !line.time_kind)
            line.problem = "has a time that is not understood" TAKES_FORMAT;
        line.time_kind = line.problem ? TIME_NONE : line.time_kind;
        line.kind = LINE_HEX;
        if (!find_escaped_string(hex, false, &hex_end, reader->octets) &&
            (*take_hex_run(reader, hex + strspn(hex, SEPARATORS)) || !reader->octets->len))
            line =
                (hex_line_t){LINE_UNREAD, .problem = "is not whole octets in hex where --pattern finds them"};
        g_free(time);
    }
    g_free(hex);
    g_match_info_free(match);
    return line;
}

/* Reads a line such as "unsigned char pkt1[] = {", or one of the rows below it. */
static hex_line_t read_array_row(line_reader_t *reader, const char *text)
{
    const char *start = reader->is_in_array ? text : strchr(text, '{') + 1;
    const char *end = start + strspn(start, " ");
    while (take_hex_word(&end, reader->octets))
        end += strspn(end, " ,");
    hex_line_t line = {reader->octets->len ? LINE_HEX : LINE_BLANK, .opens = !reader->is_in_array,
                       .closes = *end == '}'};
    reader->is_in_array = !line.closes;
    if (line.closes || is_comment(end))
        return line;
    reader->is_in_array = false;
    return (hex_line_t){LINE_UNREAD, .problem = "is not whole octets in hex", .closes = true};
}

static bool opens_array(const char *text)
{
    const char *brace = strchr(text, '{');
    const char *bracket = brace ? memchr(text, ']', (size_t)(brace - text)) : NULL;
    return bracket && bracket + strspn(bracket, "] =") == brace &&
           memchr(bracket, '=', (size_t)(brace - bracket)) &&
           (is_comment(brace + strspn(brace, "{ ")) ||
            g_ascii_strncasecmp(brace + strspn(brace, "{ "), "0x", 2) == 0);
}

static hex_line_t read_plain_line(line_reader_t *reader, const char *text)
{
    hex_line_t line = {.kind = LINE_HEX};
    const char *end;
    const char *copy = g_string_assign(reader->scratch, text)->str;
    const char *string = find_escaped_string(copy, reader->is_in_string, &end, reader->octets);
    const bool goes_on = string && end[strspn(end, " ")] == '\\';
    line.opens = goes_on && !reader->is_in_string;
    line.closes = !goes_on && reader->is_in_string;
    reader->is_in_string = goes_on;
    if (string) {
        blank(reader, string - (string > copy && string[-1] == 'b'), end);
        take_line_time(reader, &line, true);
        return line;
    }
    /* A comma after the seconds is a decimal comma if the message is complete without the digits that follow
     * it. */
    for (bool is_comma_decimal = strchr(text, ',');; is_comma_decimal = false) {
        const char *after_time = take_line_time(reader, &line, is_comma_decimal);
        g_byte_array_set_size(reader->octets, 0);
        if (after_time && read_dump_row(after_time, false, &line.offset, reader->octets) &&
            !line.offset.in[RADIX_HEX]) {
            line.kind = LINE_DUMP;
            return line;
        }
        end = take_message(reader, is_comma_decimal);
        if (end || !is_comma_decimal)
            break;
        g_string_assign(reader->scratch, text);
    }
    if (end)
        read_channel(text + (end - copy), &line);
    line.kind = end ? LINE_HEX : LINE_PROSE;
    return line;
}

static hex_line_t read_line(line_reader_t *reader, const char *text)
{
    hex_line_t line = {.kind = LINE_DUMP};
    g_byte_array_set_size(reader->octets, 0);
    if (reader->options->pattern)
        return read_by_pattern(reader, text);
    text += strspn(text, " ");
    if (is_comment(text))
        return (hex_line_t){.kind = LINE_BLANK};
    if ((text[0] == '{' || text[0] == '[') && strstr(text, "\"tUtc\""))
        return read_event(reader, text);
    if (text[0] == '*' && !text[1 + strspn(text + 1, " ")])
        return (hex_line_t){.kind = LINE_REPEAT};
    if (reader->is_in_array || opens_array(text))
        return read_array_row(reader, text);
    if (read_dump_row(text, reader->is_in_dump, &line.offset, reader->octets))
        return line;
    g_byte_array_set_size(reader->octets, 0);
    line = read_plain_line(reader, text);
    check_rest(reader, &line);
    return line;
}

hex_line_t read_hex_line(line_reader_t *reader, const char *text)
{
    hex_line_t line = read_line(reader, text);
    const char *key = text + strspn(text, " ");
    const char *key_end = *key == '"' ? strchr(key + 1, '"') : NULL;
    line.is_indented = key > text;
    line.is_json_member = key_end && key_end[1 + strspn(key_end + 1, " ")] == ':';
    return line;
}
