/* Turns hex text into octets.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/recording/hex_text.h"

#include "core/recording/encoding.h"
#include "core/recording/hex_line.h"
#include "core/wire/value.h"

#include <string.h>

#define MESSAGES_AHEAD 64
#define MOST_CHANNELS 1000
#define SAMPLED_LINES 400

/* Its blocks follow it in memory. */
typedef struct {
    unit_t unit;
    uint64_t offset;
} message_t;

struct hex_text {
    supply_t *supply;
    lines_t lines;
    line_trouble_t trouble;
    void *user_data;
    bool has_messages;
    uint64_t prose;
    GByteArray *octets;   /* of the line */
    GByteArray *last_row; /* of a dump, for its * */
    uint64_t dump_offset;
    bool repeats;
    GByteArray *message; /* that is being gathered */
    hex_line_t first;    /* its first line */
    uint64_t first_number, first_offset;
    uint16_t line;
    GHashTable *channels;
    GQueue messages;  /* that are ready */
    message_t *given; /* the caller may still be reading it */
    bool must_wait;
    GByteArray *ready; /* of a file that is spelt out */
    size_t taken;      /* of what is ready */
};

/* The payload of the UDP datagram in a dumped frame; the octets themselves if there is none. */
static span_t without_headers(span_t octets)
{
    const size_t longest_link_header = 48;
    for (size_t start = 0;
         start <= longest_link_header && start + 28 <= octets.length && !is_whole_message(octets); start++) {
        const uint8_t *ip = octets.data + start;
        size_t header = ip[0] == 0x45 && ip[9] == 17 ? 20 : ip[0] >> 4 == 6 && ip[6] == 17 ? 40 : 0;
        if (!header || start + header + 8 > octets.length)
            continue;
        size_t length = (size_t)big_endian(ip + header + 4, 2);
        bool agrees = length == (header == 20 ? big_endian(ip + 2, 2) - header : big_endian(ip + 4, 2));
        if (agrees && length > 8 && start + header + length <= octets.length)
            return whole_span(ip + header + 8, length - 8);
    }
    return octets;
}

/* Dumps of frames, times, or lines that are whole by themselves show that the lines mean something. */
static bool sample_text(hex_text_t *hex)
{
    lines_t lines = {.encoding = hex->lines.encoding, .text = g_string_new(NULL)};
    uint64_t dump_offset = NO_DUMP;
    unsigned hex_lines = 0;
    unsigned messages = 0;
    unsigned dumps = 0;
    bool has_time = false;
    for (span_t rest = hex->supply->window; rest.length && hex_lines < SAMPLED_LINES;) {
        rest = span_after(rest, gather_line(&lines, rest, 0, true));
        hex_line_t line = read_hex_line(lines.text->str, dump_offset, hex->octets);
        has_time |= line.time_kind && line.kind != LINE_PROSE;
        has_time |= line.kind == LINE_BAD_DATE;
        hex_lines += hex->octets->len > BLOCK_HEADER || line.kind == LINE_BAD_DATE;
        messages += line.kind == LINE_HEX && is_whole_message(without_headers(span_of(hex->octets)));
        if (line.kind == LINE_DUMP) {
            dumps += !line.offset;
            dump_offset = line.offset + hex->octets->len;
            if (dumps == 1)
                g_byte_array_append(hex->message, hex->octets->data, hex->octets->len);
        }
    }
    bool is_frame = without_headers(span_of(hex->message)).length < hex->message->len;
    hex->has_messages = has_time || is_frame || dumps > 1 || 2 * messages > hex_lines;
    g_byte_array_set_size(hex->message, 0);
    g_string_free(lines.text, true);
    return hex_lines;
}

hex_text_t *hex_text_new(supply_t *text, line_trouble_t trouble, void *user_data)
{
    hex_text_t *hex = g_new(hex_text_t, 1);
    *hex = (hex_text_t){
        .supply = text,
        .lines = {.encoding = encoding_of(text->window), .text = g_string_new(NULL), .is_complete = true},
        .trouble = trouble,
        .user_data = user_data,
        .octets = g_byte_array_new(),
        .last_row = g_byte_array_new(),
        .dump_offset = NO_DUMP,
        .message = g_byte_array_new(),
        .channels = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL),
        .ready = g_byte_array_new()};
    consume(text, hex->lines.encoding.mark);
    if (sample_text(hex))
        return hex;
    hex_text_free(hex);
    return NULL;
}

void hex_text_free(hex_text_t *hex)
{
    g_string_free(hex->lines.text, true);
    g_byte_array_unref(hex->octets);
    g_byte_array_unref(hex->last_row);
    g_byte_array_unref(hex->message);
    g_byte_array_unref(hex->ready);
    g_hash_table_unref(hex->channels);
    g_queue_clear_full(&hex->messages, g_free);
    g_free(hex->given);
    g_free(hex);
}

bool has_messages(const hex_text_t *hex)
{
    return hex->has_messages;
}

uint64_t prose_lines(const hex_text_t *hex)
{
    return hex->prose;
}

static void complain(const hex_text_t *hex, const char *trouble)
{
    hex->trouble(hex->lines.number, hex->lines.offset, trouble, hex->user_data);
}

static void put_message(hex_text_t *hex, span_t blocks, time_kind_t time_kind, int64_t time_ns)
{
    message_t *message = g_malloc(sizeof *message + blocks.length);
    *message =
        (message_t){{.blocks = whole_span(memcpy(message + 1, blocks.data, blocks.length), blocks.length),
                     .time_kind = time_kind,
                     .time_ns = time_ns,
                     .line = hex->line},
                    hex->first_offset};
    g_queue_push_tail(&hex->messages, message);
}

static void finish_message(hex_text_t *hex)
{
    span_t octets = without_headers(span_of(hex->message));
    if (!octets.length)
        return;
    bool is_whole = is_whole_message(octets);
    bool has_header = octets.length > BLOCK_HEADER && octets.length <= UINT16_MAX &&
                      (is_whole || (octets.data[0] && octets.data[1] < 16 &&
                                    big_endian(octets.data + 1, 2) >= BLOCK_HEADER));
    if (!is_whole || !has_header)
        hex->trouble(hex->first_number, hex->first_offset,
                     has_header ? "is not as long as its blocks say, and is written as it is"
                                : "is no ASTERIX message; skipped",
                     hex->user_data);
    oradis_unit_t unit;
    if (is_whole && is_oradis(octets)) {
        while (take_oradis_unit(&octets, &unit))
            put_message(hex, unit.blocks, hex->first.time_kind ? hex->first.time_kind : TIME_OF_DAY,
                        hex->first.time_kind ? hex->first.time_ns : oradis_time(unit.header) * NS_PER_MS);
    } else if (has_header) {
        put_message(hex, octets, hex->first.time_kind, hex->first.time_ns);
    }
    g_byte_array_set_size(hex->message, 0);
}

/* Channels are numbered from 1 as they appear. */
static uint16_t line_of(hex_text_t *hex, const hex_line_t *line)
{
    if (!line->channel)
        return 0;
    char *name = g_strndup(line->channel, MIN(line->channel_length, 100));
    unsigned number = GPOINTER_TO_UINT(g_hash_table_lookup(hex->channels, name));
    if (!number && g_hash_table_size(hex->channels) < MOST_CHANNELS) {
        number = g_hash_table_size(hex->channels) + 1;
        g_hash_table_insert(hex->channels, g_strdup(name), GUINT_TO_POINTER(number));
    }
    g_free(name);
    return (uint16_t)number;
}

static void add_octets(hex_text_t *hex, const GByteArray *octets)
{
    if (hex->has_messages && hex->message->len > 2 * UINT16_MAX)
        finish_message(hex);
    g_byte_array_append(hex->has_messages ? hex->message : hex->ready, octets->data, octets->len);
}

static void follow_dump(hex_text_t *hex, const hex_line_t *line)
{
    const uint64_t longest_repeat = 1U << 24;
    bool is_next = line->offset && hex->dump_offset != NO_DUMP;
    while (is_next && hex->repeats && hex->last_row->len && hex->dump_offset < line->offset &&
           line->offset - hex->dump_offset < longest_repeat) {
        add_octets(hex, hex->last_row);
        hex->dump_offset += hex->last_row->len;
    }
    if (is_next && line->offset != hex->dump_offset)
        complain(hex, "has an offset that does not follow from the line before");
    hex->repeats = false;
    hex->dump_offset = line->offset + hex->octets->len;
    g_byte_array_append(g_byte_array_set_size(hex->last_row, 0), hex->octets->data, hex->octets->len);
}

static void take_line(hex_text_t *hex)
{
    hex_line_t line = read_hex_line(hex->lines.text->str, hex->dump_offset, hex->octets);
    bool is_whole = line.kind == LINE_HEX && is_whole_message(without_headers(span_of(hex->octets)));
    if (line.time_kind || is_whole || (line.kind == LINE_DUMP && !line.offset) ||
        (line.kind == LINE_BLANK && hex->dump_offset != NO_DUMP))
        finish_message(hex);
    /* A time on a line of its own is that of the message below it. */
    if (!hex->message->len && (line.time_kind || hex->octets->len)) {
        bool inherits =
            !line.time_kind && hex->first.kind == LINE_PROSE && hex->first_number + 1 == hex->lines.number;
        hex->first = inherits ? hex->first : line;
        hex->first.kind = line.kind;
        hex->first_number = hex->lines.number;
        hex->first_offset = hex->lines.offset;
        hex->line = line_of(hex, &line);
    }
    if (hex->lines.is_too_long)
        complain(hex, "is longer than a megabyte; the rest of it is skipped");
    if (line.kind == LINE_BAD_HEX)
        complain(hex, "is not whole octets in hex; skipped");
    if (line.kind == LINE_BAD_DATE)
        complain(hex, "has a date whose day and month could be either; write it as YYYY-MM-DD, or leave it "
                      "out. Skipped");
    hex->prose += line.kind == LINE_PROSE;
    hex->repeats |= line.kind == LINE_REPEAT;
    if (line.kind == LINE_DUMP)
        follow_dump(hex, &line);
    if (line.kind == LINE_HEX || line.kind == LINE_DUMP)
        add_octets(hex, hex->octets);
    if (line.kind == LINE_HEX && is_whole_message(without_headers(span_of(hex->message))))
        finish_message(hex);
}

/* Takes in a line or a part of one. False at the end, and if it would have to wait and may not. */
static bool advance(hex_text_t *hex, bool must_wait)
{
    supply_t *text = hex->supply;
    if (text->is_at_end && !text->window.length && hex->lines.is_complete) {
        finish_message(hex);
        return false;
    }
    if (text->window.length < hex->lines.encoding.width && !text->is_at_end) {
        if (!must_wait)
            return false;
        wait_for_more(text);
    }
    consume(text, gather_line(&hex->lines, text->window, text->offset, text->is_at_end));
    if (hex->lines.is_complete)
        take_line(hex);
    return true;
}

static bool look_ahead(void *data, unit_t *unit)
{
    GList **link = data;
    if (!*link)
        return false;
    *unit = ((const message_t *)(*link)->data)->unit;
    *link = (*link)->next;
    return true;
}

read_status_t read_next_message(hex_text_t *hex, recording_clock_t *clock, recorded_t *packet)
{
    while (hex->messages.length < MESSAGES_AHEAD && advance(hex, hex->must_wait))
        hex->must_wait = false;
    g_free(hex->given);
    hex->given = g_queue_pop_head(&hex->messages);
    hex->must_wait = !hex->given;
    if (!hex->given)
        return hex->supply->is_at_end ? READ_ENDED : READ_PAUSED;
    const unit_t *unit = &hex->given->unit;
    GList *next = hex->messages.head;
    *packet = (recorded_t){.offset = hex->given->offset, .blocks = unit->blocks, .line = unit->line};
    time_packet(clock, unit, (upcoming_t){look_ahead, &next}, packet);
    return READ_PACKET;
}

size_t read_hex_text(supply_t *supply, uint8_t *buffer, size_t room, bool must_wait)
{
    hex_text_t *hex = supply->source;
    while (hex->taken == hex->ready->len) {
        hex->taken = 0;
        g_byte_array_set_size(hex->ready, 0);
        if (!advance(hex, must_wait) && !hex->ready->len) {
            if (hex->supply->is_at_end)
                end_like(supply, hex->supply);
            return 0;
        }
    }
    size_t count = MIN(room, hex->ready->len - hex->taken);
    memcpy(buffer, hex->ready->data + hex->taken, count);
    hex->taken += count;
    return count;
}
