/* Keeps the captured parts of a stream as a list of ranges with holes between them. Each range has its own
 * reassembler. A range also keeps a copy of its head, which is the octets before its first certain block.
 * When the hole before the range is filled, the head completes the last block of the previous range.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/stream/stream.h"

/* If there are more holes than this, the oldest one can no longer be filled. */
#define MAX_HOLES 1024
#define LONGEST_HEAD UINT16_MAX
/* No segment is retransmitted from further back than this many octets. Such a segment belongs to a new
 * connection whose start was not captured. */
#define WIDEST_WINDOW (1U << 24)
#define STILL_OPEN INT64_MAX
#define NOT_SEEN INT64_MIN

/* Consecutive octets that were captured. */
typedef struct {
    /* The place of the first octet. The reassembler knows where the range ends. */
    int64_t begin;
    reassembler_t reassembler;
    GByteArray *head;
    /* It says which frame brought each part of the head. */
    GArray *head_segments;
    /* The place after the head, or STILL_OPEN while the head is growing. */
    int64_t head_end;
} captured_range_t;

typedef struct {
    int64_t begin, end;
} interval_t;

struct stream {
    stream_sink_t sink;
    stream_context_t context;
    /* It holds the captured_range_t in the order of their places. */
    GPtrArray *ranges;
    /* It holds an interval_t for each hole, with the size that it had when it was opened. */
    GArray *holes;
    /* The place after the last octet that is known to have been sent. */
    int64_t front;
    /* The place of the connection's first octet, or NOT_SEEN. */
    int64_t start;
    /* The places of the blocks in heads that must not be emitted again. */
    GHashTable *emitted_in_heads;
    /* The range whose reassembler is running. */
    captured_range_t *current;
    /* While a head is reassembled again, skipped octets in this interval are not reported twice. */
    interval_t already_reported;
};

static void free_range(void *data)
{
    captured_range_t *range = data;
    reassembler_clear(&range->reassembler);
    g_byte_array_unref(range->head);
    g_array_unref(range->head_segments);
    g_free(range);
}

static captured_range_t *range_at(const tcp_stream_t *stream, unsigned index)
{
    return index < stream->ranges->len ? stream->ranges->pdata[index] : NULL;
}

static int64_t end_of(const captured_range_t *range)
{
    return reassembler_end(&range->reassembler);
}

static void close_head(captured_range_t *range, int64_t end)
{
    if (range->head_end != STILL_OPEN)
        return;
    range->head_end = MIN(end, range->begin + range->head->len);
    /* The head is copied, because a GByteArray does not release memory when it shrinks. */
    unsigned length = (unsigned)(range->head_end - range->begin);
    GByteArray *head = g_byte_array_append(g_byte_array_sized_new(length), range->head->data, length);
    g_byte_array_unref(range->head);
    range->head = head;
}

static void take_emitted(const stream_block_t *emitted, void *user_data)
{
    tcp_stream_t *stream = user_data;
    if (emitted->kind == STREAM_BLOCK_CERTAIN)
        close_head(stream->current, emitted->place);
    if (emitted->kind == STREAM_SKIPPED) {
        if (emitted->place >= stream->already_reported.begin &&
            emitted->place + (int64_t)emitted->span.length <= stream->already_reported.end)
            return;
    } else if (g_hash_table_contains(stream->emitted_in_heads, &emitted->place)) {
        return;
    } else if (emitted->place < stream->current->head_end) {
        g_hash_table_add(stream->emitted_in_heads, g_memdup2(&emitted->place, sizeof emitted->place));
    }
    stream->sink.take_emitted(emitted, stream->sink.user_data);
}

tcp_stream_t *stream_new(uint32_t sequence, const stream_sink_t *sink)
{
    tcp_stream_t *stream = g_new(tcp_stream_t, 1);
    *stream =
        (tcp_stream_t){.sink = *sink,
                       .context = {.take = take_emitted, .user_data = stream},
                       .ranges = g_ptr_array_new_with_free_func(free_range),
                       .holes = g_array_new(false, false, sizeof(interval_t)),
                       .front = sequence,
                       .start = NOT_SEEN,
                       .emitted_in_heads = g_hash_table_new_full(g_int64_hash, g_int64_equal, g_free, NULL)};
    return stream;
}

void stream_mark_start(tcp_stream_t *stream)
{
    stream->start = stream->front;
}

void stream_free(tcp_stream_t *stream)
{
    g_ptr_array_unref(stream->ranges);
    g_array_unref(stream->holes);
    g_hash_table_unref(stream->emitted_in_heads);
    g_free(stream);
}

uint32_t stream_front(const tcp_stream_t *stream)
{
    return (uint32_t)stream->front;
}

static void open_hole(tcp_stream_t *stream, int64_t end)
{
    const interval_t hole = {stream->front, end};
    if (stream->holes->len == MAX_HOLES)
        g_array_remove_index(stream->holes, 0);
    g_array_append_val(stream->holes, hole);
    stream->front = end;
    const hole_change_t change = {(uint32_t)hole.begin, .opened = (uint32_t)(hole.end - hole.begin)};
    stream->sink.note_hole(&change, stream->sink.user_data);
}

static void fill_holes(const tcp_stream_t *stream, interval_t captured)
{
    for (unsigned i = stream->holes->len; i-- > 0;) {
        interval_t hole = g_array_index(stream->holes, interval_t, i);
        if (hole.end <= captured.begin)
            return;
        int64_t filled = MIN(hole.end, captured.end) - MAX(hole.begin, captured.begin);
        if (filled > 0)
            stream->sink.note_hole(&(hole_change_t){(uint32_t)hole.begin, .filled = (uint32_t)filled},
                                   stream->sink.user_data);
    }
}

void stream_reach(tcp_stream_t *stream, uint32_t sequence)
{
    /* A FIN uses one sequence number too, so a step of one does not show a lost octet. */
    uint32_t ahead = sequence - stream_front(stream);
    if (ahead > 1 && ahead < WIDEST_WINDOW)
        open_hole(stream, stream->front + ahead);
}

static void append_to_range(tcp_stream_t *stream, captured_range_t *range, span_t octets, uint32_t frame)
{
    if (range->head_end == STILL_OPEN) {
        const segment_start_t segment = {end_of(range), frame};
        g_array_append_val(range->head_segments, segment);
        g_byte_array_append(range->head, octets.data, (unsigned)octets.captured);
    }
    if (end_of(range) == stream->start && range->begin == stream->start && octets.captured)
        reassembler_expect_block(&range->reassembler, octets.data[0]);
    stream->current = range;
    reassembler_add(&range->reassembler, octets, frame);
    if (octets.captured < octets.length || range->reassembler.cursor - range->begin > LONGEST_HEAD)
        close_head(range, range->reassembler.cursor);
}

/* Joins a range with the next one, which now begins where it ends. */
static void join(tcp_stream_t *stream, unsigned index)
{
    captured_range_t *first = range_at(stream, index), *second = range_at(stream, index + 1);
    int64_t head_end = second->begin + second->head->len;
    stream->already_reported = (interval_t){second->begin, second->reassembler.cursor};
    const segment_start_t *segments = &g_array_index(second->head_segments, segment_start_t, 0);
    for (unsigned i = 0, count = second->head_segments->len; i < count && segments[i].place < head_end; i++) {
        int64_t end = i + 1 < count ? MIN(segments[i + 1].place, head_end) : head_end;
        const uint8_t *data = second->head->data + (segments[i].place - second->begin);
        append_to_range(stream, first, whole_span(data, (size_t)(end - segments[i].place)),
                        segments[i].frame);
    }
    if (second->head_end != STILL_OPEN) {
        reassembler_finish(&first->reassembler);
        close_head(first, head_end);
        const reassembler_t finished = first->reassembler;
        first->reassembler = second->reassembler;
        second->reassembler = finished;
    }
    stream->already_reported = (interval_t){0};
    g_ptr_array_remove_index(stream->ranges, index + 1);
}

static void insert_range(tcp_stream_t *stream, unsigned index, int64_t begin)
{
    captured_range_t *range = g_new(captured_range_t, 1);
    *range = (captured_range_t){.begin = begin,
                                .head = g_byte_array_new(),
                                .head_segments = g_array_new(false, false, sizeof(segment_start_t)),
                                .head_end = STILL_OPEN};
    reassembler_start(&range->reassembler, &stream->context, begin);
    g_ptr_array_insert(stream->ranges, (int)index, range);
}

/* Extends the second range back over the first range and the hole. Late segments there then count as
 * repeated, so no block is emitted twice. */
static void give_up_oldest_hole(tcp_stream_t *stream)
{
    captured_range_t *second = range_at(stream, 1);
    close_head(second, second->begin);
    g_byte_array_set_size(second->head, 0);
    second->begin = second->head_end = range_at(stream, 0)->begin;
    g_ptr_array_remove_index(stream->ranges, 0);
}

/* Handles the first part of a segment: either new octets up to the next captured range, or octets that were
 * captured before. Returns the length of that part. */
static size_t add_some(tcp_stream_t *stream, int64_t place, span_t octets, uint32_t frame, size_t *new_octets)
{
    unsigned after = stream->ranges->len;
    while (after && range_at(stream, after - 1)->begin > place)
        after--;
    int64_t reached = after ? end_of(range_at(stream, after - 1)) : INT64_MIN;
    if (reached > place)
        return MIN((size_t)(reached - place), octets.length);
    if (reached < place)
        insert_range(stream, after++, place);

    const captured_range_t *next = range_at(stream, after);
    size_t count = next ? MIN((size_t)(next->begin - place), octets.length) : octets.length;
    *new_octets += count;
    fill_holes(stream, (interval_t){place, place + (int64_t)count});
    append_to_range(stream, range_at(stream, after - 1), span_first(octets, count), frame);
    if (next && next->begin == place + (int64_t)count)
        join(stream, after - 1);
    return count;
}

size_t stream_add(tcp_stream_t *stream, uint32_t sequence, span_t payload, uint32_t frame)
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
    while (stream->ranges->len > MAX_HOLES + 1)
        give_up_oldest_hole(stream);
    return new_octets;
}
