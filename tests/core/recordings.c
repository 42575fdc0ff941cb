/* Tests format detection and the reader. Each seed gives a recording whose blocks are all known.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/recording/detect.h"
#include "core/recording/reader.h"
#include "core/wire/scan.h"
#include "tests/core/suites.h"

#include <glib.h>
#include <string.h>

typedef enum {
    CONTENT_RANDOM,
    CONTENT_SMALL,  /* Many zeros and small numbers make false headers. */
    CONTENT_STEADY, /* A repeating pattern makes false chains. */
    CONTENT_STYLES
} content_style_t;

typedef struct {
    GRand *random;
    format_t format;
    content_style_t style;
    bool has_fill;
    GByteArray *file;
    GPtrArray *payloads; /* It holds the blocks of each unit as GBytes. */
    GArray *ends;        /* It holds the offset at which each unit ends, with any fill after it. */
} test_recording_t;

static unsigned random_below(const test_recording_t *recording, unsigned limit)
{
    return (unsigned)g_rand_int_range(recording->random, 0, (int)limit);
}

static uint8_t *add_room(GByteArray *octets, unsigned count)
{
    g_byte_array_set_size(octets, octets->len + count);
    return count ? octets->data + octets->len - count : NULL;
}

static void put(GByteArray *octets, uint64_t value, unsigned count)
{
    for (uint8_t *octet = add_room(octets, count); count--;)
        *octet++ = (uint8_t)(count < 8 ? value >> 8 * count : 0);
}

static void put_content(const test_recording_t *recording, GByteArray *octets, unsigned count)
{
    static const uint8_t header_octets[] = {0, 0, 0, 7, 48, 34, 11, 14, 25};
    uint8_t *content = add_room(octets, count);
    for (unsigned i = 0; i < count; i++) {
        bool is_header_octet = recording->style == CONTENT_SMALL && random_below(recording, 2);
        content[i] = recording->style == CONTENT_STEADY ? header_octets[(count + i) % sizeof header_octets]
                     : is_header_octet ? header_octets[random_below(recording, sizeof header_octets)]
                                       : (uint8_t)random_below(recording, 256);
    }
}

/* Every record has I007/010, 025, 410, 140 and 400. A target report also has 020, 040, 070, 220 and 250. */
static void put_cat007_record(const test_recording_t *recording, GByteArray *octets, unsigned step)
{
    bool is_report = random_below(recording, 2);
    put(octets, is_report ? 0xff94 : 0xf8, 1 + is_report);
    put(octets, 0x19c9010a + (random_below(recording, 3) << 16), 4);
    put(octets, is_report ? 4 : 3 * random_below(recording, 2), 1);
    put(octets, 640000 + step, 3);
    put(octets, step + 1, 2);
    if (is_report) {
        unsigned registers = 1 + random_below(recording, 4);
        put(octets, 0xa0, 1);
        put_content(recording, octets, 4 + 2 + 3);
        put(octets, registers, 1);
        put_content(recording, octets, 8 * registers);
    }
}

static void put_block(const test_recording_t *recording, GByteArray *octets, unsigned step, unsigned mix)
{
    static const uint8_t common[] = {7, 48, 34, 62, 21, 1, 2, 8};
    bool is_rare = mix > 1 && !random_below(recording, 40);
    unsigned category = is_rare ? 8 + random_below(recording, 248)
                        : step  ? common[random_below(recording, mix)]
                                : 7;
    unsigned station = random_below(recording, 3);
    unsigned start = octets->len;
    put(octets, category << 16, 3);
    for (unsigned records = 1 + random_below(recording, 3); records; records--) {
        if (category == 7) {
            put_cat007_record(recording, octets, step);
        } else if (is_rare || category == 8) { /* These records have no SAC/SIC. */
            put_content(recording, octets,
                        1 + random_below(recording, random_below(recording, 20) ? 30 : 3000));
        } else {
            put(octets, 0xfd0219c9 + station, 4);
            put(octets, 640000 + step + records, 3);
            put_content(recording, octets, random_below(recording, 40));
        }
    }
    octets->data[start + 1] = (uint8_t)((octets->len - start) >> 8);
    octets->data[start + 2] = (uint8_t)(octets->len - start);
}

/* Writes a unit from the format's description, without using the table that is under test. The switch has no
 * default, so that the compiler asks for each new format. */
static void put_unit(const test_recording_t *recording, const GByteArray *blocks, unsigned step)
{
    GByteArray *file = recording->file;
    switch (recording->format) {
    case FORMAT_FINAL:
        put(file, (blocks->len + 12) << 16 | 1, 4);
        put(file, 500000 + step, 4);
        break;
    case FORMAT_ORADIS:
        put(file, blocks->len + 6, 2);
        put(file, 5000000 + 10 * step, 4);
        break;
    case FORMAT_RFF:
        put(file, GUINT32_SWAP_LE_BE(10 * step), 4);
        put(file, GUINT16_SWAP_LE_BE(blocks->len), 2);
        break;
    case FORMAT_RAW:
    case FORMAT_GPS:
    case FORMAT_TEXT:
    case FORMAT_UNKNOWN:
        break;
    }
    g_byte_array_append(file, blocks->data, blocks->len);
    if (recording->format == FORMAT_FINAL)
        put(file, 0xa5a5a5a5, 4);
    else if (recording->format == FORMAT_GPS)
        put(file, (uint64_t)(640000 + step) << 8, 10);
}

static void add_unit(const test_recording_t *recording, unsigned step, unsigned mix, unsigned block_count)
{
    GByteArray *blocks = g_byte_array_new();
    while (block_count--)
        put_block(recording, blocks, step, mix);
    put_unit(recording, blocks, step);
    g_ptr_array_add(recording->payloads, g_byte_array_free_to_bytes(blocks));
    g_array_append_val(recording->ends, recording->file->len);
}

static test_recording_t make_recording(unsigned seed, unsigned count)
{
    test_recording_t recording = {g_rand_new_with_seed(seed), (format_t)(seed % FORMAT_TEXT),
                                  .file = g_byte_array_new(),
                                  .payloads = g_ptr_array_new_with_free_func((GDestroyNotify)g_bytes_unref),
                                  .ends = g_array_new(false, false, sizeof(unsigned))};
    recording.style = (content_style_t)random_below(&recording, CONTENT_STYLES);
    recording.has_fill = !random_below(&recording, 3);
    const unsigned mix = 1 + random_below(&recording, 8);
    const bool holds_several =
        recording.format != FORMAT_RAW && recording.format != FORMAT_GPS && random_below(&recording, 2);
    if (recording.format == FORMAT_RFF) {
        g_byte_array_append(recording.file, (const uint8_t *)"2026-01-01 01:23:20", 19);
        put(recording.file, 0, 128 - 19);
    }
    for (unsigned i = recording.format == FORMAT_GPS && random_below(&recording, 2) ? 2200 : 0; i; i--)
        put(recording.file, 0xcd, 1);
    for (unsigned step = 0; step < count; step++) {
        add_unit(&recording, step, mix, holds_several ? 1 + random_below(&recording, 3) : 1);
        if (recording.has_fill && !random_below(&recording, 3))
            put(recording.file, 0,
                2 + random_below(&recording, random_below(&recording, 10) ? 4 : 600) - (step + 1 < count));
        g_array_index(recording.ends, unsigned, step) = recording.file->len;
    }
    return recording;
}

static void free_recording(const test_recording_t *recording)
{
    g_rand_free(recording->random);
    g_byte_array_unref(recording->file);
    g_ptr_array_unref(recording->payloads);
    g_array_unref(recording->ends);
}

typedef struct {
    span_t rest;
    size_t burst; /* The octets that a pipe gives between two pauses, or 0 for a file. */
} test_pipe_t;

static size_t read_pipe(input_buffer_t *input, uint8_t *buffer, size_t room, bool must_wait)
{
    test_pipe_t *pipe = input->source;
    size_t count = MIN(MIN(room, pipe->rest.length), !pipe->burst ? room : must_wait ? pipe->burst : 0);
    memcpy(buffer, pipe->rest.data, count);
    pipe->rest = span_after(pipe->rest, count);
    input->is_at_end = !pipe->rest.length;
    return count;
}

static bool is_never_a_capture(void *file G_GNUC_UNUSED)
{
    return false;
}

typedef struct {
    unsigned kept, invented, errors;
} read_result_t;

static read_result_t read_recording(const test_recording_t *recording, size_t burst)
{
    test_pipe_t pipe = {whole_span(recording->file->data, recording->file->len), burst};
    input_buffer_t input = open_input_buffer(read_pipe, &pipe);
    reader_t reader = {.input = &input, .clock = &(recording_clock_t){0}};
    file_kind_t kind;
    while (input.window.length < g_array_index(recording->ends, unsigned, 0))
        wait_for_more(&input);
    while ((kind = detect_kind(&reader.splitter, input.window, input.is_at_end, is_never_a_capture, NULL)) ==
               KIND_UNKNOWN &&
           !input.is_at_end && input.window.length < WINDOW_SIZE)
        wait_for_more(&input);
    read_result_t result = {0};
    unsigned next = 0;
    recorded_packet_t packet;
    for (read_status_t status; (kind == KIND_RECORDING || kind == KIND_LIKELY_RECORDING) &&
                               (status = read_next(&reader, &packet)) != READ_ENDED;) {
        result.errors += status == READ_SKIPPED && is_damage(reader.skipped.cause);
        if (status != READ_PACKET)
            continue;
        GBytes *payload = g_bytes_new_static(packet.blocks.data, packet.blocks.length);
        unsigned place = next;
        while (place < recording->payloads->len && !g_bytes_equal(payload, recording->payloads->pdata[place]))
            place++;
        g_bytes_unref(payload);
        result.errors += packet.has_length_mismatch || packet.is_malformed;
        result.kept += place < recording->payloads->len;
        result.invented += place == recording->payloads->len;
        next = place < recording->payloads->len ? place + 1 : next;
    }
    close_input_buffer(&input);
    return result;
}

static void expect(bool holds, unsigned seed, const test_recording_t *recording, read_result_t result)
{
    if (!holds)
        g_test_fail_printf("seed %u", seed);
    if (!holds)
        g_test_message("seed %u, %s, style %d, fill %d: %u of %u kept, %u invented, %u errors", seed,
                       wrappers[recording->format].name, recording->style, recording->has_fill, result.kept,
                       recording->payloads->len, result.invented, result.errors);
}

/* `-m thorough` runs twenty times as many seeds. */
static unsigned seed_count(unsigned usual)
{
    return g_test_thorough() ? 20 * usual : usual;
}

static void test_valid_recordings_are_read_completely(void)
{
    static const unsigned counts[] = {1, 2, 3, 5, 9, 20, 60, 200, 500, 1000, 6000};
    for (unsigned seed = 0; seed < seed_count(550); seed++) {
        unsigned count = counts[seed % G_N_ELEMENTS(counts)];
        test_recording_t recording = make_recording(seed, count);
        read_result_t result =
            read_recording(&recording, seed % 4 ? 0 : 1 + random_below(&recording, 10 * count));
        expect(result.kept == count && !result.invented && !result.errors, seed, &recording, result);
        free_recording(&recording);
    }
}

/* Half of these files have no header, so detection checks their times. They are busy or idle, and some
 * consist of short parts that were joined in any order. */
static void test_gps_is_read_at_any_pace(void)
{
    static const unsigned longest_pauses[] = {2, 128, 128 * 30, 128 * 3600 * 3};
    const unsigned span = 128 * 3600 * 22;
    for (unsigned seed = 0; seed < seed_count(600); seed++) {
        test_recording_t recording = make_recording(seed * FORMAT_TEXT + FORMAT_GPS, 0);
        const unsigned count = 9 + random_below(&recording, 200);
        const unsigned mix = 1 + random_below(&recording, 8);
        for (unsigned step = 0; recording.payloads->len < count;) {
            add_unit(&recording, step, mix, 1);
            step += seed % 3 || random_below(&recording, 20)
                        ? random_below(&recording, longest_pauses[seed % 4])
                        : random_below(&recording, span);
            step %= span;
        }
        read_result_t result = read_recording(&recording, 0);
        expect(result.kept == count && !result.invented && !result.errors, seed, &recording, result);
        free_recording(&recording);
    }
}

/* A few units with many blocks each could pass for a raw feed with damage between the blocks. */
static void test_a_live_feed_of_full_units_keeps_its_wrapper(void)
{
    const unsigned count = 8;
    for (unsigned seed = 0; seed < seed_count(200); seed++) {
        test_recording_t recording =
            make_recording(seed * FORMAT_TEXT + (seed % 2 ? FORMAT_FINAL : FORMAT_ORADIS), 0);
        for (unsigned step = 0; step < count; step++)
            add_unit(&recording, step, 3, 2 + random_below(&recording, 8));
        read_result_t result = read_recording(&recording, 1 + random_below(&recording, 1000));
        expect(result.kept == count && !result.invented && !result.errors, seed, &recording, result);
        free_recording(&recording);
    }
}

/* The end of the fill before an unusual block is not known until more has arrived. That must not be reported
 * as damage. */
static void test_a_live_feed_with_fill_and_odd_blocks(void)
{
    const unsigned count = 200;
    for (unsigned seed = 0; seed < seed_count(60); seed++) {
        test_recording_t recording = make_recording(seed * FORMAT_TEXT + FORMAT_RFF, 0);
        recording.style = CONTENT_STEADY;
        for (unsigned step = 0; step < count; step++) {
            put(recording.file, 0, step && random_below(&recording, 2) ? 1 + random_below(&recording, 4) : 0);
            add_unit(&recording, step, 8, 1);
        }
        read_result_t result = read_recording(&recording, 1 + random_below(&recording, 3000));
        expect(result.kept == count && !result.invented && !result.errors, seed, &recording, result);
        free_recording(&recording);
    }
}

static void put_garbage(const test_recording_t *recording, GByteArray *octets, unsigned kind)
{
    static const char line[] = "Jan  1 12:00:00 recorder: disk nearly full\n";
    unsigned length = 8000 + random_below(recording, random_below(recording, 8) ? 8000 : 400000);
    uint8_t *garbage = add_room(octets, length);
    for (unsigned i = 0; i < length; i++) {
        const unsigned choices[] = {kind ? 0 : random_below(recording, 256), 0xff,
                                    (uint8_t)line[i % (sizeof line - 1)], 0xdeadbeef >> i % 4 * 8};
        garbage[i] = (uint8_t)choices[kind];
    }
    put(octets, 0xff, 1);
}

/* Noise, erased memory, a log or a pattern is put after one unit. Only the units next to it may be lost. */
static void test_garbage_gives_no_packet(void)
{
    const unsigned count = 300;
    for (unsigned seed = 0; seed < seed_count(100); seed++) {
        test_recording_t recording = make_recording(seed, count);
        unsigned place = g_array_index(recording.ends, unsigned,
                                       seed % 3 ? 50 + random_below(&recording, 200) : count - 1);
        GByteArray *file = g_byte_array_append(g_byte_array_new(), recording.file->data, place);
        put_garbage(&recording, file, seed % 4);
        g_byte_array_append(file, recording.file->data + place, recording.file->len - place);
        g_byte_array_unref(recording.file);
        recording.file = file;
        read_result_t result = read_recording(&recording, 0);
        expect(result.kept >= count - 4 && !result.invented && result.errors, seed, &recording, result);
        free_recording(&recording);
    }
}

/* Any two octets read as the length of a frame, which then seems to be cut by the end of the file. */
static void test_noise_after_the_last_final_frame_gives_no_packet(void)
{
    const unsigned count = 20;
    for (unsigned seed = 0; seed < seed_count(200); seed++) {
        test_recording_t recording = make_recording(seed * FORMAT_TEXT + FORMAT_FINAL, count);
        recording.style = CONTENT_RANDOM;
        put_content(&recording, recording.file, 8000);
        read_result_t result = read_recording(&recording, 0);
        expect(result.kept == count && !result.invented && result.errors, seed, &recording, result);
        free_recording(&recording);
    }
}

/* The last octet of a FINAL frame and the length of the next frame also read as a block header, so the whole
 * file could pass for raw. */
static void test_a_late_start_keeps_the_format(void)
{
    const unsigned count = 60;
    unsigned misled = 0;
    for (unsigned seed = 0; seed < seed_count(100); seed++) {
        test_recording_t recording = make_recording(seed, count);
        const unsigned second = g_array_index(recording.ends, unsigned, 0);
        const unsigned header = recording.format == FORMAT_RFF ? 128 : 0;
        const unsigned left = 1 + seed / FORMAT_TEXT % 4;
        g_byte_array_remove_range(recording.file, header, second - left - header);
        g_array_index(recording.ends, unsigned, 0) = header + left;
        read_result_t result = read_recording(&recording, 0);
        expect(result.kept >= count - 5, seed, &recording, result);
        misled += result.invented > 0;
        free_recording(&recording);
    }
    g_assert_cmpuint(misled, <=, seed_count(100) / 500);
}

/* The reader checks records with valid_record_length(), and the dissector with scan_record(). Small octets
 * make most message types, counts and lengths valid. */
static void test_both_record_parsers_agree(void)
{
    GRand *random = g_rand_new_with_seed(1);
    const unsigned count = seed_count(100000);
    unsigned valid = 0;
    for (unsigned i = 0; i < count; i++) {
        uint8_t octets[120];
        const size_t fspec_length = 1 + i % 6;
        for (size_t k = 0; k < sizeof octets; k++) {
            const uint32_t bits = g_rand_int(random);
            const uint8_t flags = (uint8_t)((bits & bits >> 8 & 0xfe) | (k + 1 < fspec_length));
            octets[k] = k < fspec_length ? flags : (uint8_t)(bits >> 8 & (bits % 4 ? 0x07 : 0xff));
        }
        const size_t captured = g_rand_int(random) % sizeof octets;
        const span_t span = {octets, captured, captured + i % 5};
        record_t record;
        scan_record(span, &record);
        g_assert_cmpuint(valid_record_length(span), ==, record.fault.kind ? 0 : record.length);
        valid += !record.fault.kind && record.type != TYPE_UNKNOWN;
    }
    g_assert_cmpuint(valid, >, count / 50);
    g_rand_free(random);
}

void add_recording_tests(void)
{
    g_test_add_func("/recordings/both-record-parsers-agree", test_both_record_parsers_agree);
    g_test_add_func("/recordings/a-late-start-keeps-the-format", test_a_late_start_keeps_the_format);
    g_test_add_func("/recordings/valid-recordings", test_valid_recordings_are_read_completely);
    g_test_add_func("/recordings/gps-at-any-pace", test_gps_is_read_at_any_pace);
    g_test_add_func("/recordings/live-full-units", test_a_live_feed_of_full_units_keeps_its_wrapper);
    g_test_add_func("/recordings/live-fill", test_a_live_feed_with_fill_and_odd_blocks);
    g_test_add_func("/recordings/noise-after-final", test_noise_after_the_last_final_frame_gives_no_packet);
    g_test_add_func("/recordings/garbage", test_garbage_gives_no_packet);
}
