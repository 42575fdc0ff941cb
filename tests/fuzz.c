/* A libFuzzer target for all code that reads untrusted octets without Wireshark: framing, the record parser,
 * the checks, the heuristic, TCP reassembly, the readers of recordings, and the report.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/recording/detect.h"
#include "core/recording/reader.h"
#include "core/recording/text/hex_text.h"
#include "core/report/write/json.h"
#include "core/report/write/page.h"
#include "core/report/write/summary.h"
#include "core/stream/stream.h"
#include "core/wire/check.h"
#include "core/wire/reading.h"
#include "core/wire/recognise.h"

#include <glib.h>

static void require_inside(span_t span, const uint8_t *start, size_t length)
{
    g_assert_true(start >= span.data && start + length <= span.data + span.captured);
}

static void on_finding(const finding_t *finding, void *span)
{
    g_assert_true(finding->kind >= FIRST_FINDING && finding->kind < FINDING_KINDS);
    require_inside(*(span_t *)span, finding->at, 0);
}

/* Reads every value that the protocol tree would show. */
static void walk(const record_t *record, const part_t *part)
{
    reading_t reading;
    part_t child;
    require_inside(whole_span(record->data, record->length), part_start(part), part_octets(part));
    if (part->field->spec.form == FORM_ELEMENT)
        read_element(record, part, &reading);
    if (part->field->spec.carries) {
        child = carried_register(part).content;
        if (child.field)
            walk(record, &child);
    }
    for (parts_t parts = parts_of(part); next_part(&parts, &child);)
        walk(record, &child);
}

static void read_records(span_t rest)
{
    record_t record;
    for (; rest.captured; rest = span_after(rest, record.length)) {
        scan_record(rest, &record);
        size_t length = record.fspec_length;
        for (size_t i = 0; i < record.item_count; i++) {
            g_assert_true(record.items[i].base == record.data + length);
            length += record.items[i].length;
            walk(&record, &record.items[i]);
        }
        g_assert_true(length == record.length && length <= rest.captured);
        g_assert_true(valid_record_length(rest) == (record.fault.kind ? 0 : record.length));
        const part_t *time = record_item(&record, &item_140);
        g_assert_true(peek_shared_item(rest, &item_140) == (time ? time->base : NULL));
        check_record(&record, on_finding, &rest);
        record_advisory(&record);
        if (record.fault.kind) {
            g_assert_true(record.fault.kind != NOT_CAPTURED || rest.captured < rest.length);
            return;
        }
        g_assert_true(record.length > 0);
    }
}

static void read_blocks(span_t rest)
{
    while (rest.captured) {
        block_t block = take_block(&rest);
        g_assert_true(block.span.length > 0);
        if (block.span.captured >= BLOCK_HEADER)
            read_records(block_records(&block));
    }
}

static void on_stream_block(const stream_block_t *emitted, void *stream)
{
    const span_t *sent = stream;
    g_assert_true(emitted->span.captured > 0 && emitted->segments[0].place <= emitted->place);
    require_inside(*sent, sent->data + emitted->place, emitted->span.captured);
    g_assert_true(memcmp(emitted->span.data, sent->data + emitted->place, emitted->span.captured) == 0);
}

static void on_hole(const hole_change_t *change, void *stream)
{
    g_assert_true(change->sequence + change->opened + change->filled <= ((const span_t *)stream)->length);
}

/* Feeds the input as a TCP stream. Its own first octets choose the segments, which overlap and come in any
 * order. */
static void read_stream(span_t sent)
{
    tcp_stream_t *stream = stream_new(0, &(stream_sink_t){on_stream_block, on_hole, &sent});
    for (size_t i = 0; i + 1 < MIN(sent.captured, 64); i += 2) {
        size_t start = sent.data[i] * sent.captured / 256;
        span_t segment = span_first(span_after(sent, start), MIN(sent.data[i + 1], sent.length - start));
        stream_add(stream, (uint32_t)start, segment, (uint32_t)i + 1);
    }
    stream_add(stream, 0, sent, 99);
    stream_free(stream);
}

static void read_datagram(span_t datagram)
{
    oradis_unit_t unit;
    is_cat007_datagram(datagram);
    size_t found = find_cat007_block(datagram);
    g_assert_true(found <= datagram.length);
    if (found < datagram.length) {
        span_t rest = span_after(datagram, found);
        block_t block = take_block(&rest);
        g_assert_true(is_clean_cat007(&block) && block.span.captured == block.len);
    }
    read_blocks(datagram);
    read_stream(datagram);
    while (take_oradis_unit(&datagram, &unit))
        read_blocks(unit.blocks);
}

/* A read_callback_t. If the input's length is odd, it pauses regularly like a pipe. */
static size_t read_input(input_buffer_t *input, uint8_t *buffer, size_t room, bool must_wait)
{
    span_t *rest = input->source;
    bool is_live = (input->offset + input->window.length + rest->length) % 2;
    size_t count = MIN(MIN(room, rest->length), !is_live ? room : must_wait ? 97 : 0);
    memcpy(buffer, rest->data, count);
    *rest = span_after(*rest, count);
    input->is_at_end = !rest->length;
    return count;
}

/* Checks that every octet is either in the unit of a packet or reported as skipped. */
static void read_recording(input_buffer_t *input, const wrapper_t *wrapper)
{
    recording_clock_t clock = {0};
    reader_t reader = {.input = input, .clock = &clock};
    recorded_packet_t packet;
    uint64_t accounted = 0;
    start_splitting(&reader.splitter, wrapper);
    for (read_status_t status; (status = read_next(&reader, &packet)) != READ_ENDED;) {
        if (status == READ_PACKET) {
            require_inside(input->window, packet.blocks.data, packet.blocks.length);
            g_assert_true(packet.time_ns >= 0 && packet.blocks.length <= UINT16_MAX);
            accounted += packet.blocks.length + wrapper->header + wrapper->trailer;
        } else if (status == READ_SKIPPED) {
            accounted += reader.skipped.length;
        }
    }
    g_assert_true(!input->window.length && accounted >= input->offset &&
                  accounted <= input->offset + wrapper->trailer);
}

static void read_messages(hex_text_t *hex)
{
    recording_clock_t clock = {0};
    recorded_packet_t packet;
    for (read_status_t status; (status = read_next_message(hex, &clock, &packet)) != READ_ENDED;)
        g_assert_true(status == READ_PAUSED || (packet.time_ns >= 0 && packet.blocks.length <= UINT16_MAX));
}

static bool is_never_a_capture(void *file G_GNUC_UNUSED)
{
    return false;
}

static void ignore_problem(uint64_t line G_GNUC_UNUSED, uint64_t offset G_GNUC_UNUSED, const char *problem,
                           void *user_data G_GNUC_UNUSED)
{
    g_assert_nonnull(problem);
}

static void read_file(span_t file, format_t format)
{
    input_buffer_t input = open_input_buffer(read_input, &file);
    const text_options_t rules = {raw_wrapper(file.length % 7 == 1, 0),
                                  file.length % 7 ? NULL : "%j %I%M%S%f %p%z", .day = NO_DAY};
    hex_text_t *hex = format == FORMAT_TEXT ? hex_text_new(&input, &rules, ignore_problem, NULL) : NULL;
    if (hex && has_messages(hex)) {
        read_messages(hex);
    } else if (hex) {
        input_buffer_t decoded = open_input_buffer(read_hex_text, hex);
        read_recording(&decoded, &wrappers[FORMAT_RAW]);
        close_input_buffer(&decoded);
    } else if (format != FORMAT_TEXT) {
        wrapper_t between = raw_wrapper(input.window.length % 3, input.window.length % 5);
        read_recording(&input, format == FORMAT_RAW ? &between : &wrappers[format]);
    }
    if (hex)
        hex_text_free(hex);
    close_input_buffer(&input);
}

/* Writes a report on the input's records. The last octet of each record chooses its flow and its step in
 * time. */
static void report_on(span_t rest)
{
    collector_t *collector = collector_new(&(rules_t){5 * NS_PER_S, 2 * NS_PER_S, 60 * NS_PER_S}, NULL);
    packet_facts_t packet = {
        .time_ns = NS_PER_DAY, .piece_count = 1, .is_asterix = true, .is_selected = true};
    watch_name_flow(collector->watch, 0, &(flow_name_t){.source = "10.1.0.1", .destination = "a"});
    watch_name_flow(collector->watch, 1 << SOURCE_PORT_BITS,
                    &(flow_name_t){.source = "10.2.0.1", .destination = "b"});
    for (record_t record; rest.length; rest = span_after(rest, MAX(record.length, 1))) {
        scan_record(rest, &record);
        span_t octets = span_first(rest, MAX(record.length, 1));
        int64_t last = octets.data[octets.length - 1];
        packet.frame++;
        packet.flow = (uint64_t)last % 2 << SOURCE_PORT_BITS;
        packet.time_ns += (last * last - 900) * NS_PER_MS;
        collector_begin_packet(collector, &packet);
        collector_add(collector, &(packet_piece_t){.kind = HOLDS_RECORD, .span = octets});
    }
    link_stats_t *stats = link_stats_new(collector);
    verdict_t verdict = judge_link(stats, (const double[LIMIT_COUNT]){0});
    GString *text = g_string_new(NULL);
    write_summary(text, stats, &verdict);
    write_json(text, stats, &verdict);
    write_page(text, "", stats, &verdict);
    g_assert_true(g_utf8_validate(text->str, (gssize)text->len, NULL));
    g_string_free(text, true);
    clear_verdict(&verdict);
    link_stats_free(stats);
    collector_free(collector);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (!field_count)
        layout_init();
    span_t octets = whole_span(data, size);
    read_records(octets);
    read_datagram(octets);
    read_datagram((span_t){data, size, size + 9});
    read_datagram((span_t){data, size, size + UINT16_MAX});
    splitter_t splitter;
    detect_kind(&splitter, octets, size % 2, is_never_a_capture, NULL);
    /* The readers and the report are slow, so each input is given to only one of them. */
    format_t format = (format_t)(size / 2 % (FORMAT_UNKNOWN + 1));
    if (format == FORMAT_UNKNOWN)
        report_on(octets);
    else
        read_file(octets, format);
    return 0;
}
