/* What was captured is a list of stretches, each with a cutter of its own. A stretch keeps its head, the
 * octets before its first anchor: when the gap before it is filled, they complete a block of the stretch
 * before.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/stream/stream.h"

/* Past this many, the oldest gap is given up. */
#define MOST_GAPS 1024
#define LONGEST_HEAD UINT16_MAX
/* No segment is sent again from further back. It belongs to a connection whose start was not captured. */
#define WIDEST_WINDOW (1U << 24)
#define STILL_OPEN INT64_MAX
#define NOT_SEEN INT64_MIN

typedef struct {
    int64_t begin;
    cutter_t cutter;
    GByteArray *head;
    GArray *head_seams;
    int64_t head_end;
} stretch_t;

typedef struct {
    int64_t begin, end;
} range_t;

struct stream {
    stream_sink_t sink;
    cutting_t cutting;
    GPtrArray *stretches; /* in the stream's order */
    GArray *holes;        /* ranges, as they were opened */
    int64_t front;
    int64_t start;              /* of the connection */
    GHashTable *given_in_heads; /* the places of blocks, which must not be given again */
    stretch_t *fed;
    range_t settled; /* while a head is cut again: what was skipped there has been said */
};

static void free_stretch(void *data)
{
    stretch_t *stretch = data;
    cutter_clear(&stretch->cutter);
    g_byte_array_unref(stretch->head);
    g_array_unref(stretch->head_seams);
    g_free(stretch);
}

static stretch_t *stretch_at(const stream_t *stream, unsigned index)
{
    return index < stream->stretches->len ? stream->stretches->pdata[index] : NULL;
}

static int64_t end_of(const stretch_t *stretch)
{
    return cutter_end(&stretch->cutter);
}

static void close_head(stretch_t *stretch, int64_t end)
{
    if (stretch->head_end != STILL_OPEN)
        return;
    stretch->head_end = MIN(end, stretch->begin + stretch->head->len);
    /* A copy, as an array does not give back its room. */
    unsigned length = (unsigned)(stretch->head_end - stretch->begin);
    GByteArray *head = g_byte_array_append(g_byte_array_sized_new(length), stretch->head->data, length);
    g_byte_array_unref(stretch->head);
    stretch->head = head;
}

static void take_slice(const slice_t *slice, void *user_data)
{
    stream_t *stream = user_data;
    if (slice->kind == SLICE_BLOCK)
        close_head(stream->fed, slice->place);
    if (slice->kind == SLICE_SKIPPED) {
        if (slice->place >= stream->settled.begin &&
            slice->place + (int64_t)slice->span.length <= stream->settled.end)
            return;
    } else if (g_hash_table_contains(stream->given_in_heads, &slice->place)) {
        return;
    } else if (slice->place < stream->fed->head_end) {
        g_hash_table_add(stream->given_in_heads, g_memdup2(&slice->place, sizeof slice->place));
    }
    stream->sink.take_slice(slice, stream->sink.user_data);
}

stream_t *stream_new(uint32_t sequence, const stream_sink_t *sink)
{
    stream_t *stream = g_new(stream_t, 1);
    *stream = (stream_t){.sink = *sink,
                         .cutting = {.take = take_slice, .user_data = stream},
                         .stretches = g_ptr_array_new_with_free_func(free_stretch),
                         .holes = g_array_new(false, false, sizeof(range_t)),
                         .front = sequence,
                         .start = NOT_SEEN,
                         .given_in_heads = g_hash_table_new_full(g_int64_hash, g_int64_equal, g_free, NULL)};
    return stream;
}

void stream_mark_start(stream_t *stream)
{
    stream->start = stream->front;
}

void stream_free(stream_t *stream)
{
    g_ptr_array_unref(stream->stretches);
    g_array_unref(stream->holes);
    g_hash_table_unref(stream->given_in_heads);
    g_free(stream);
}

uint32_t stream_front(const stream_t *stream)
{
    return (uint32_t)stream->front;
}

static void open_hole(stream_t *stream, int64_t end)
{
    const range_t hole = {stream->front, end};
    if (stream->holes->len == MOST_GAPS)
        g_array_remove_index(stream->holes, 0);
    g_array_append_val(stream->holes, hole);
    stream->front = end;
    const hole_change_t change = {(uint32_t)hole.begin, .opened = (uint32_t)(hole.end - hole.begin)};
    stream->sink.note_hole(&change, stream->sink.user_data);
}

static void fill_holes(const stream_t *stream, range_t filler)
{
    for (unsigned i = stream->holes->len; i-- > 0;) {
        range_t hole = g_array_index(stream->holes, range_t, i);
        if (hole.end <= filler.begin)
            return;
        int64_t filled = MIN(hole.end, filler.end) - MAX(hole.begin, filler.begin);
        if (filled > 0)
            stream->sink.note_hole(&(hole_change_t){(uint32_t)hole.begin, .filled = (uint32_t)filled},
                                   stream->sink.user_data);
    }
}

void stream_reach(stream_t *stream, uint32_t sequence)
{
    /* A FIN takes a sequence number too, so the least step proves nothing. */
    uint32_t ahead = sequence - stream_front(stream);
    if (ahead > 1 && ahead < WIDEST_WINDOW)
        open_hole(stream, stream->front + ahead);
}

static void feed(stream_t *stream, stretch_t *stretch, span_t octets, uint32_t frame)
{
    if (stretch->head_end == STILL_OPEN) {
        const seam_t seam = {end_of(stretch), frame};
        g_array_append_val(stretch->head_seams, seam);
        g_byte_array_append(stretch->head, octets.data, (unsigned)octets.captured);
    }
    if (end_of(stretch) == stream->start && stretch->begin == stream->start && octets.captured)
        cutter_expect_block(&stretch->cutter, octets.data[0]);
    stream->fed = stretch;
    cutter_add(&stretch->cutter, octets, frame);
    if (octets.captured < octets.length || stretch->cutter.cursor - stretch->begin > LONGEST_HEAD)
        close_head(stretch, stretch->cutter.cursor);
}

/* Joins a stretch with the next, which begins where it ends. */
static void join(stream_t *stream, unsigned index)
{
    stretch_t *first = stretch_at(stream, index), *second = stretch_at(stream, index + 1);
    int64_t head_end = second->begin + second->head->len;
    stream->settled = (range_t){second->begin, second->cutter.cursor};
    const seam_t *seams = &g_array_index(second->head_seams, seam_t, 0);
    for (unsigned i = 0, count = second->head_seams->len; i < count && seams[i].place < head_end; i++) {
        int64_t end = i + 1 < count ? MIN(seams[i + 1].place, head_end) : head_end;
        const uint8_t *data = second->head->data + (seams[i].place - second->begin);
        feed(stream, first, whole_span(data, (size_t)(end - seams[i].place)), seams[i].frame);
    }
    if (second->head_end != STILL_OPEN) {
        cutter_finish(&first->cutter);
        close_head(first, head_end);
        const cutter_t spent = first->cutter;
        first->cutter = second->cutter;
        second->cutter = spent;
    }
    stream->settled = (range_t){0};
    g_ptr_array_remove_index(stream->stretches, index + 1);
}

static void insert_stretch(stream_t *stream, unsigned index, int64_t begin)
{
    stretch_t *stretch = g_new(stretch_t, 1);
    *stretch = (stretch_t){.begin = begin,
                           .head = g_byte_array_new(),
                           .head_seams = g_array_new(false, false, sizeof(seam_t)),
                           .head_end = STILL_OPEN};
    cutter_start(&stretch->cutter, &stream->cutting, begin);
    g_ptr_array_insert(stream->stretches, (int)index, stretch);
}

/* The second stretch swallows the first and the gap, so that nothing can be given twice. */
static void give_up_oldest_gap(stream_t *stream)
{
    stretch_t *second = stretch_at(stream, 1);
    close_head(second, second->begin);
    g_byte_array_set_size(second->head, 0);
    second->begin = second->head_end = stretch_at(stream, 0)->begin;
    g_ptr_array_remove_index(stream->stretches, 0);
}

/* Takes the octets up to the next that is already there, or passes over those that are. Returns how many. */
static size_t add_some(stream_t *stream, int64_t place, span_t octets, uint32_t frame, size_t *new_octets)
{
    unsigned after = stream->stretches->len;
    while (after && stretch_at(stream, after - 1)->begin > place)
        after--;
    int64_t reached = after ? end_of(stretch_at(stream, after - 1)) : INT64_MIN;
    if (reached > place)
        return MIN((size_t)(reached - place), octets.length);
    if (reached < place)
        insert_stretch(stream, after++, place);

    const stretch_t *next = stretch_at(stream, after);
    size_t count = next ? MIN((size_t)(next->begin - place), octets.length) : octets.length;
    *new_octets += count;
    fill_holes(stream, (range_t){place, place + (int64_t)count});
    feed(stream, stretch_at(stream, after - 1), span_first(octets, count), frame);
    if (next && next->begin == place + (int64_t)count)
        join(stream, after - 1);
    return count;
}

size_t stream_add(stream_t *stream, uint32_t sequence, span_t payload, uint32_t frame)
{
    uint32_t behind = stream_front(stream) - sequence;
    int64_t place = behind < WIDEST_WINDOW ? stream->front - behind : stream->front + (0U - behind);
    if (place > stream->front)
        open_hole(stream, place);
    stream->front = MAX(stream->front, place + (int64_t)payload.length);
    size_t new_octets = 0;
    while (payload.length) {
        size_t count = add_some(stream, place, payload, frame, &new_octets);
        payload = span_after(payload, count);
        place += (int64_t)count;
    }
    while (stream->stretches->len > MOST_GAPS + 1)
        give_up_oldest_gap(stream);
    return new_octets;
}
