/* Seeded recordings, whose every block is known, through detection and the reader.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/recording/detect.h"
#include "core/recording/reader.h"
#include "tests/core/suites.h"

#include <glib.h>
#include <string.h>

typedef enum {
    CONTENT_RANDOM,
    CONTENT_SMALL,  /* zeros and small numbers, which make false headers */
    CONTENT_STEADY, /* the same again and again, which makes false chains */
    CONTENT_STYLES
} style_t;

typedef struct {
    GRand *random;
    format_t format;
    style_t style;
    bool has_fill;
    GByteArray *file;
    GPtrArray *payloads; /* GBytes */
    GArray *ends;        /* of the units in the file */
} feed_t;

static unsigned below(const feed_t *feed, unsigned limit)
{
    return (unsigned)g_rand_int_range(feed->random, 0, (int)limit);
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

static void put_content(const feed_t *feed, GByteArray *octets, unsigned count)
{
    static const uint8_t lures[] = {0, 0, 0, 7, 48, 34, 11, 14, 25};
    uint8_t *content = add_room(octets, count);
    for (unsigned i = 0; i < count; i++) {
        bool is_lure = feed->style == CONTENT_SMALL && below(feed, 2);
        content[i] = feed->style == CONTENT_STEADY ? lures[(count + i) % sizeof lures]
                     : is_lure                     ? lures[below(feed, sizeof lures)]
                                                   : (uint8_t)below(feed, 256);
    }
}

/* I007/010, 025, 410, 140 and 400; in a report also 020, 040, 070, 220 and 250. */
static void put_cat007_record(const feed_t *feed, GByteArray *octets, unsigned step)
{
    bool is_report = below(feed, 2);
    put(octets, is_report ? 0xff94 : 0xf8, 1 + is_report);
    put(octets, 0x19c9010a + (below(feed, 3) << 16), 4);
    put(octets, is_report ? 4 : 3 * below(feed, 2), 1);
    put(octets, 640000 + step, 3);
    put(octets, step + 1, 2);
    if (is_report) {
        unsigned registers = 1 + below(feed, 4);
        put(octets, 0xa0, 1);
        put_content(feed, octets, 4 + 2 + 3);
        put(octets, registers, 1);
        put_content(feed, octets, 8 * registers);
    }
}

static void put_block(const feed_t *feed, GByteArray *octets, unsigned step, unsigned mix)
{
    static const uint8_t common[] = {7, 48, 34, 62, 21, 1, 2, 8};
    bool is_rare = mix > 1 && !below(feed, 40);
    unsigned category = is_rare ? 8 + below(feed, 248) : step ? common[below(feed, mix)] : 7;
    unsigned station = below(feed, 3);
    unsigned start = octets->len;
    put(octets, category << 16, 3);
    for (unsigned records = 1 + below(feed, 3); records; records--) {
        if (category == 7) {
            put_cat007_record(feed, octets, step);
        } else if (is_rare || category == 8) { /* not even a station */
            put_content(feed, octets, 1 + below(feed, below(feed, 20) ? 30 : 3000));
        } else {
            put(octets, 0xfd0219c9 + station, 4);
            put(octets, 640000 + step + records, 3);
            put_content(feed, octets, below(feed, 40));
        }
    }
    octets->data[start + 1] = (uint8_t)((octets->len - start) >> 8);
    octets->data[start + 2] = (uint8_t)(octets->len - start);
}

/* As the formats' descriptions have it, not by the table that is under test. */
static void put_unit(const feed_t *feed, const GByteArray *blocks, unsigned step)
{
    GByteArray *file = feed->file;
    if (feed->format == FORMAT_FINAL) {
        put(file, (blocks->len + 12) << 16 | 1, 4);
        put(file, 500000 + step, 4);
    } else if (feed->format == FORMAT_ORADIS) {
        put(file, blocks->len + 6, 2);
        put(file, 5000000 + 10 * step, 4);
    } else if (feed->format == FORMAT_RFF) {
        put(file, GUINT32_SWAP_LE_BE(10 * step), 4);
        put(file, GUINT16_SWAP_LE_BE(blocks->len), 2);
    }
    g_byte_array_append(file, blocks->data, blocks->len);
    if (feed->format == FORMAT_FINAL)
        put(file, 0xa5a5a5a5, 4);
    else if (feed->format == FORMAT_GPS)
        put(file, (uint64_t)(640000 + step) << 8, 10);
}

static void add_unit(const feed_t *feed, unsigned step, unsigned mix, unsigned block_count)
{
    GByteArray *blocks = g_byte_array_new();
    while (block_count--)
        put_block(feed, blocks, step, mix);
    put_unit(feed, blocks, step);
    g_ptr_array_add(feed->payloads, g_byte_array_free_to_bytes(blocks));
    g_array_append_val(feed->ends, feed->file->len);
}

static feed_t make_feed(unsigned seed, unsigned count)
{
    feed_t feed = {g_rand_new_with_seed(seed), (format_t)(seed % FORMAT_TEXT), .file = g_byte_array_new(),
                   .payloads = g_ptr_array_new_with_free_func((GDestroyNotify)g_bytes_unref),
                   .ends = g_array_new(false, false, sizeof(unsigned))};
    feed.style = (style_t)below(&feed, CONTENT_STYLES);
    feed.has_fill = !below(&feed, 3);
    const unsigned mix = 1 + below(&feed, 8);
    const bool holds_several = feed.format != FORMAT_RAW && feed.format != FORMAT_GPS && below(&feed, 2);
    if (feed.format == FORMAT_RFF) {
        g_byte_array_append(feed.file, (const uint8_t *)"2026-01-01 01:23:20", 19);
        put(feed.file, 0, 128 - 19);
    }
    for (unsigned i = feed.format == FORMAT_GPS && below(&feed, 2) ? 2200 : 0; i; i--)
        put(feed.file, 0xcd, 1);
    for (unsigned step = 0; step < count; step++) {
        add_unit(&feed, step, mix, holds_several ? 1 + below(&feed, 3) : 1);
        if (feed.has_fill && !below(&feed, 3))
            put(feed.file, 0, 2 + below(&feed, below(&feed, 10) ? 4 : 600) - (step + 1 < count));
        g_array_index(feed.ends, unsigned, step) = feed.file->len;
    }
    return feed;
}

static void free_feed(const feed_t *feed)
{
    g_rand_free(feed->random);
    g_byte_array_unref(feed->file);
    g_ptr_array_unref(feed->payloads);
    g_array_unref(feed->ends);
}

typedef struct {
    span_t rest;
    size_t burst; /* of a pipe that pauses; 0 for a file */
} source_t;

static size_t read_source(supply_t *supply, uint8_t *buffer, size_t room, bool must_wait)
{
    source_t *source = supply->source;
    size_t count = MIN(MIN(room, source->rest.length), !source->burst ? room : must_wait ? source->burst : 0);
    memcpy(buffer, source->rest.data, count);
    source->rest = span_after(source->rest, count);
    supply->is_at_end = !source->rest.length;
    return count;
}

static bool is_never_a_capture(void *file G_GNUC_UNUSED)
{
    return false;
}

typedef struct {
    unsigned kept, invented, flaws;
} outcome_t;

static outcome_t read_feed(const feed_t *feed, size_t burst)
{
    source_t source = {whole_span(feed->file->data, feed->file->len), burst};
    supply_t supply = open_supply(read_source, &source);
    reader_t reader = {.supply = &supply, .clock = &(recording_clock_t){0}};
    file_kind_t kind;
    while (supply.window.length < g_array_index(feed->ends, unsigned, 0))
        wait_for_more(&supply);
    while ((kind = detect_kind(&reader.splitter, supply.window, supply.is_at_end, is_never_a_capture,
                               NULL)) == KIND_UNKNOWN &&
           !supply.is_at_end && supply.window.length < LOOKAHEAD)
        wait_for_more(&supply);
    outcome_t outcome = {0};
    unsigned next = 0;
    recorded_t packet;
    for (read_status_t status; (kind == KIND_RECORDING || kind == KIND_LIKELY_RECORDING) &&
                               (status = read_next(&reader, &packet)) != READ_ENDED;) {
        outcome.flaws += status == READ_SKIPPED && is_damage(reader.skipped.cause);
        if (status != READ_PACKET)
            continue;
        GBytes *payload = g_bytes_new_static(packet.blocks.data, packet.blocks.length);
        unsigned place = next;
        while (place < feed->payloads->len && !g_bytes_equal(payload, feed->payloads->pdata[place]))
            place++;
        g_bytes_unref(payload);
        outcome.flaws += packet.is_misfit || packet.is_malformed;
        outcome.kept += place < feed->payloads->len;
        outcome.invented += place == feed->payloads->len;
        next = place < feed->payloads->len ? place + 1 : next;
    }
    close_supply(&supply);
    return outcome;
}

static void expect(bool holds, unsigned seed, const feed_t *feed, outcome_t outcome)
{
    if (!holds)
        g_test_fail_printf("seed %u", seed);
    if (!holds)
        g_test_message("seed %u, %s, style %d, fill %d: %u of %u kept, %u invented, %u flaws", seed,
                       wrappers[feed->format].name, feed->style, feed->has_fill, outcome.kept,
                       feed->payloads->len, outcome.invented, outcome.flaws);
}

/* `-m thorough` draws twenty times as many. */
static unsigned draws(unsigned usual)
{
    return g_test_thorough() ? 20 * usual : usual;
}

static void test_sound_feeds_come_out_whole(void)
{
    static const unsigned counts[] = {1, 2, 3, 5, 9, 20, 60, 200, 500, 1000, 6000};
    for (unsigned seed = 0; seed < draws(550); seed++) {
        unsigned count = counts[seed % G_N_ELEMENTS(counts)];
        feed_t feed = make_feed(seed, count);
        outcome_t outcome = read_feed(&feed, seed % 4 ? 0 : 1 + below(&feed, 10 * count));
        expect(outcome.kept == count && !outcome.invented && !outcome.flaws, seed, &feed, outcome);
        free_feed(&feed);
    }
}

/* Half of these files have no header, so their times are checked. They are busy or idle, and some consist of
 * short pieces that were joined in any order. */
static void test_gps_is_read_at_any_pace(void)
{
    static const unsigned longest_pauses[] = {2, 128, 128 * 30, 128 * 3600 * 3};
    const unsigned span = 128 * 3600 * 22;
    for (unsigned seed = 0; seed < draws(600); seed++) {
        feed_t feed = make_feed(seed * FORMAT_TEXT + FORMAT_GPS, 0);
        const unsigned count = 9 + below(&feed, 200);
        const unsigned mix = 1 + below(&feed, 8);
        for (unsigned step = 0; feed.payloads->len < count;) {
            add_unit(&feed, step, mix, 1);
            step +=
                seed % 3 || below(&feed, 20) ? below(&feed, longest_pauses[seed % 4]) : below(&feed, span);
            step %= span;
        }
        outcome_t outcome = read_feed(&feed, 0);
        expect(outcome.kept == count && !outcome.invented && !outcome.flaws, seed, &feed, outcome);
        free_feed(&feed);
    }
}

/* A few such units hold blocks enough to pass for a raw feed with damage between them. */
static void test_a_live_feed_of_full_units_keeps_its_wrapper(void)
{
    const unsigned count = 8;
    for (unsigned seed = 0; seed < draws(200); seed++) {
        feed_t feed = make_feed(seed * FORMAT_TEXT + (seed % 2 ? FORMAT_FINAL : FORMAT_ORADIS), 0);
        for (unsigned step = 0; step < count; step++)
            add_unit(&feed, step, 3, 2 + below(&feed, 8));
        outcome_t outcome = read_feed(&feed, 1 + below(&feed, 1000));
        expect(outcome.kept == count && !outcome.invented && !outcome.flaws, seed, &feed, outcome);
        free_feed(&feed);
    }
}

/* Where the fill before an odd block ends is not known until more has come, and that is no damage. */
static void test_a_live_feed_with_fill_and_odd_blocks(void)
{
    const unsigned count = 200;
    for (unsigned seed = 0; seed < draws(60); seed++) {
        feed_t feed = make_feed(seed * FORMAT_TEXT + FORMAT_RFF, 0);
        feed.style = CONTENT_STEADY;
        for (unsigned step = 0; step < count; step++) {
            put(feed.file, 0, step && below(&feed, 2) ? 1 + below(&feed, 4) : 0);
            add_unit(&feed, step, 8, 1);
        }
        outcome_t outcome = read_feed(&feed, 1 + below(&feed, 3000));
        expect(outcome.kept == count && !outcome.invented && !outcome.flaws, seed, &feed, outcome);
        free_feed(&feed);
    }
}

static void put_intruder(const feed_t *feed, GByteArray *octets, unsigned kind)
{
    static const char line[] = "Jan  1 12:00:00 recorder: disk nearly full\n";
    unsigned length = 8000 + below(feed, below(feed, 8) ? 8000 : 400000);
    uint8_t *intruder = add_room(octets, length);
    for (unsigned i = 0; i < length; i++) {
        const unsigned choices[] = {kind ? 0 : below(feed, 256), 0xff, (uint8_t)line[i % (sizeof line - 1)],
                                    0xdeadbeef >> i % 4 * 8};
        intruder[i] = (uint8_t)choices[kind];
    }
    put(octets, 0xff, 1);
}

/* Noise, erased memory, a log or a pattern, after a unit. Only that unit's neighbours may be doubted. */
static void test_intruders_yield_no_packet(void)
{
    const unsigned count = 300;
    for (unsigned seed = 0; seed < draws(100); seed++) {
        feed_t feed = make_feed(seed, count);
        unsigned place = g_array_index(feed.ends, unsigned, seed % 3 ? 50 + below(&feed, 200) : count - 1);
        GByteArray *file = g_byte_array_append(g_byte_array_new(), feed.file->data, place);
        put_intruder(&feed, file, seed % 4);
        g_byte_array_append(file, feed.file->data + place, feed.file->len - place);
        g_byte_array_unref(feed.file);
        feed.file = file;
        outcome_t outcome = read_feed(&feed, 0);
        expect(outcome.kept >= count - 4 && !outcome.invented && outcome.flaws, seed, &feed, outcome);
        free_feed(&feed);
    }
}

/* Any two octets announce a frame, which the end of the file may then seem to cut. */
static void test_noise_after_the_last_final_frame_yields_no_packet(void)
{
    const unsigned count = 20;
    for (unsigned seed = 0; seed < draws(200); seed++) {
        feed_t feed = make_feed(seed * FORMAT_TEXT + FORMAT_FINAL, count);
        feed.style = CONTENT_RANDOM;
        put_content(&feed, feed.file, 8000);
        outcome_t outcome = read_feed(&feed, 0);
        expect(outcome.kept == count && !outcome.invented && outcome.flaws, seed, &feed, outcome);
        free_feed(&feed);
    }
}

/* The last octet of a FINAL frame and the length of the next also make a block header, and so on to the end.
 */
static void test_a_late_start_keeps_the_format(void)
{
    const unsigned count = 60;
    unsigned misled = 0;
    for (unsigned seed = 0; seed < draws(100); seed++) {
        feed_t feed = make_feed(seed, count);
        const unsigned second = g_array_index(feed.ends, unsigned, 0);
        const unsigned header = feed.format == FORMAT_RFF ? 128 : 0;
        const unsigned left = 1 + seed / FORMAT_TEXT % 4;
        g_byte_array_remove_range(feed.file, header, second - left - header);
        g_array_index(feed.ends, unsigned, 0) = header + left;
        outcome_t outcome = read_feed(&feed, 0);
        expect(outcome.kept >= count - 5, seed, &feed, outcome);
        misled += outcome.invented > 0;
        free_feed(&feed);
    }
    g_assert_cmpuint(misled, <=, draws(100) / 500);
}

void add_recording_tests(void)
{
    g_test_add_func("/recordings/a-late-start-keeps-the-format", test_a_late_start_keeps_the_format);
    g_test_add_func("/recordings/sound-feeds-come-out-whole", test_sound_feeds_come_out_whole);
    g_test_add_func("/recordings/gps-at-any-pace", test_gps_is_read_at_any_pace);
    g_test_add_func("/recordings/live-full-units", test_a_live_feed_of_full_units_keeps_its_wrapper);
    g_test_add_func("/recordings/live-fill", test_a_live_feed_with_fill_and_odd_blocks);
    g_test_add_func("/recordings/noise-after-final", test_noise_after_the_last_final_frame_yields_no_packet);
    g_test_add_func("/recordings/intruders-yield-no-packet", test_intruders_yield_no_packet);
}
