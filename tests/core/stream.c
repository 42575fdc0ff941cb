/* Tests the reassembly of TCP streams. Each seed gives a stream whose blocks are known. The simulated
 * captures begin anywhere, and lose, repeat and reorder segments.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/stream/stream.h"
#include "tests/core/suites.h"

#include <string.h>

#define MOST_OCTETS 16384
#define BLOCKS 48

typedef enum {
    ONLY_CAT007,
    MIXED,
    ONLY_OTHERS,
    NESTED, /* Each SPF holds a complete CAT007 block. */
} stream_content_t;

typedef struct {
    GRand *random;
    uint32_t first_sequence;
    bool has_handshake;
    uint8_t sent[MOST_OCTETS];
    bool is_captured[MOST_OCTETS];
    unsigned starts[BLOCKS + 1];
    unsigned times_emitted[BLOCKS];
    unsigned false_blocks, skipped;
    int64_t missing;
    tcp_stream_t *stream;
} test_stream_t;

static const uint8_t acknowledge[] = {7, 0, 14, 0xf8, 25, 201, 1, 10, 0, 1, 2, 3, 0, 9};

static unsigned draw(const test_stream_t *test, unsigned least, unsigned most)
{
    return (unsigned)g_rand_int_range(test->random, (int)least, (int)most + 1);
}

/* Real items have many small numbers, and those are what makes a false header fit. */
static uint8_t *put_noise(const test_stream_t *test, uint8_t *out, unsigned count)
{
    while (count--)
        *out++ = (uint8_t)(draw(test, 0, 2) ? draw(test, 0, 255) : draw(test, 0, 1) * draw(test, 0, 40));
    return out;
}

static uint8_t *close_block(uint8_t *start, unsigned category, uint8_t *end)
{
    start[0] = (uint8_t)category;
    start[1] = (uint8_t)((end - start) >> 8);
    start[2] = (uint8_t)(end - start);
    return end;
}

/* Writes a block of target reports with I007/010, 025, 410, 140, 400 and 040. Some also have an SPF, which is
 * FRN 34. */
static uint8_t *put_cat007(const test_stream_t *test, uint8_t *start, bool may_nest)
{
    uint8_t *out = start + 3;
    for (unsigned records = draw(test, 1, 4); records; records--) {
        bool has_spf = !draw(test, 0, 3);
        const uint8_t head[] = {0xfb, 1, 1, 1, 0x04};
        size_t fspec = has_spf ? sizeof head : 1;
        memcpy(out, head, fspec);
        out[0] &= has_spf ? 0xff : 0xfe;
        out = put_noise(test, out + fspec, 4);
        *out++ = 4;
        out = put_noise(test, out, 3 + 2 + 4);
        if (has_spf) {
            uint8_t *length = out;
            out = put_noise(test, out + 1, draw(test, 0, 30));
            if (may_nest)
                out = (uint8_t *)memcpy(out, acknowledge, sizeof acknowledge) + sizeof acknowledge;
            *length = (uint8_t)(out - length);
        }
    }
    return close_block(start, 7, out);
}

static uint8_t *put_other(const test_stream_t *test, uint8_t *start)
{
    start[3] = 0xf0;
    return close_block(start, draw(test, 0, 1) ? 34 : 48, put_noise(test, start + 4, draw(test, 6, 90)));
}

static void take_emitted(const stream_block_t *emitted, void *user_data)
{
    test_stream_t *test = user_data;
    unsigned start = (uint32_t)emitted->place - test->first_sequence;
    g_assert_cmpmem(emitted->span.data, emitted->span.captured, test->sent + start, emitted->span.captured);
    if (emitted->kind == STREAM_SKIPPED) {
        test->skipped++;
        return;
    }
    for (unsigned i = 0; i < BLOCKS; i++) {
        if (test->starts[i] == start && test->starts[i + 1] == start + emitted->span.length) {
            test->times_emitted[i]++;
            return;
        }
    }
    test->false_blocks++;
}

static void note_hole(const hole_change_t *change, void *user_data)
{
    test_stream_t *test = user_data;
    test->missing += (int64_t)change->opened - change->filled;
}

static test_stream_t *new_test_stream(unsigned seed, stream_content_t content)
{
    test_stream_t *test = g_new0(test_stream_t, 1);
    test->random = g_rand_new_with_seed(seed);
    test->first_sequence = seed % 2 ? g_rand_int(test->random) : 0U - draw(test, 1, 2000);
    test->has_handshake = seed % 5 < 2;
    uint8_t *out = test->sent;
    for (unsigned i = 0; i < BLOCKS; i++) {
        bool is_other = content == ONLY_OTHERS || (content != ONLY_CAT007 && !draw(test, 0, 2));
        out = is_other ? put_other(test, out) : put_cat007(test, out, content == NESTED);
        test->starts[i + 1] = (unsigned)(out - test->sent);
    }
    return test;
}

/* Makes a stream in which every CAT007 block has the source and destination of `acknowledge`. */
static test_stream_t *new_test_stream_on_one_link(unsigned seed)
{
    test_stream_t *test = new_test_stream(seed, MIXED);
    for (unsigned i = 0; i < BLOCKS; i++) {
        uint8_t *block = test->sent + test->starts[i];
        if (block[0] == 7)
            memcpy(block + (block[3] & 1 ? 8 : 4), acknowledge + 4, 4);
    }
    return test;
}

static void free_test_stream(test_stream_t *test)
{
    stream_free(test->stream);
    g_rand_free(test->random);
    g_free(test);
}

static void capture(test_stream_t *test, unsigned start, unsigned end)
{
    if (!test->stream) {
        test->stream =
            stream_new(test->first_sequence + start, &(stream_sink_t){take_emitted, note_hole, test});
        if (test->has_handshake)
            stream_mark_start(test->stream);
    }
    size_t fresh = 0;
    for (unsigned i = start; i < end; i++)
        fresh += !test->is_captured[i];
    memset(test->is_captured + start, true, end - start);
    span_t payload = whole_span(test->sent + start, end - start);
    g_assert_cmpuint(stream_add(test->stream, test->first_sequence + start, payload, 1), ==, fresh);
}

/* Style 0 puts one block in a segment, and style 1 several. Styles 2 and 3 ignore the blocks, and make short
 * and long segments. */
static unsigned segment_end(const test_stream_t *test, unsigned start, unsigned style)
{
    unsigned size = draw(test, 1, style == 2 ? 12 : 400);
    if (style >= 2)
        return MIN(start + size, test->starts[BLOCKS]);
    unsigned block = 0;
    while (test->starts[block] <= start)
        block++;
    unsigned more = style ? draw(test, 1, 9) : 0;
    return test->starts[MIN(block + more, BLOCKS)];
}

static void capture_from(test_stream_t *test, unsigned start, unsigned style)
{
    for (unsigned end; start < test->starts[BLOCKS]; start = end) {
        end = segment_end(test, start, style);
        capture(test, start, end);
    }
}

/* Checks that every completely captured CAT007 block was emitted, and that no block was emitted twice. */
static void check_nothing_is_lost(const test_stream_t *test)
{
    for (unsigned i = 0; i < BLOCKS; i++) {
        bool is_whole =
            !memchr(test->is_captured + test->starts[i], false, test->starts[i + 1] - test->starts[i]);
        g_assert_cmpuint(test->times_emitted[i], <=, is_whole);
        if (test->sent[test->starts[i]] == 7)
            g_assert_cmpuint(test->times_emitted[i], ==, is_whole);
    }
}

static void check_all_blocks_are_emitted(const test_stream_t *test)
{
    for (unsigned i = 0; i < BLOCKS; i++)
        g_assert_cmpuint(test->times_emitted[i], ==, 1);
    g_assert_cmpint(test->false_blocks + test->skipped + test->missing, ==, 0);
}

static void test_valid_streams_give_every_block(void)
{
    for (unsigned seed = 0; seed < 800; seed++) {
        test_stream_t *test = new_test_stream(seed, (stream_content_t)(seed / 4 % 4));
        capture_from(test, 0, seed % 4);
        check_all_blocks_are_emitted(test);
        free_test_stream(test);
    }
}

/* With small segments, many false chains fit inside the first block before it is complete. */
static void test_a_slow_start_without_cat007_gives_no_false_block(void)
{
    for (unsigned seed = 0; seed < 3000; seed++) {
        test_stream_t *test = new_test_stream(seed, ONLY_OTHERS);
        for (unsigned start = 0, end; start < test->starts[3]; start = end) {
            end = segment_end(test, start, 2);
            capture(test, start, end);
        }
        g_assert_cmpuint(test->false_blocks + test->skipped, ==, 0);
        free_test_stream(test);
    }
}

/* This CAT007 block lacks I007/400, so it is not a sync point. It must still be emitted as soon as it is
 * complete. */
static void test_a_false_first_header_holds_back_no_cat007(void)
{
    static const uint8_t sent[] = {85, 6, 0, 85, 85, 7, 0, 12, 0xf0, 25, 201, 1, 10, 0, 1, 2, 3};
    test_stream_t *test = new_test_stream(2, ONLY_OTHERS);
    memcpy(test->sent, sent, sizeof sent);
    test->starts[1] = 5;
    test->starts[2] = sizeof sent;
    capture(test, 0, 5);
    capture(test, 5, sizeof sent);
    g_assert_cmpuint(test->times_emitted[1], ==, 1);
    free_test_stream(test);
}

/* Copies a CAT007 block into the first block from number `host` on that has room for it. Returns the place of
 * the copy. */
static unsigned put_lookalike(test_stream_t *test, unsigned host)
{
    while (test->starts[host + 1] - test->starts[host] < 4 + sizeof acknowledge)
        host++;
    unsigned place = draw(test, test->starts[host] + 4, test->starts[host + 1] - sizeof acknowledge);
    memcpy(test->sent + place, acknowledge, sizeof acknowledge);
    return place;
}

/* In a stream without CAT007, the content of a block may look like CAT007 by chance. */
static void test_a_lookalike_in_another_category_is_content(void)
{
    for (unsigned seed = 0; seed < 200; seed++) {
        test_stream_t *test = new_test_stream(seed, ONLY_OTHERS);
        unsigned place = put_lookalike(test, BLOCKS / 2), start = 0;
        if (seed % 4 >= 2) { /* A segment begins with the lookalike, whose LEN is wrong. */
            test->sent[place + 1] = 0x7f;
            for (unsigned i = 0; test->starts[i] < place; i++)
                capture(test, test->starts[i], MIN(test->starts[i + 1], place));
            start = place;
        }
        capture_from(test, start, seed % 2);
        check_all_blocks_are_emitted(test);
        free_test_stream(test);
    }
}

/* Early in the stream, a segment begins with 07, a wrong LEN and what looks like a record. */
static void test_a_segment_that_begins_like_cat007_is_content(void)
{
    for (unsigned seed = 0; seed < 600; seed++) {
        test_stream_t *test = new_test_stream(seed, ONLY_OTHERS);
        test->has_handshake = true;
        unsigned place = put_lookalike(test, seed / 4 % 4);
        test->sent[place + 1] = 0x44;
        for (unsigned start = 0, end; start < place; start = end) {
            end = segment_end(test, start, seed % 4);
            end = MIN(end, place);
            capture(test, start, end);
        }
        capture(test, place, place + sizeof acknowledge);
        capture_from(test, place + sizeof acknowledge, seed % 4);
        check_all_blocks_are_emitted(test);
        free_test_stream(test);
    }
}

static void test_a_confirmed_start_is_trusted_in_small_segments(void)
{
    for (unsigned seed = 0; seed < 600; seed++) {
        test_stream_t *test = new_test_stream(seed, ONLY_OTHERS);
        test->has_handshake = true;
        put_lookalike(test, draw(test, 8, BLOCKS / 2));
        capture_from(test, 0, 2);
        check_all_blocks_are_emitted(test);
        free_test_stream(test);
    }
}

/* The radar's other categories begin their records with the same SAC/SIC, and an SPF may hold a copy of a
 * block. */
static void test_the_same_radars_other_blocks_are_not_split(void)
{
    for (unsigned seed = 0; seed < 200; seed++) {
        test_stream_t *test = new_test_stream_on_one_link(seed);
        unsigned host = BLOCKS - 1;
        while (test->sent[test->starts[host]] == 7 ||
               test->starts[host + 1] - test->starts[host] < 4 + sizeof acknowledge)
            host--;
        uint8_t *inner = test->sent + test->starts[host + 1] - sizeof acknowledge;
        memcpy(inner, acknowledge, sizeof acknowledge);
        /* With another value in I007/025, as a time of day would give, any segment size must work. */
        if (seed % 4 >= 2)
            inner[6] = 0x35;
        capture_from(test, 0, seed % 4);
        check_all_blocks_are_emitted(test);
        free_test_stream(test);
    }
}

static void test_every_starting_point(void)
{
    unsigned count = 0, misled = 0;
    for (unsigned seed = 0; seed < 40; seed++) {
        for (unsigned start = 1, end = 2; start < end; start++, count++) {
            test_stream_t *test = new_test_stream(seed, (stream_content_t)(seed / 4 % 2));
            end = test->starts[2];
            capture_from(test, start, seed % 4);
            check_nothing_is_lost(test);
            misled += test->false_blocks > 0;
            free_test_stream(test);
        }
    }
    g_test_message("%u of %u starts showed a false block", misled, count);
    g_assert_cmpuint(misled, <, count / 100);
}

/* Captures a stream with lost and repeated segments. A retransmission has other boundaries, and overlaps what
 * was already captured. */
static void capture_with_losses(test_stream_t *test, unsigned style, bool loses_for_good)
{
    unsigned total = test->starts[BLOCKS], late[MOST_OCTETS / 4][2], late_count = 0;
    for (unsigned start = 0, end; start < total || late_count; start = end) {
        end = start < total ? segment_end(test, start, style) : total;
        unsigned choice = start == 0 || end == total ? 20 : draw(test, 0, 20);
        if (choice < 3)
            memcpy(late[late_count++], (unsigned[]){start, end}, sizeof *late);
        if (start < total && choice > 1 && (choice != 3 || !loses_for_good))
            capture(test, start, end);
        if (late_count && !draw(test, 0, 3)) {
            unsigned *chosen = late[draw(test, 0, late_count - 1)];
            unsigned middle = draw(test, chosen[0], chosen[1]), more = draw(test, 0, 1) * draw(test, 0, 50);
            capture(test, middle, MIN(chosen[1] + more, end));
            capture(test, chosen[0] - MIN(more, chosen[0]), middle);
            memmove(chosen, late[--late_count], sizeof *late);
        }
    }
}

static void test_losses(const void *loses_for_good)
{
    unsigned misled = 0, count = 1200;
    for (unsigned seed = 0; seed < count; seed++) {
        test_stream_t *test = new_test_stream(seed, (stream_content_t)(seed / 4 % 3));
        capture_with_losses(test, seed % 4, loses_for_good);
        check_nothing_is_lost(test);
        int64_t missing = 0;
        for (unsigned i = 0; i < test->starts[BLOCKS]; i++)
            missing += !test->is_captured[i];
        g_assert_cmpint(test->missing, ==, missing);
        for (unsigned i = 0; i < BLOCKS && !loses_for_good && !test->false_blocks; i++)
            g_assert_cmpuint(test->times_emitted[i], ==, 1);
        misled += test->false_blocks > 0;
        free_test_stream(test);
    }
    g_test_message("%u of %u captures showed a false block", misled, count);
    g_assert_cmpuint(misled, <, count / 50);
}

static void test_a_wrong_len_costs_no_other_block(void)
{
    for (unsigned seed = 0; seed < 600; seed++) {
        test_stream_t *test = new_test_stream(seed, (stream_content_t)(seed / 4 % 2));
        unsigned broken = draw(test, 0, BLOCKS - 10);
        while (test->sent[test->starts[broken]] != 7)
            broken++;
        test->sent[test->starts[broken] + draw(test, 1, 2)] ^= (uint8_t)draw(test, 1, 255);
        capture_from(test, 0, seed % 4);
        test->is_captured[test->starts[broken]] = false;
        test->times_emitted[broken] = 0;
        check_nothing_is_lost(test);
        free_test_stream(test);
    }
}

static void test_a_huge_len_of_another_category_costs_no_record(void)
{
    for (unsigned seed = 0; seed < 200; seed++) {
        test_stream_t *test = new_test_stream(seed, MIXED);
        unsigned broken = BLOCKS - 20;
        while (broken && test->sent[test->starts[broken]] == 7)
            broken--;
        test->sent[test->starts[broken] + 1] = (uint8_t)draw(test, 16, 255);
        capture_from(test, 0, seed % 4);
        check_nothing_is_lost(test);
        g_assert_cmpuint(test->skipped, >, 0);
        free_test_stream(test);
    }
}

/* A CAT007 block must not be delayed either, because it gets the time of the packet in which it is shown. */
static void test_a_wrong_len_of_another_category_holds_back_no_known_sender(void)
{
    for (unsigned seed = 0; seed < 600; seed++) {
        test_stream_t *test = new_test_stream_on_one_link(seed);
        unsigned broken = BLOCKS - 10;
        while (test->sent[test->starts[broken]] == 7)
            broken--;
        const unsigned bit = draw(test, 0, 15);
        uint8_t *header = test->sent + test->starts[broken];
        header[1 + bit / 8] ^= 1 << bit % 8;
        /* A wrong LEN that ends exactly with a later block cannot be detected, so it is changed by one. */
        for (unsigned i = broken + 2; i <= BLOCKS; i++)
            header[2] ^= test->starts[i] == test->starts[broken] + 256U * header[1] + header[2];
        for (unsigned start = 0, end; start < test->starts[BLOCKS]; start = end) {
            end = segment_end(test, start, seed % 2);
            capture(test, start, end);
            check_nothing_is_lost(test);
        }
        free_test_stream(test);
    }
}

/* Every block has an unknown message type in I007/410, as if the sender used another edition. */
static void test_a_stream_of_broken_blocks_is_shown(void)
{
    unsigned misled = 0, count = 400;
    for (unsigned seed = 0; seed < count; seed++) {
        test_stream_t *test = new_test_stream(seed, ONLY_CAT007);
        for (unsigned i = 0; i < BLOCKS; i++) {
            uint8_t *fspec = test->sent + test->starts[i] + 3;
            fspec[(*fspec & 1 ? 5 : 1) + 4] = 99;
        }
        capture_from(test, 0, seed % 4);
        for (unsigned i = 0; i < BLOCKS && !test->false_blocks; i++)
            g_assert_cmpuint(test->times_emitted[i], ==, 1);
        misled += test->false_blocks > 0;
        free_test_stream(test);
    }
    g_assert_cmpuint(misled, <, count / 50);
}

/* The capture has more holes than the stream remembers, and then all octets are sent again. */
static void test_no_block_comes_twice_after_holes_are_given_up(void)
{
    test_stream_t *test = new_test_stream(1, ONLY_CAT007);
    unsigned total = test->starts[BLOCKS];
    g_assert_cmpuint(total, >, 2 * 1024 + test->starts[3]);
    capture(test, 0, test->starts[1]);
    for (unsigned start = test->starts[1] + 1; start < total; start += 2)
        capture(test, start, start + 1);
    stream_add(test->stream, test->first_sequence, whole_span(test->sent, total), 2);
    g_assert_cmpuint(test->times_emitted[0], ==, 1);
    g_assert_cmpuint(test->times_emitted[1], ==, 0);
    g_assert_cmpuint(test->times_emitted[BLOCKS - 1], ==, 1);
    g_assert_cmpint(test->missing, >, 0);
    free_test_stream(test);
}

void add_stream_tests(void)
{
    g_test_add_func("/stream/valid", test_valid_streams_give_every_block);
    g_test_add_func("/stream/slow-start", test_a_slow_start_without_cat007_gives_no_false_block);
    g_test_add_func("/stream/false-first-header", test_a_false_first_header_holds_back_no_cat007);
    g_test_add_func("/stream/lookalike", test_a_lookalike_in_another_category_is_content);
    g_test_add_func("/stream/segment-like-cat007", test_a_segment_that_begins_like_cat007_is_content);
    g_test_add_func("/stream/confirmed-start", test_a_confirmed_start_is_trusted_in_small_segments);
    g_test_add_func("/stream/same-radar", test_the_same_radars_other_blocks_are_not_split);
    g_test_add_func("/stream/every-starting-point", test_every_starting_point);
    g_test_add_data_func("/stream/sent-again", NULL, test_losses);
    g_test_add_data_func("/stream/never-sent-again", "", test_losses);
    g_test_add_func("/stream/wrong-len", test_a_wrong_len_costs_no_other_block);
    g_test_add_func("/stream/huge-len", test_a_huge_len_of_another_category_costs_no_record);
    g_test_add_func("/stream/known-sender", test_a_wrong_len_of_another_category_holds_back_no_known_sender);
    g_test_add_func("/stream/all-broken", test_a_stream_of_broken_blocks_is_shown);
    g_test_add_func("/stream/many-holes", test_no_block_comes_twice_after_holes_are_given_up);
}
