/* Decodes hex words and escaped strings.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/recording/text/hex_syntax.h"

#include "core/wire/recognise.h"

#include <string.h>

#define FEWEST_OCTETS 8

void append_octet(GByteArray *octets, unsigned value)
{
    g_byte_array_append(octets, &(uint8_t){(uint8_t)value}, 1);
}

uint64_t value_of(const char *digits, size_t count, unsigned radix)
{
    uint64_t value = 0;
    for (size_t i = 0; i < count; i++)
        value = value * radix + (unsigned)g_ascii_xdigit_value(digits[i]);
    return value;
}

size_t prefix_0x(const char *text)
{
    return text[0] == '0' && g_ascii_tolower(text[1]) == 'x' ? 2 : 0;
}

size_t ipv6_address_length(const char *text)
{
    const size_t full_groups = 8;
    if (!*text || !strchr("23fF", *text) || strspn(text, HEX_DIGITS) != 4)
        return 0;
    const char *end = text + 4;
    size_t groups = 1;
    bool is_shortened = false;
    bool has_short_group = false;
    for (; *end == ':' && groups <= full_groups; groups++) {
        const size_t digits = strspn(end + 1, HEX_DIGITS);
        if (digits > strlen("65535") || (!digits && end[1] != ':'))
            break;
        is_shortened |= !digits;
        has_short_group |= digits < 4 && end[1 + digits] == ':';
        end += 1 + digits;
    }
    /* Hex octets may be written in groups of four with colons too, so an address must have :: or a short
     * group. */
    return is_shortened || (groups >= full_groups && has_short_group) ? (size_t)(end - text) : 0;
}

bool take_hex_word(const char **text, GByteArray *octets)
{
    const char *next = *text;
    size_t prefix = next[0] == '\\' && g_ascii_tolower(next[1]) == 'x' ? 2
                    : next[0] == '$'                                   ? 1
                                                                       : prefix_0x(next);
    size_t digits = strspn(next += prefix, HEX_DIGITS);
    const char *end = next + digits;
    end += g_ascii_tolower(*end) == 'h' && digits == 2;
    if (!digits || (digits % 2 && !(prefix && digits == 1)) || (*end && !strchr(SEPARATORS "\\/#", *end)))
        return false;
    size_t start = octets->len;
    g_byte_array_set_size(octets, (unsigned)(start + (digits + 1) / 2));
    for (size_t i = 0; i < digits; i += 2)
        octets->data[start + i / 2] = (uint8_t)value_of(next + i, MIN(digits, 2), 16);
    *text = end;
    return true;
}

/* Appends the octets of the quoted string at `text`, and returns its end or NULL. `numbered` counts the hex
 * and octal escapes. */
static const char *read_string(const char *text, GByteArray *octets, unsigned *numbered)
{
    static const char letters[] = "abfnrtv\\'\"?";
    static const char meanings[] = "\a\b\f\n\r\t\v\\'\"?";
    const char quote = *text++;
    while (*text != quote) {
        const bool is_escape = *text == '\\';
        const size_t octal = is_escape ? MIN(strspn(text + 1, OCTAL_DIGITS), 3) : 0;
        const bool is_hex =
            is_escape && text[1] == 'x' && g_ascii_isxdigit(text[2]) && g_ascii_isxdigit(text[3]);
        const char *letter = is_escape && text[1] ? strchr(letters, text[1]) : NULL;
        if (!*text || (is_escape && !octal && !is_hex && !letter))
            return NULL;
        append_octet(octets, is_hex   ? (unsigned)value_of(text + 2, 2, 16)
                             : octal  ? (unsigned)value_of(text + 1, octal, 8)
                             : letter ? (unsigned)meanings[letter - letters]
                                      : (unsigned)*text);
        *numbered += is_hex || octal;
        text += is_hex ? 4 : octal ? 1 + octal : letter ? 2 : 1;
    }
    return text + 1;
}

const char *find_escaped_string(const char *text, bool is_expected, const char **end, GByteArray *octets)
{
    const unsigned length = octets->len;
    const char *last = is_expected ? strchr(text, '\0') : strrchr(text, '\\');
    for (const char *start = text; last && (start = strpbrk(start, "'\"")) && start < last; start++) {
        const char *prefix = start - (start > text && start[-1] == 'b');
        /* An apostrophe or an escaped quote does not begin a string. */
        if ((prefix > text && g_ascii_isalnum(prefix[-1])) || (start > text && start[-1] == '\\'))
            continue;
        unsigned numbered = 0;
        *end = NULL;
        /* C joins strings that follow each other. */
        for (const char *next = start; *next == *start; next += strspn(next, " ")) {
            const unsigned so_far = octets->len;
            if (!(next = read_string(next, octets, &numbered))) {
                g_byte_array_set_size(octets, so_far);
                break;
            }
            *end = next;
        }
        if (*end && (numbered || is_expected))
            return start;
        g_byte_array_set_size(octets, length);
        /* The search goes on at the closing quote. That begins the real string if the opening quote was a
         * stray one. */
        start = *end ? *end - 2 : start;
    }
    return NULL;
}

bool is_mostly_hex(const char *text)
{
    size_t pairs = 0;
    while (*text) {
        text += prefix_0x(text);
        size_t length = strcspn(text, SEPARATORS);
        size_t hex = 0;
        for (size_t i = 0; i < length; i++)
            hex += g_ascii_isxdigit(text[i]) != 0;
        pairs = length == 2 && hex == 2 ? pairs + 1 : length > 3 ? 0 : pairs;
        if (pairs >= FEWEST_OCTETS || (length >= (size_t)2 * FEWEST_OCTETS && 4 * hex >= 3 * length &&
                                       (text[0] == '0' || strspn(text, DIGITS) < length)))
            return true;
        text += length + strspn(text + length, SEPARATORS);
    }
    return false;
}

static bool has_cat007(const GByteArray *octets)
{
    return octets->len && find_cat007_block(span_of(octets)) < octets->len;
}

static bool has_cat007_in_hex(const char *text, GByteArray *octets, unsigned parity)
{
    unsigned value = 0;
    g_byte_array_set_size(octets, 0);
    for (unsigned count = parity; *(text += prefix_0x(text)); text++) {
        if (!g_ascii_isxdigit(*text))
            continue;
        value = value << 4 | (unsigned)g_ascii_xdigit_value(*text);
        if (++count % 2 == 0)
            append_octet(octets, value);
    }
    return has_cat007(octets);
}

static bool has_cat007_in_decimal(const char *text, GByteArray *octets)
{
    g_byte_array_set_size(octets, 0);
    for (const char *start = text; *(text += strcspn(text, DIGITS)); text += strspn(text, DIGITS)) {
        unsigned value = (unsigned)value_of(text, MIN(strspn(text, DIGITS), 3), 10);
        append_octet(octets, text > start && text[-1] == '-' ? 256 - value : value);
    }
    return has_cat007(octets);
}

static bool has_cat007_in_base64(const char *text, GByteArray *octets)
{
    text = strstr(text, "Bw"); /* These letters encode category 7 and the start of a LEN below 4,096. */
    if (!text)
        return false;
    size_t length;
    uint8_t *decoded = g_base64_decode(text, &length);
    g_byte_array_append(g_byte_array_set_size(octets, 0), decoded, (unsigned)length);
    g_free(decoded);
    return has_cat007(octets);
}

bool contains_encoded_cat007(const char *text)
{
    GByteArray *octets = g_byte_array_new();
    bool is_found = has_cat007_in_hex(text, octets, 0) || has_cat007_in_hex(text, octets, 1) ||
                    has_cat007_in_decimal(text, octets) || has_cat007_in_base64(text, octets);
    g_byte_array_unref(octets);
    return is_found;
}
