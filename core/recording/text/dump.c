/* Reads and joins the rows of a hex dump.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/recording/text/dump.h"

#include <string.h>

#define NO_OFFSET UINT64_MAX
#define LONGEST_REPEAT (1U << 24)

/* od and hexdump print words of one or more octets as little-endian numbers. */
static bool take_number_word(const char **text, GByteArray *octets)
{
    const size_t digits = strspn(*text, HEX_DIGITS);
    const bool is_octal = (digits == 3 || digits == 6) && strspn(*text, OCTAL_DIGITS) == digits;
    if ((!is_octal && digits != 2 && digits != 4 && digits != 8) ||
        ((*text)[digits] && (*text)[digits] != ' '))
        return false;
    uint64_t value = value_of(*text, digits, is_octal ? 8 : 16);
    for (size_t i = 0; i < digits / (is_octal ? 3 : 2); i++)
        append_octet(octets, (unsigned)(value >> 8 * i));
    *text += digits;
    return true;
}

bool read_dump_row(const char *text, bool is_in_dump, dump_offset_t *offset, GByteArray *octets)
{
    text += prefix_0x(text);
    const size_t digits = strspn(text, HEX_DIGITS);
    const bool has_colon = text[digits] == ':';
    if (digits < 4 || digits > 11 || (digits > 8 && !is_in_dump) || !strchr(" ", text[digits + has_colon]))
        return false;
    const bool is_by_od = !has_colon && digits != 8 && digits > 5;
    const bool is_radix_ambiguous = is_by_od && digits > 6;
    *offset = (dump_offset_t){{value_of(text, digits, 16),
                               strspn(text, OCTAL_DIGITS) == digits ? value_of(text, digits, 8) : NO_OFFSET,
                               strspn(text, DIGITS) == digits ? value_of(text, digits, 10) : NO_OFFSET},
                              is_radix_ambiguous ? RADIX_OCTAL : RADIX_HEX,
                              .is_radix_ambiguous = is_radix_ambiguous};
    if (!has_colon && offset->in[RADIX_HEX] && !is_in_dump)
        return false;
    text += digits + has_colon;
    text += strspn(text, " ");
    if (is_radix_ambiguous && strspn(text, HEX_DIGITS) == 4)
        offset->likeliest = RADIX_HEX; /* hexdump prints words of four hex digits. */
    /* A wider gap ends the octets, and the same data follows as characters. Some dumps also have two spaces
     * after the eighth octet. */
    for (size_t before = octets->len;
         is_by_od ? take_number_word(&text, octets) : take_hex_word(&text, octets); before = octets->len) {
        offset->most_padding = is_by_od ? octets->len - before - 1 : 0;
        size_t gap = strspn(text, " ");
        if (gap != 1 && !(gap == 2 && !has_colon && octets->len == 8))
            break;
        text += gap;
    }
    return octets->len || (offset->in[RADIX_HEX] && !*text);
}

/* Rules out each radix in which this offset does not follow from the row before. Returns false, and rules out
 * nothing, if no radix would be left. */
static bool rule_out_radixes(dump_t *dump, const dump_offset_t *offset, bool has_octets)
{
    unsigned wrong = dump->wrong_radixes;
    for (radix_t radix = 0; radix < RADIX_COUNT; radix++) {
        const uint64_t place = offset->in[radix];
        const bool follows =
            dump->repeats
                ? !has_octets || place % MAX(dump->last_row->len, 1) == 0
                : place <= dump->end && dump->end - place <= (has_octets ? 0 : dump->possible_padding);
        wrong |= (unsigned)(place == NO_OFFSET || !follows) << radix;
    }
    const bool fits = wrong != (1U << RADIX_COUNT) - 1;
    dump->wrong_radixes = fits ? wrong : dump->wrong_radixes;
    return fits;
}

static bool is_possible(const dump_t *dump, const dump_offset_t *offset, radix_t radix)
{
    return !(dump->wrong_radixes >> radix & 1) && offset->in[radix] != NO_OFFSET;
}

static uint64_t place_of(const dump_t *dump, const dump_offset_t *offset)
{
    radix_t radix = offset->likeliest;
    for (int tried = 0; tried < RADIX_COUNT && !is_possible(dump, offset, radix); tried++)
        radix = (radix + 1) % RADIX_COUNT;
    return offset->in[radix];
}

static bool has_other_reading(const dump_t *dump, const dump_offset_t *offset, uint64_t place)
{
    for (radix_t radix = 0; radix < RADIX_COUNT && offset->is_radix_ambiguous; radix++) {
        if (is_possible(dump, offset, radix) && offset->in[radix] != place)
            return true;
    }
    return false;
}

static void repeat_last_row(dump_t *dump, uint64_t place, GByteArray *gathered)
{
    const GByteArray *row = dump->last_row;
    for (; row->len && dump->end < place && place - dump->end < LONGEST_REPEAT; dump->end += row->len)
        g_byte_array_append(gathered, row->data, row->len);
}

const char *add_dump_row(dump_t *dump, const dump_offset_t *offset, const GByteArray *row, bool goes_on,
                         GByteArray *gathered)
{
    const char *problem = NULL;
    uint64_t place = offset->in[RADIX_HEX];
    if (goes_on) {
        if (!rule_out_radixes(dump, offset, row->len))
            problem = "has an offset that does not continue from the previous line";
        place = place_of(dump, offset);
        /* Only the final offset needs this warning. Elsewhere, the next row would reveal a wrong radix. */
        if (!problem && !row->len && has_other_reading(dump, offset, place))
            problem = "has a length that may be octal, decimal or hex; the shortest is taken (make the dump "
                      "with od -Ax -v to avoid this)";
        if (dump->repeats)
            repeat_last_row(dump, place, gathered);
        if (dump->repeats && dump->end < place)
            problem = "follows a * that stands for too many repeated rows; those rows are skipped";
    } else {
        dump->wrong_radixes = 0;
    }
    if (!row->len && place < dump->end && dump->end - place <= MIN(dump->possible_padding, gathered->len))
        g_byte_array_set_size(gathered, gathered->len - (unsigned)(dump->end - place));
    g_byte_array_append(gathered, row->data, row->len);
    g_byte_array_append(g_byte_array_set_size(dump->last_row, 0), row->data, row->len);
    dump->end = place + row->len;
    dump->repeats = false;
    dump->possible_padding = offset->most_padding;
    return problem;
}
