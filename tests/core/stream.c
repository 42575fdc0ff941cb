/* Seeded streams, whose blocks are known, through captures that begin anywhere and lose, repeat and reorder
 * segments.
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
    NESTED, /* an SPF may hold a block */
} content_t;

typedef struct {
    GRand *random;
    uint32_t first_sequence;
    bool has_handshake;
    uint8_t sent[MOST_OCTETS];
    bool is_captured[MOST_OCTETS];
    unsigned starts[BLOCKS + 1];
    unsigned times_given[BLOCKS];
    unsigned false_blocks, skipped;
    int64_t missing;
    stream_t *stream;
} trial_t;

static const uint8_t acknowledge[] = {7, 0, 14, 0xf8, 25, 201, 1, 10, 0, 1, 2, 3, 0, 9};

static unsigned draw(const trial_t *trial, unsigned least, unsigned most)
{
    return (unsigned)g_rand_int_range(trial->random, (int)least, (int)most + 1);
}

/* Small numbers abound in real items, and they are what makes a false header fit. */
static uint8_t *put_noise(const trial_t *trial, uint8_t *out, unsigned count)
{
    while (count--)
        *out++ = (uint8_t)(draw(trial, 0, 2) ? draw(trial, 0, 255) : draw(trial, 0, 1) * draw(trial, 0, 40));
    return out;
}

static uint8_t *close_block(uint8_t *start, unsigned category, uint8_t *end)
{
    start[0] = (uint8_t)category;
    start[1] = (uint8_t)((end - start) >> 8);
    start[2] = (uint8_t)(end - start);
    return end;
}

/* Target reports with I007/010, 025, 410, 140, 400 and 040, and perhaps an SPF, which is FRN 34. */
static uint8_t *put_cat007(const trial_t *trial, uint8_t *start, bool may_nest)
{
    uint8_t *out = start + 3;
    for (unsigned records = draw(trial, 1, 4); records; records--) {
        bool has_spf = !draw(trial, 0, 3);
        const uint8_t head[] = {0xfb, 1, 1, 1, 0x04};
        size_t fspec = has_spf ? sizeof head : 1;
        memcpy(out, head, fspec);
        out[0] &= has_spf ? 0xff : 0xfe;
        out = put_noise(trial, out + fspec, 4);
        *out++ = 4;
        out = put_noise(trial, out, 3 + 2 + 4);
        if (has_spf) {
            uint8_t *length = out;
            out = put_noise(trial, out + 1, draw(trial, 0, 30));
            if (may_nest)
                out = (uint8_t *)memcpy(out, acknowledge, sizeof acknowledge) + sizeof acknowledge;
            *length = (uint8_t)(out - length);
        }
    }
    return close_block(start, 7, out);
}

static uint8_t *put_other(const trial_t *trial, uint8_t *start)
{
    start[3] = 0xf0;
    return close_block(start, draw(trial, 0, 1) ? 34 : 48, put_noise(trial, start + 4, draw(trial, 6, 90)));
}

static void take_slice(const slice_t *slice, void *user_data)
{
    trial_t *trial = user_data;
    unsigned start = (uint32_t)slice->place - trial->first_sequence;
    g_assert_cmpmem(slice->span.data, slice->span.captured, trial->sent + start, slice->span.captured);
    if (slice->kind == SLICE_SKIPPED) {
        trial->skipped++;
        return;
    }
    for (unsigned i = 0; i < BLOCKS; i++) {
        if (trial->starts[i] == start && trial->starts[i + 1] == start + slice->span.length) {
            trial->times_given[i]++;
            return;
        }
    }
    trial->false_blocks++;
}

static void note_hole(const hole_change_t *change, void *user_data)
{
    trial_t *trial = user_data;
    trial->missing += (int64_t)change->opened - change->filled;
}

static trial_t *new_trial(unsigned seed, content_t content)
{
    trial_t *trial = g_new0(trial_t, 1);
    trial->random = g_rand_new_with_seed(seed);
    trial->first_sequence = seed % 2 ? g_rand_int(trial->random) : 0U - draw(trial, 1, 2000);
    trial->has_handshake = seed % 5 < 2;
    uint8_t *out = trial->sent;
    for (unsigned i = 0; i < BLOCKS; i++) {
        bool is_other = content == ONLY_OTHERS || (content != ONLY_CAT007 && !draw(trial, 0, 2));
        out = is_other ? put_other(trial, out) : put_cat007(trial, out, content == NESTED);
        trial->starts[i + 1] = (unsigned)(out - trial->sent);
    }
    return trial;
}

/* Each CAT007 block has the stations of `acknowledge`. */
static trial_t *new_trial_on_one_link(unsigned seed)
{
    trial_t *trial = new_trial(seed, MIXED);
    for (unsigned i = 0; i < BLOCKS; i++) {
        uint8_t *block = trial->sent + trial->starts[i];
        if (block[0] == 7)
            memcpy(block + (block[3] & 1 ? 8 : 4), acknowledge + 4, 4);
    }
    return trial;
}

static void free_trial(trial_t *trial)
{
    stream_free(trial->stream);
    g_rand_free(trial->random);
    g_free(trial);
}

static void capture(trial_t *trial, unsigned start, unsigned end)
{
    if (!trial->stream) {
        trial->stream =
            stream_new(trial->first_sequence + start, &(stream_sink_t){take_slice, note_hole, trial});
        if (trial->has_handshake)
            stream_mark_start(trial->stream);
    }
    size_t fresh = 0;
    for (unsigned i = start; i < end; i++)
        fresh += !trial->is_captured[i];
    memset(trial->is_captured + start, true, end - start);
    span_t payload = whole_span(trial->sent + start, end - start);
    g_assert_cmpuint(stream_add(trial->stream, trial->first_sequence + start, payload, 1), ==, fresh);
}

/* By style: one block to a segment, many, or cut without regard to blocks, finely or coarsely. */
static unsigned segment_end(const trial_t *trial, unsigned start, unsigned style)
{
    unsigned size = draw(trial, 1, style == 2 ? 12 : 400);
    if (style >= 2)
        return MIN(start + size, trial->starts[BLOCKS]);
    unsigned block = 0;
    while (trial->starts[block] <= start)
        block++;
    unsigned more = style ? draw(trial, 1, 9) : 0;
    return trial->starts[MIN(block + more, BLOCKS)];
}

static void capture_from(trial_t *trial, unsigned start, unsigned style)
{
    for (unsigned end; start < trial->starts[BLOCKS]; start = end) {
        end = segment_end(trial, start, style);
        capture(trial, start, end);
    }
}

/* Every CAT007 block that was captured whole is given, and no block twice. */
static void check_nothing_is_lost(const trial_t *trial)
{
    for (unsigned i = 0; i < BLOCKS; i++) {
        bool is_whole =
            !memchr(trial->is_captured + trial->starts[i], false, trial->starts[i + 1] - trial->starts[i]);
        g_assert_cmpuint(trial->times_given[i], <=, is_whole);
        if (trial->sent[trial->starts[i]] == 7)
            g_assert_cmpuint(trial->times_given[i], ==, is_whole);
    }
}

static void check_it_is_left_alone(const trial_t *trial)
{
    for (unsigned i = 0; i < BLOCKS; i++)
        g_assert_cmpuint(trial->times_given[i], ==, 1);
    g_assert_cmpint(trial->false_blocks + trial->skipped + trial->missing, ==, 0);
}

static void test_sound_streams_are_left_alone(void)
{
    for (unsigned seed = 0; seed < 800; seed++) {
        trial_t *trial = new_trial(seed, (content_t)(seed / 4 % 4));
        capture_from(trial, 0, seed % 4);
        check_it_is_left_alone(trial);
        free_trial(trial);
    }
}

/* Small segments offer many chains inside the first block, before that has all come. */
static void test_a_slow_start_without_cat007_is_left_alone(void)
{
    for (unsigned seed = 0; seed < 3000; seed++) {
        trial_t *trial = new_trial(seed, ONLY_OTHERS);
        for (unsigned start = 0, end; start < trial->starts[3]; start = end) {
            end = segment_end(trial, start, 2);
            capture(trial, start, end);
        }
        g_assert_cmpuint(trial->false_blocks + trial->skipped, ==, 0);
        free_trial(trial);
    }
}

/* Without I007/400 it is no anchor, but it is shown as soon as it has come. */
static void test_a_false_first_header_holds_back_no_cat007(void)
{
    static const uint8_t sent[] = {85, 6, 0, 85, 85, 7, 0, 12, 0xf0, 25, 201, 1, 10, 0, 1, 2, 3};
    trial_t *trial = new_trial(2, ONLY_OTHERS);
    memcpy(trial->sent, sent, sizeof sent);
    trial->starts[1] = 5;
    trial->starts[2] = sizeof sent;
    capture(trial, 0, 5);
    capture(trial, 5, sizeof sent);
    g_assert_cmpuint(trial->times_given[1], ==, 1);
    free_trial(trial);
}

/* Returns where the lookalike lies: in the first block from `host` on that has room for it. */
static unsigned put_lookalike(trial_t *trial, unsigned host)
{
    while (trial->starts[host + 1] - trial->starts[host] < 4 + sizeof acknowledge)
        host++;
    unsigned place = draw(trial, trial->starts[host] + 4, trial->starts[host + 1] - sizeof acknowledge);
    memcpy(trial->sent + place, acknowledge, sizeof acknowledge);
    return place;
}

/* As chance does now and then, it puts what looks like CAT007 into a block of a stream that has none. */
static void test_a_lookalike_in_another_category_is_content(void)
{
    for (unsigned seed = 0; seed < 200; seed++) {
        trial_t *trial = new_trial(seed, ONLY_OTHERS);
        unsigned place = put_lookalike(trial, BLOCKS / 2), start = 0;
        if (seed % 4 >= 2) { /* a segment begins with it, and its LEN leads nowhere */
            trial->sent[place + 1] = 0x7f;
            for (unsigned i = 0; trial->starts[i] < place; i++)
                capture(trial, trial->starts[i], MIN(trial->starts[i + 1], place));
            start = place;
        }
        capture_from(trial, start, seed % 2);
        check_it_is_left_alone(trial);
        free_trial(trial);
    }
}

/* The segment begins with 07 and what passes for a record, early in the stream. Its LEN leads nowhere. */
static void test_a_segment_that_begins_like_cat007_is_content(void)
{
    for (unsigned seed = 0; seed < 600; seed++) {
        trial_t *trial = new_trial(seed, ONLY_OTHERS);
        trial->has_handshake = true;
        unsigned place = put_lookalike(trial, seed / 4 % 4);
        trial->sent[place + 1] = 0x44;
        for (unsigned start = 0, end; start < place; start = end) {
            end = segment_end(trial, start, seed % 4);
            end = MIN(end, place);
            capture(trial, start, end);
        }
        capture(trial, place, place + sizeof acknowledge);
        capture_from(trial, place + sizeof acknowledge, seed % 4);
        check_it_is_left_alone(trial);
        free_trial(trial);
    }
}

static void test_a_confirmed_start_is_trusted_in_small_segments(void)
{
    for (unsigned seed = 0; seed < 600; seed++) {
        trial_t *trial = new_trial(seed, ONLY_OTHERS);
        trial->has_handshake = true;
        put_lookalike(trial, draw(trial, 8, BLOCKS / 2));
        capture_from(trial, 0, 2);
        check_it_is_left_alone(trial);
        free_trial(trial);
    }
}

/* The radar's other categories begin their records with its SAC/SIC too, and an SPF may hold a copy of a
 * block. */
static void test_the_same_radars_other_blocks_are_left_alone(void)
{
    for (unsigned seed = 0; seed < 200; seed++) {
        trial_t *trial = new_trial_on_one_link(seed);
        unsigned host = BLOCKS - 1;
        while (trial->sent[trial->starts[host]] == 7 ||
               trial->starts[host + 1] - trial->starts[host] < 4 + sizeof acknowledge)
            host--;
        uint8_t *inner = trial->sent + trial->starts[host + 1] - sizeof acknowledge;
        memcpy(inner, acknowledge, sizeof acknowledge);
        if (seed % 4 >= 2) /* in any segments, as a time of day stands where I007/025 would */
            inner[6] = 0x35;
        capture_from(trial, 0, seed % 4);
        check_it_is_left_alone(trial);
        free_trial(trial);
    }
}

static void test_every_starting_point(void)
{
    unsigned trials = 0, misled = 0;
    for (unsigned seed = 0; seed < 40; seed++) {
        for (unsigned start = 1, end = 2; start < end; start++, trials++) {
            trial_t *trial = new_trial(seed, (content_t)(seed / 4 % 2));
            end = trial->starts[2];
            capture_from(trial, start, seed % 4);
            check_nothing_is_lost(trial);
            misled += trial->false_blocks > 0;
            free_trial(trial);
        }
    }
    g_test_message("%u of %u starts showed a false block", misled, trials);
    g_assert_cmpuint(misled, <, trials / 100);
}

/* A late segment is sent again in other portions, which overlap what was captured. */
static void capture_with_losses(trial_t *trial, unsigned style, bool loses_for_good)
{
    unsigned total = trial->starts[BLOCKS], late[MOST_OCTETS / 4][2], late_count = 0;
    for (unsigned start = 0, end; start < total || late_count; start = end) {
        end = start < total ? segment_end(trial, start, style) : total;
        unsigned fate = start == 0 || end == total ? 20 : draw(trial, 0, 20);
        if (fate < 3)
            memcpy(late[late_count++], (unsigned[]){start, end}, sizeof *late);
        if (start < total && fate > 1 && (fate != 3 || !loses_for_good))
            capture(trial, start, end);
        if (late_count && !draw(trial, 0, 3)) {
            unsigned *chosen = late[draw(trial, 0, late_count - 1)];
            unsigned middle = draw(trial, chosen[0], chosen[1]),
                     more = draw(trial, 0, 1) * draw(trial, 0, 50);
            capture(trial, middle, MIN(chosen[1] + more, end));
            capture(trial, chosen[0] - MIN(more, chosen[0]), middle);
            memmove(chosen, late[--late_count], sizeof *late);
        }
    }
}

static void test_losses(const void *loses_for_good)
{
    unsigned misled = 0, trials = 1200;
    for (unsigned seed = 0; seed < trials; seed++) {
        trial_t *trial = new_trial(seed, (content_t)(seed / 4 % 3));
        capture_with_losses(trial, seed % 4, loses_for_good);
        check_nothing_is_lost(trial);
        int64_t missing = 0;
        for (unsigned i = 0; i < trial->starts[BLOCKS]; i++)
            missing += !trial->is_captured[i];
        g_assert_cmpint(trial->missing, ==, missing);
        for (unsigned i = 0; i < BLOCKS && !loses_for_good && !trial->false_blocks; i++)
            g_assert_cmpuint(trial->times_given[i], ==, 1);
        misled += trial->false_blocks > 0;
        free_trial(trial);
    }
    g_test_message("%u of %u captures showed a false block", misled, trials);
    g_assert_cmpuint(misled, <, trials / 50);
}

static void test_a_wrong_len_costs_no_other_block(void)
{
    for (unsigned seed = 0; seed < 600; seed++) {
        trial_t *trial = new_trial(seed, (content_t)(seed / 4 % 2));
        unsigned broken = draw(trial, 0, BLOCKS - 10);
        while (trial->sent[trial->starts[broken]] != 7)
            broken++;
        trial->sent[trial->starts[broken] + draw(trial, 1, 2)] ^= (uint8_t)draw(trial, 1, 255);
        capture_from(trial, 0, seed % 4);
        trial->is_captured[trial->starts[broken]] = false;
        trial->times_given[broken] = 0;
        check_nothing_is_lost(trial);
        free_trial(trial);
    }
}

static void test_a_huge_len_of_another_category_costs_no_record(void)
{
    for (unsigned seed = 0; seed < 200; seed++) {
        trial_t *trial = new_trial(seed, MIXED);
        unsigned broken = BLOCKS - 20;
        while (broken && trial->sent[trial->starts[broken]] == 7)
            broken--;
        trial->sent[trial->starts[broken] + 1] = (uint8_t)draw(trial, 16, 255);
        capture_from(trial, 0, seed % 4);
        check_nothing_is_lost(trial);
        g_assert_cmpuint(trial->skipped, >, 0);
        free_trial(trial);
    }
}

/* Nor may it come late, as its time is that of the packet that shows it. */
static void test_a_wrong_len_of_another_category_holds_back_no_known_sender(void)
{
    for (unsigned seed = 0; seed < 600; seed++) {
        trial_t *trial = new_trial_on_one_link(seed);
        unsigned broken = BLOCKS - 10;
        while (trial->sent[trial->starts[broken]] == 7)
            broken--;
        const unsigned bit = draw(trial, 0, 15);
        uint8_t *header = trial->sent + trial->starts[broken];
        header[1 + bit / 8] ^= 1 << bit % 8;
        /* A LEN that ends with a later block cannot be known for false, so it is moved by one. */
        for (unsigned i = broken + 2; i <= BLOCKS; i++)
            header[2] ^= trial->starts[i] == trial->starts[broken] + 256U * header[1] + header[2];
        for (unsigned start = 0, end; start < trial->starts[BLOCKS]; start = end) {
            end = segment_end(trial, start, seed % 2);
            capture(trial, start, end);
            check_nothing_is_lost(trial);
        }
        free_trial(trial);
    }
}

/* As from a sender of another edition. No I007/410 is known. */
static void test_a_stream_of_broken_blocks_is_shown(void)
{
    unsigned misled = 0, trials = 400;
    for (unsigned seed = 0; seed < trials; seed++) {
        trial_t *trial = new_trial(seed, ONLY_CAT007);
        for (unsigned i = 0; i < BLOCKS; i++) {
            uint8_t *fspec = trial->sent + trial->starts[i] + 3;
            fspec[(*fspec & 1 ? 5 : 1) + 4] = 99;
        }
        capture_from(trial, 0, seed % 4);
        for (unsigned i = 0; i < BLOCKS && !trial->false_blocks; i++)
            g_assert_cmpuint(trial->times_given[i], ==, 1);
        misled += trial->false_blocks > 0;
        free_trial(trial);
    }
    g_assert_cmpuint(misled, <, trials / 50);
}

/* More gaps than are remembered, and then all of the stream again. */
static void test_nothing_is_given_twice_after_gaps_are_given_up(void)
{
    trial_t *trial = new_trial(1, ONLY_CAT007);
    unsigned total = trial->starts[BLOCKS];
    g_assert_cmpuint(total, >, 2 * 1024 + trial->starts[3]);
    capture(trial, 0, trial->starts[1]);
    for (unsigned start = trial->starts[1] + 1; start < total; start += 2)
        capture(trial, start, start + 1);
    stream_add(trial->stream, trial->first_sequence, whole_span(trial->sent, total), 2);
    g_assert_cmpuint(trial->times_given[0], ==, 1);
    g_assert_cmpuint(trial->times_given[1], ==, 0);
    g_assert_cmpuint(trial->times_given[BLOCKS - 1], ==, 1);
    g_assert_cmpint(trial->missing, >, 0);
    free_trial(trial);
}

void add_stream_tests(void)
{
    g_test_add_func("/stream/sound", test_sound_streams_are_left_alone);
    g_test_add_func("/stream/slow-start", test_a_slow_start_without_cat007_is_left_alone);
    g_test_add_func("/stream/false-first-header", test_a_false_first_header_holds_back_no_cat007);
    g_test_add_func("/stream/lookalike", test_a_lookalike_in_another_category_is_content);
    g_test_add_func("/stream/segment-like-cat007", test_a_segment_that_begins_like_cat007_is_content);
    g_test_add_func("/stream/confirmed-start", test_a_confirmed_start_is_trusted_in_small_segments);
    g_test_add_func("/stream/same-radar", test_the_same_radars_other_blocks_are_left_alone);
    g_test_add_func("/stream/every-starting-point", test_every_starting_point);
    g_test_add_data_func("/stream/sent-again", NULL, test_losses);
    g_test_add_data_func("/stream/never-sent-again", "", test_losses);
    g_test_add_func("/stream/wrong-len", test_a_wrong_len_costs_no_other_block);
    g_test_add_func("/stream/huge-len", test_a_huge_len_of_another_category_costs_no_record);
    g_test_add_func("/stream/known-sender", test_a_wrong_len_of_another_category_holds_back_no_known_sender);
    g_test_add_func("/stream/all-broken", test_a_stream_of_broken_blocks_is_shown);
    g_test_add_func("/stream/many-gaps", test_nothing_is_given_twice_after_gaps_are_given_up);
}
