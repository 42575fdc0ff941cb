/* Joins lines of hex into messages, or into the octets of one file. Finished messages wait in a queue, so
 * that the clock can look at the times of later ones.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/recording/text/hex_text.h"

#include "core/recording/encoding.h"
#include "core/wire/recognise.h"

#include <string.h>

#define MESSAGES_AHEAD 64
#define MOST_CHANNELS 1000
#define SAMPLED_LINES 400

/* A finished message. Its blocks follow this structure in the same allocation. */
typedef struct {
    unit_t unit;
    uint64_t offset;
    int64_t heading_ns; /* The date and time of a heading above the message, or 0. */
} queued_message_t;

/* Counts of what the text has had. They decide whether it is a log or the dump of a file. */
typedef struct {
    /* The number of lines of ordinary text. */
    uint64_t prose;
    /* The number of lines with more octets than a block header has. */
    uint64_t hex_lines;
    /* The number of lines that hold CAT007 but could not be read. Only the sample counts them. */
    uint64_t unread_cat007;
    uint64_t dump_rows;
    /* The number of dumps, C arrays and strings that span several lines. */
    uint64_t groups;
    /* The number of lines that are a complete message by themselves. */
    uint64_t whole_lines;
    /* The number of messages that consist of complete blocks. */
    uint64_t whole_messages;
    /* The number of messages that came inside a network frame. */
    uint64_t frames;
    uint64_t messages, octets;
    /* The number of messages with a time on their first line. */
    uint64_t times_beside;
    /* The number of messages with a time on a line before their first. */
    uint64_t times_above;
    bool has_relative_time, has_cat007;
} text_counts_t;

struct hex_text {
    input_buffer_t *input;
    line_buffer_t lines;
    line_reader_t reader;
    /* It is NULL while the sample is read. */
    line_problem_callback_t problem;
    void *user_data;
    bool has_messages;
    /* A C array or a string has begun on an earlier line, and has not ended. */
    bool is_in_group;
    /* The counts of the text so far, and those of the sample from its start. */
    text_counts_t counts, sample;
    time_above_t time_above;
    /* The date and time of a heading that no message has followed yet, or 0. */
    int64_t heading_ns;
    dump_t dump;
    /* The octets of the current message so far. */
    GByteArray *message;
    /* The first line of the current message. */
    hex_line_t first;
    /* The number of that first line, and its position in the file. */
    uint64_t first_number, first_offset;
    /* The number of the line that the time in `first` is from. */
    uint64_t time_line;
    /* The time in `first` is from a line without octets. */
    bool is_time_above;
    /* The number of the last blank or indented line that follows the first line. */
    uint64_t entry_end;
    /* The text is JSON that has had a time on a line without octets. */
    bool has_json_times;
    /* The number of the current message's channel, or 0. */
    uint16_t channel;
    /* It maps the name of each channel to its number. */
    GHashTable *channels;
    /* It holds a queued_message_t for each finished message. */
    GQueue messages;
    /* The message that was returned last, which the caller may still be reading. */
    queued_message_t *returned;
    /* The last call found no message, so the next call waits for more input. */
    bool must_wait;
    /* The decoded octets, if the text is the dump of a file. */
    GByteArray *ready;
    /* How many octets of `ready` have been returned. */
    size_t taken;
};

/* Checks whether the octets are a complete message, or a network frame that carries one. */
static bool is_whole(const hex_text_t *hex, const GByteArray *octets)
{
    const wrapper_t *wrapper = &hex->reader.options->wrapper;
    return is_whole_message(wrapper, without_headers(wrapper, span_of(octets)));
}

static hex_text_t *start_text(span_t window, const text_options_t *options)
{
    hex_text_t *hex = g_new(hex_text_t, 1);
    *hex = (hex_text_t){
        .lines = {.encoding = encoding_of(window), .text = g_string_new(NULL), .is_complete = true},
        .reader = start_line_reader(options),
        .has_messages = true,
        .dump.last_row = g_byte_array_new(),
        .message = g_byte_array_new(),
        .channels = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL),
        .ready = g_byte_array_new()};
    return hex;
}

void hex_text_free(hex_text_t *hex)
{
    g_string_free(hex->lines.text, true);
    clear_line_reader(&hex->reader);
    g_byte_array_unref(hex->dump.last_row);
    g_byte_array_unref(hex->message);
    g_byte_array_unref(hex->ready);
    g_hash_table_unref(hex->channels);
    g_queue_clear_full(&hex->messages, g_free);
    g_free(hex->returned);
    g_free(hex);
}

bool has_messages(const hex_text_t *hex)
{
    return hex->has_messages;
}

uint64_t prose_lines(const hex_text_t *hex)
{
    return hex->counts.prose;
}

bool has_guessed_year(const hex_text_t *hex)
{
    return hex->reader.dates.has_guessed_year && (hex->counts.times_beside || hex->counts.times_above);
}

bool has_relative_times(const hex_text_t *hex)
{
    return hex->counts.has_relative_time;
}

time_above_t doubtful_time_above(const hex_text_t *hex)
{
    const text_counts_t *counts = &hex->counts;
    const bool is_sure = hex->time_above.is_taken && counts->messages > 1 &&
                         counts->times_beside + counts->times_above == counts->messages;
    return is_sure ? (time_above_t){0} : hex->time_above;
}

static void report_problem(const hex_text_t *hex, uint64_t number, uint64_t offset, const char *problem,
                           const char *outcome)
{
    char *text = g_strconcat(problem, outcome, NULL);
    if (hex->problem)
        hex->problem(number, offset, text, hex->user_data);
    g_free(text);
}

static void report_line_problem(const hex_text_t *hex, const char *problem, const char *outcome)
{
    report_problem(hex, hex->lines.number, hex->lines.offset, problem, outcome);
}

static void put_message(hex_text_t *hex, span_t blocks, time_kind_t time_kind, int64_t time_ns)
{
    queued_message_t *message = g_malloc(sizeof *message + blocks.length);
    *message = (queued_message_t){
        {.blocks = whole_span(memcpy(message + 1, blocks.data, blocks.length), blocks.length),
         .time_kind = time_kind,
         .time_ns = time_ns,
         .line = hex->channel},
        hex->first_offset,
        hex->heading_ns};
    hex->heading_ns = 0;
    g_queue_push_tail(&hex->messages, message);
}

/* Queues one packet for each unit of the message. The line's time overrides the time of an ORADIS unit. */
static void put_whole_message(hex_text_t *hex, span_t octets)
{
    const wrapper_t *wrapper = &hex->reader.options->wrapper;
    const hex_line_t *first = &hex->first;
    const size_t skipped = wrapper->header + wrapper->trailer;
    span_t inner = whole_span(octets.data + wrapper->header, octets.length - skipped);
    if (skipped ? blocks_fit(inner) == FIT_EXACT : !is_oradis(octets)) {
        put_message(hex, inner, first->time_kind, first->time_ns);
        return;
    }
    for (unit_t unit; octets.length; octets = span_after(octets, unit.length)) {
        unit = read_unit(skipped ? wrapper : &wrappers[FORMAT_ORADIS], octets);
        if (unit.status != UNIT_WHOLE)
            return;
        put_message(hex, unit.blocks, first->time_kind ? first->time_kind : unit.time_kind,
                    first->time_kind ? first->time_ns : unit.time_ns);
    }
}

static void put_broken_message(hex_text_t *hex, span_t octets)
{
    const broken_message_t broken = examine_broken_message(&hex->reader.options->wrapper, octets);
    char *hint = g_strdup_printf(" (if every line is like it, try --skip-before %zu --skip-after %zu)",
                                 broken.before, broken.after);
    report_problem(hex, hex->first_number, hex->first_offset,
                   broken.is_kept ? "is not as long as its blocks say, and is written unchanged"
                                  : "is not an ASTERIX message; skipped",
                   broken.is_wrapped ? hint
                   : hex->reader.is_in_dump
                       ? " (the dump of a whole file must be alone in its text, without a time)"
                       : "");
    g_free(hint);
    hex->counts.has_cat007 |= broken.has_cat007;
    if (broken.is_kept)
        put_message(hex, octets, hex->first.time_kind, hex->first.time_ns);
}

/* Decides whether a time on a line of its own belongs to the message below it. It does if several messages,
 * and at least a quarter of them, have a time. Otherwise the line is a heading. The only message of a text
 * gets the time, unless it is long enough to be a whole file. */
static bool has_regular_times(const text_counts_t *counts)
{
    const uint64_t timed = counts->times_beside + counts->times_above;
    const uint64_t longest_frame = 1518;
    return counts->messages == 1 ? counts->octets <= longest_frame
                                 : timed > 1 && 4 * timed >= counts->messages;
}

/* Counts the message that is being finished, and removes its time if that came from a heading. */
static void classify_time_above(hex_text_t *hex)
{
    hex_line_t *first = &hex->first;
    text_counts_t *counts = &hex->counts;
    counts->messages++;
    counts->octets += hex->message->len;
    counts->times_above += hex->is_time_above;
    counts->times_beside += !hex->is_time_above && (first->time_kind || first->problem);
    if (!hex->is_time_above)
        return;
    const text_counts_t *known = hex->sample.messages > counts->messages ? &hex->sample : counts;
    if (has_regular_times(known)) {
        if (!hex->time_above.line && first->time_kind)
            hex->time_above = (time_above_t){hex->time_line, .is_taken = true};
        return;
    }
    if (!hex->time_above.line)
        hex->time_above = (time_above_t){hex->time_line, .is_taken = false};
    hex->heading_ns = first->time_kind == TIME_ABSOLUTE ? first->time_ns : 0;
    first->time_kind = TIME_NONE;
    first->problem = NULL;
}

static void finish_message(hex_text_t *hex)
{
    const wrapper_t *wrapper = &hex->reader.options->wrapper;
    span_t octets = without_headers(wrapper, span_of(hex->message));
    if (!octets.length)
        return;
    classify_time_above(hex);
    const hex_line_t *first = &hex->first;
    const char *problem = first->problem;
    if (!problem && !first->time_kind && hex->reader.options->time_format)
        problem = unread_time_in(&hex->reader.dates, "", TIME_NONE);
    if (problem)
        report_problem(hex, hex->first_number, hex->first_offset, problem,
                       first->time_kind ? "" : ". The time in its block is used instead");
    hex->counts.has_relative_time |= first->has_relative_time;
    hex->counts.frames += octets.length < hex->message->len;
    if (octets.length <= UINT16_MAX && is_whole_message(wrapper, octets)) {
        hex->counts.whole_messages++;
        hex->counts.has_cat007 = hex->counts.has_cat007 || find_cat007_block(octets) < octets.length;
        put_whole_message(hex, octets);
    } else {
        put_broken_message(hex, octets);
    }
    g_byte_array_set_size(hex->message, 0);
}

/* Returns the number of the line's channel. Channels are numbered from 1 in the order in which they
 * appear. */
static uint16_t channel_number(hex_text_t *hex, const hex_line_t *line)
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

static void add_octets(hex_text_t *hex, const hex_line_t *line)
{
    const GByteArray *octets = hex->reader.octets;
    GByteArray *gathered = hex->has_messages ? hex->message : hex->ready;
    if (hex->message->len > 2 * UINT16_MAX)
        finish_message(hex);
    if (line->kind == LINE_HEX) {
        g_byte_array_append(gathered, octets->data, octets->len);
        return;
    }
    const bool goes_on = line->offset.in[RADIX_HEX] && hex->reader.is_in_dump;
    const char *problem = add_dump_row(&hex->dump, &line->offset, octets, goes_on, gathered);
    if (problem)
        report_line_problem(hex, problem, "");
    hex->reader.is_in_dump = true;
    hex->counts.dump_rows++;
}

/* A time on a line without octets belongs to the message on the next line, or in the indented lines below.
 * That does not hold in JSON, where the time may also belong to the message above. */
static void begin_message(hex_text_t *hex, const hex_line_t *line)
{
    const bool is_below =
        hex->first_number + 1 == hex->lines.number ||
        (hex->entry_end + 1 == hex->lines.number && (line->is_indented || line->kind == LINE_DUMP));
    const bool lacks_time = !line->time_kind && !line->problem;
    const bool inherits = lacks_time && hex->first.kind == LINE_PROSE && is_below && !line->is_json_member;
    hex->has_json_times |= line->is_json_member && !lacks_time && !hex->reader.octets->len;
    hex->is_time_above = inherits && (hex->first.time_kind || hex->first.problem);
    hex->time_line = inherits ? hex->time_line : hex->lines.number;
    hex->first = inherits ? hex->first : *line;
    if (lacks_time && line->is_json_member && hex->has_json_times)
        hex->first.problem =
            "is JSON with its time on another line; put each object on one line, as jq -c does";
    hex->entry_end = hex->lines.number;
    hex->first.kind = hex->reader.octets->len ? LINE_HEX : LINE_PROSE;
    hex->first_number = hex->lines.number;
    hex->first_offset = hex->lines.offset;
    hex->channel = channel_number(hex, line);
}

static void take_line(hex_text_t *hex)
{
    const hex_line_t line = read_hex_line(&hex->reader, hex->lines.text->str);
    const GByteArray *octets = hex->reader.octets;
    const bool has_octets = line.kind == LINE_HEX || line.kind == LINE_DUMP;
    const bool has_time = line.time_kind || (line.problem && line.kind != LINE_UNREAD);
    const bool opens = line.opens || (line.kind == LINE_DUMP && !line.offset.in[RADIX_HEX]);
    const bool is_whole_line = line.kind == LINE_HEX && !opens && !hex->is_in_group && is_whole(hex, octets);
    if (has_time || is_whole_line || opens || (line.kind == LINE_BLANK && hex->reader.is_in_dump))
        finish_message(hex);
    hex->reader.is_in_dump &= line.kind != LINE_HEX;
    if (!hex->message->len && (has_time || line.opens || (has_octets && octets->len)))
        begin_message(hex, &line);
    if (hex->lines.is_too_long)
        report_line_problem(
            hex, "is longer than a megabyte; the rest of it is skipped (break it into shorter lines)", "");
    if (line.kind == LINE_UNREAD)
        report_line_problem(hex, line.problem, "; skipped");
    if (line.kind == LINE_REPEAT && !hex->reader.is_in_dump && hex->counts.hex_lines)
        report_line_problem(hex,
                            "is a * for rows that were left out, but the dump has no offsets to show how "
                            "many (make the dump with od -v)",
                            "");
    hex->entry_end +=
        hex->entry_end + 1 == hex->lines.number && (line.is_indented || line.kind == LINE_BLANK);
    hex->dump.repeats |= line.kind == LINE_REPEAT;
    if (has_octets)
        add_octets(hex, &line);
    hex->is_in_group = (hex->is_in_group || line.opens) && !line.closes;
    if (line.closes || (line.kind == LINE_HEX && hex->reader.options->pattern && has_time) ||
        (line.kind == LINE_HEX && !hex->is_in_group && is_whole(hex, hex->message)))
        finish_message(hex);

    hex->counts.prose += line.kind == LINE_PROSE;
    hex->counts.hex_lines += has_octets && octets->len > BLOCK_HEADER;
    hex->counts.unread_cat007 +=
        line.kind == LINE_UNREAD && !hex->problem && contains_encoded_cat007(hex->lines.text->str);
    hex->counts.groups += opens;
    hex->counts.whole_lines += is_whole_line && octets->len <= UINT16_MAX;
}

/* Reads the start of the text as messages, and reports no problems. The sample may also show the order of day
 * and month. */
static text_counts_t sample_text(span_t window, const text_options_t *options, date_order_t *order)
{
    hex_text_t *hex = start_text(window, options);
    for (span_t rest = span_after(window, hex->lines.encoding.mark);
         rest.length &&
         (hex->counts.hex_lines < SAMPLED_LINES || (hex->first.problem && !hex->reader.dates.order));) {
        rest = span_after(rest, gather_line(&hex->lines, rest, 0, true));
        take_line(hex);
    }
    finish_message(hex);
    text_counts_t counts = hex->counts;
    *order = hex->reader.dates.order;
    hex_text_free(hex);
    return counts;
}

hex_text_t *hex_text_new(input_buffer_t *text, const text_options_t *options, line_problem_callback_t problem,
                         void *user_data)
{
    date_order_t order;
    const text_counts_t sample = sample_text(text->window, options, &order);
    const bool has_signs =
        sample.whole_messages || sample.has_cat007 || sample.dump_rows || sample.unread_cat007;
    if (!has_signs && (!sample.hex_lines || (sample.hex_lines < sample.prose && !options->pattern)))
        return NULL;
    hex_text_t *hex = start_text(text->window, options);
    hex->input = text;
    hex->problem = problem;
    hex->user_data = user_data;
    hex->reader.dates.order = order;
    hex->sample = sample;
    const bool has_times = sample.times_beside || (sample.times_above && has_regular_times(&sample));
    /* The text is a log if it has times, network frames, several groups, or mostly lines that are complete
     * messages. */
    hex->has_messages = has_times || sample.frames || sample.groups > 1 ||
                        2 * sample.whole_lines > sample.hex_lines || !sample.hex_lines;
    consume(text, hex->lines.encoding.mark);
    return hex;
}

bool is_asterix_text(span_t text)
{
    const text_options_t options = {wrappers[FORMAT_RAW], .day = NO_DAY};
    const unsigned min_whole_messages = 3;
    date_order_t order;
    const text_counts_t sample = sample_text(text, &options, &order);
    return sample.has_cat007 || sample.unread_cat007 || sample.whole_messages >= min_whole_messages ||
           ((sample.whole_messages || sample.dump_rows) && sample.hex_lines >= sample.prose);
}

/* Reads one line, or as much of it as has arrived. Returns false at the end of the text, or if it would have
 * to wait and `must_wait` is false. */
static bool advance(hex_text_t *hex, bool must_wait)
{
    input_buffer_t *text = hex->input;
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

static bool next_queued_unit(void *data, unit_t *unit)
{
    GList **link = data;
    if (!*link)
        return false;
    *unit = ((const queued_message_t *)(*link)->data)->unit;
    *link = (*link)->next;
    return true;
}

read_status_t read_next_message(hex_text_t *hex, recording_clock_t *clock, recorded_packet_t *packet)
{
    while (hex->messages.length < MESSAGES_AHEAD && advance(hex, hex->must_wait))
        hex->must_wait = false;
    g_free(hex->returned);
    hex->returned = g_queue_pop_head(&hex->messages);
    hex->must_wait = !hex->returned;
    if (!hex->returned)
        return hex->input->is_at_end ? READ_ENDED : READ_PAUSED;
    const unit_t *unit = &hex->returned->unit;
    GList *next = hex->messages.head;
    *packet =
        (recorded_packet_t){.offset = hex->returned->offset, .blocks = unit->blocks, .line = unit->line};
    if (hex->returned->heading_ns)
        set_day_by_heading(clock, hex->returned->heading_ns);
    time_packet(clock, unit, (unit_iterator_t){next_queued_unit, &next}, packet);
    return READ_PACKET;
}

size_t read_hex_text(input_buffer_t *input, uint8_t *buffer, size_t room, bool must_wait)
{
    hex_text_t *hex = input->source;
    while (hex->taken + hex->dump.possible_padding >= hex->ready->len) {
        g_byte_array_remove_range(hex->ready, 0, (unsigned)hex->taken);
        hex->taken = 0;
        if (advance(hex, must_wait))
            continue;
        if (!hex->input->is_at_end)
            return 0;
        hex->dump.possible_padding = 0;
        if (!hex->ready->len) {
            inherit_end(input, hex->input);
            return 0;
        }
    }
    size_t count = MIN(room, hex->ready->len - hex->dump.possible_padding - hex->taken);
    memcpy(buffer, hex->ready->data + hex->taken, count);
    hex->taken += count;
    return count;
}
