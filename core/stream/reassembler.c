/* Reassembles blocks from a TCP stream. reassembler_add() calls find_sync() while out of sync, and
 * take_next_block() while in sync.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/stream/reassembler.h"

#include "core/wire/recognise.h"
#include "core/wire/scan.h"
#include "core/wire/value.h"
#include "fields/cat007.h"

#include <string.h>

#define LONGEST_BLOCK UINT16_MAX
/* A chain of headers is looked for up to this many octets before the latest segment. */
#define LOOK_BACK 2048
/* After this many tentative blocks in a row, their headers count for more than a segment boundary. */
#define LONG_CHAIN 4
#define NOT_FOUND INT64_MAX

void reassembler_start(reassembler_t *reassembler, stream_context_t *context, int64_t place)
{
    *reassembler = (reassembler_t){.context = context,
                                   .buffer = g_byte_array_sized_new(BLOCK_HEADER),
                                   .segments = g_array_new(false, false, sizeof(segment_start_t)),
                                   .buffer_start = place,
                                   .cursor = place,
                                   .searched = place};
}

void reassembler_expect_block(reassembler_t *reassembler, uint8_t category)
{
    reassembler->chained = 1;
    reassembler->is_from_start = true;
    reassembler->is_in_sync = category == CATEGORY;
}

void reassembler_clear(reassembler_t *reassembler)
{
    g_byte_array_unref(reassembler->buffer);
    g_array_unref(reassembler->segments);
}

static span_t buffered_from(const reassembler_t *reassembler, int64_t place)
{
    return whole_span(reassembler->buffer->data + (place - reassembler->buffer_start),
                      (size_t)(reassembler_end(reassembler) - place));
}

/* Returns the block that the header at this place announces. Octets that have not arrived count as not
 * captured. */
static block_t block_at(const reassembler_t *reassembler, int64_t place)
{
    span_t rest = buffered_from(reassembler, place);
    rest.length += LONGEST_BLOCK;
    return take_block(&rest);
}

static bool is_whole(const block_t *block)
{
    return block->status == BLOCK_FRAMED && block->span.captured == block->len;
}

/* Returns the entry of the frame that brought the octet at this place. */
static const segment_start_t *segment_at(const reassembler_t *reassembler, int64_t place)
{
    const segment_start_t *segment = &g_array_index(reassembler->segments, segment_start_t, 0);
    for (size_t count = reassembler->segments->len; count > 1; count -= count / 2) {
        if (segment[count / 2].place <= place)
            segment += count / 2;
    }
    return segment;
}

static bool is_segment_start(const reassembler_t *reassembler, int64_t place)
{
    return segment_at(reassembler, place)->place == place;
}

static span_t rest_of_segment(const reassembler_t *reassembler, int64_t place)
{
    const segment_start_t *segment = segment_at(reassembler, place);
    span_t rest = buffered_from(reassembler, place);
    bool is_last =
        segment == &g_array_index(reassembler->segments, segment_start_t, reassembler->segments->len - 1);
    return is_last ? rest : span_first(rest, (size_t)(segment[1].place - place));
}

/* Returns the source and destination of a CAT007 block's first record as one number, or 0 if either is
 * missing. */
static uint32_t link_of(const block_t *block)
{
    if (block->category != CATEGORY)
        return 0;
    const uint8_t *source = peek_shared_item(block_records(block), &item_010);
    return source && peek_shared_item(block_records(block), &item_025) ? (uint32_t)big_endian(source, 4) : 0;
}

static uint32_t *slot_of(stream_context_t *context, uint32_t link)
{
    return &context->links[link % G_N_ELEMENTS(context->links)];
}

static void learn_from(stream_context_t *context, span_t span)
{
    const block_t block = take_block(&span);
    const uint32_t link = link_of(&block);
    context->has_blocks = context->is_known_category[block.category] = true;
    if (link)
        *slot_of(context, link) = link;
}

static void emit_span(reassembler_t *reassembler, stream_block_kind_t kind, span_t span)
{
    const segment_start_t *first = segment_at(reassembler, reassembler->cursor);
    const segment_start_t *last = segment_at(reassembler, reassembler->cursor + (int64_t)span.captured - 1);
    const stream_block_t emitted = {kind, reassembler->cursor, span, first, (size_t)(last - first) + 1};
    reassembler->cursor += (int64_t)span.captured;
    reassembler->chained = kind == STREAM_BLOCK_TENTATIVE ? reassembler->chained + 1 : 0;
    reassembler->is_from_start &= kind != STREAM_SKIPPED;
    if (kind != STREAM_SKIPPED && blocks_fit(span) == FIT_EXACT)
        learn_from(reassembler->context, span);
    reassembler->context->take(&emitted, reassembler->context->user_data);
}

static void emit_until(reassembler_t *reassembler, stream_block_kind_t kind, int64_t end)
{
    if (end > reassembler->cursor)
        emit_span(
            reassembler, kind,
            span_first(buffered_from(reassembler, reassembler->cursor), (size_t)(end - reassembler->cursor)));
}

/* Returns the place of the next octet with the value 7, or the end of the buffer. */
static int64_t next_candidate(const reassembler_t *reassembler, int64_t from)
{
    span_t rest = buffered_from(reassembler, from);
    const uint8_t *found = memchr(rest.data, CATEGORY, rest.captured);
    return from + (found ? found - rest.data : (int64_t)rest.captured);
}

/* Returns the place of the first incomplete CAT007 block that passes `is_likely`, or the end of the
 * buffer. */
static int64_t first_undecided(const reassembler_t *reassembler, int64_t from,
                               bool (*is_likely)(const block_t *))
{
    int64_t place = next_candidate(reassembler, from);
    for (; place < reassembler_end(reassembler); place = next_candidate(reassembler, place + 1)) {
        block_t block = block_at(reassembler, place);
        if (!is_whole(&block) && is_likely(&block))
            break;
    }
    return place;
}

static bool may_have_records(const block_t *block)
{
    return block->status == BLOCK_FRAMED && block->category && block->len > BLOCK_HEADER &&
           (block->span.captured == BLOCK_HEADER || block->span.data[BLOCK_HEADER]);
}

static bool has_usual_header(const block_t *block)
{
    return may_have_records(block) && block->len <= LOOK_BACK;
}

/* Checks whether the chain of headers puts this place inside a block of another category. */
static bool is_inside_other_block(const reassembler_t *reassembler, int64_t place)
{
    if (place < reassembler->cursor)
        return reassembler->is_from_start;
    int64_t next = reassembler->cursor;
    for (block_t block; next < place; next += block.len) {
        block = block_at(reassembler, next);
        if (block.category == CATEGORY || !has_usual_header(&block))
            return false;
    }
    return next > place;
}

/* Most senders begin a segment with a block. That is assumed unless the headers before the segment lead past
 * its start. */
static bool is_likely_start(const reassembler_t *reassembler, int64_t place)
{
    return is_segment_start(reassembler, place) &&
           (place == reassembler->cursor || reassembler->chained < LONG_CHAIN) &&
           !is_inside_other_block(reassembler, place);
}

/* Returns the first sync point in the range, or NOT_FOUND. At the likely start of a block, one valid record
 * is enough, whatever LEN says. */
static int64_t find_sync_point(const reassembler_t *reassembler, int64_t from, int64_t before)
{
    for (int64_t place = next_candidate(reassembler, from); place < MIN(before, reassembler_end(reassembler));
         place = next_candidate(reassembler, place + 1)) {
        block_t block = block_at(reassembler, place);
        if ((is_whole(&block) && is_sure_cat007(&block)) ||
            (is_likely_start(reassembler, place) &&
             begins_with_sure_record(rest_of_segment(reassembler, place))))
            return place;
    }
    return NOT_FOUND;
}

static bool is_known_category(const reassembler_t *reassembler, uint8_t category)
{
    return category == CATEGORY || reassembler->context->is_known_category[category];
}

static bool is_clean_with_source(const block_t *block)
{
    return flags_a_source(block) && is_clean_cat007(block);
}

/* A chain of headers needs this many points to be accepted. A block of a known category gives one point, and
 * so does a start or end that lies where one is expected. A valid CAT007 block is enough by itself. */
#define MIN_EVIDENCE 2U

/* A broken CAT007 block gives a point too, because all blocks of a sender may be broken. */
static unsigned evidence_of_cat007(const block_t *block)
{
    if (!flags_a_source(block))
        return 0;
    return is_clean_cat007(block) ? MIN_EVIDENCE : 1;
}

static unsigned evidence_of_start(const reassembler_t *reassembler, int64_t start, int64_t limit)
{
    if (start == reassembler->cursor && reassembler->chained)
        return 1;
    if (reassembler->context->has_blocks &&
        !is_known_category(reassembler, buffered_from(reassembler, start).data[0]))
        return 0;
    /* The more segments a chain spans, the more likely it is to end with one of them by chance. */
    size_t segments = (size_t)(segment_at(reassembler, limit - 1) - segment_at(reassembler, start));
    return start == reassembler->cursor ? segments <= 1 : is_segment_start(reassembler, start) && !segments;
}

/* Follows the chain of headers from `start`, and returns the place up to which it has enough evidence.
 * Reaching `limit` exactly adds `end_evidence`. A start where no block is expected is one of many that are
 * tried. It needs one more point, and its first category must be known or must come again. */
static int64_t credible_end(const reassembler_t *reassembler, int64_t start, int64_t limit,
                            unsigned end_evidence)
{
    unsigned evidence = evidence_of_start(reassembler, start, limit);
    bool is_expected = evidence || start == reassembler->cursor;
    bool is_first_known = is_expected;
    int first = -1, previous = -1;
    int64_t end = start;
    for (int64_t place = start; place < limit;) {
        block_t block = block_at(reassembler, place);
        if (!is_whole(&block) || place + block.len > limit)
            break;
        bool is_known = is_known_category(reassembler, block.category) || block.category == first ||
                        block.category == previous;
        if (!may_have_records(&block) && !(is_known && is_expected))
            break;
        unsigned weight = block.category == CATEGORY ? evidence_of_cat007(&block) : is_known;
        first = place == start ? block.category : first;
        previous = block.category;
        is_first_known |= weight && block.category == first;
        place += block.len;
        evidence += weight + (place == limit ? end_evidence : 0);
        if (is_first_known && evidence >= MIN_EVIDENCE + !is_expected && (weight || place == limit))
            end = place;
    }
    return end;
}

/* Returns the first place at or after `from` whose block would end at or before `limit`, or else `limit`. */
static int64_t next_fitting_header(const reassembler_t *reassembler, int64_t from, int64_t limit)
{
    if (from >= limit)
        return limit;
    const span_t room = span_first(buffered_from(reassembler, from), (size_t)(limit - from));
    return from + (int64_t)find_fitting_header(room, room.length, LONGEST_BLOCK);
}

static void emit_tentative_blocks(reassembler_t *reassembler, int64_t end)
{
    while (reassembler->cursor < end) {
        block_t block = block_at(reassembler, reassembler->cursor);
        emit_span(reassembler, STREAM_BLOCK_TENTATIVE, block.span);
        if (is_clean_with_source(&block))
            reassembler->searched = MAX(reassembler->searched, reassembler->cursor);
    }
}

/* Emits the blocks that lead exactly to the sync point, and skips the octets before them. */
static void go_to_sync_point(reassembler_t *reassembler, int64_t sync_point)
{
    int64_t start = reassembler->cursor;
    while (start < sync_point && credible_end(reassembler, start, sync_point, MIN_EVIDENCE) != sync_point)
        start = next_fitting_header(reassembler, start + 1, sync_point);
    emit_until(reassembler, STREAM_SKIPPED, start);
    emit_tentative_blocks(reassembler, sync_point);
    reassembler->cursor = sync_point;
    reassembler->is_in_sync = true;
}

static bool has_clean_cat007(const reassembler_t *reassembler)
{
    for (int64_t place = next_candidate(reassembler, reassembler->cursor);
         place < reassembler_end(reassembler); place = next_candidate(reassembler, place + 1)) {
        block_t block = block_at(reassembler, place);
        if (is_whole(&block) && is_clean_with_source(&block))
            return true;
    }
    return false;
}

/* Checks whether it is worth waiting for the chain that begins at the cursor. No gap may lie before the
 * cursor, and the headers must lead past the end of the buffer. They must stay within LOOK_BACK, so that the
 * octets can still be searched if the headers prove false. A valid CAT007 block is never kept waiting. */
static bool is_first_chain_possible(const reassembler_t *reassembler)
{
    if (reassembler->context->has_blocks && !reassembler->chained)
        return false;
    int64_t place = reassembler->cursor;
    while (place + BLOCK_HEADER <= reassembler_end(reassembler)) {
        block_t block = block_at(reassembler, place);
        place += block.len;
        if (!may_have_records(&block) || place - reassembler->cursor > LOOK_BACK)
            return false;
    }
    return !has_clean_cat007(reassembler);
}

/* Emits blocks by their headers alone, for a stream that has had no sync point so far. */
static void follow_headers(reassembler_t *reassembler, int64_t arriving)
{
    int64_t limit = reassembler_end(reassembler);
    block_t first = block_at(reassembler, reassembler->cursor);
    bool needs_more =
        !is_whole(&first) && first.status != BLOCK_LEN_SHORT &&
        (first.category == CATEGORY ? may_become_cat007(&first)
                                    : reassembler->chained && is_known_category(reassembler, first.category));
    int64_t recent = segment_at(reassembler, limit)->place - LOOK_BACK;
    for (int64_t start = reassembler->cursor; !needs_more && start < arriving;
         start = next_fitting_header(reassembler, MAX(start + 1, recent), limit)) {
        int64_t end = credible_end(reassembler, start, limit, 1);
        if (end > start) {
            emit_until(reassembler, STREAM_SKIPPED, start);
            emit_tentative_blocks(reassembler, end);
            return;
        }
        if (start == reassembler->cursor && is_first_chain_possible(reassembler))
            return;
    }
    if (limit - reassembler->cursor > LONGEST_BLOCK)
        emit_until(reassembler, STREAM_SKIPPED, MIN(reassembler->searched, limit));
}

/* Returns the place of an incomplete but valid CAT007 block to which the headers lead, or the end of the
 * buffer. No sync point is looked for inside it, because its SPF may hold another block. */
static int64_t arriving_block(const reassembler_t *reassembler)
{
    int64_t place =
        first_undecided(reassembler, MAX(reassembler->searched, reassembler->cursor), is_sure_cat007);
    while (place > reassembler->cursor && place < reassembler_end(reassembler) &&
           credible_end(reassembler, reassembler->cursor, place, MIN_EVIDENCE) != place)
        place = first_undecided(reassembler, place + 1, is_sure_cat007);
    return place;
}

/* Checks that the block at the cursor has a known category, and either ends its segment or is followed in it
 * by another such block. */
static bool is_confirmed_by_segment(const reassembler_t *reassembler)
{
    span_t rest = rest_of_segment(reassembler, reassembler->cursor);
    const block_t block = take_block(&rest);
    if (!may_have_records(&block) || !reassembler->context->is_known_category[block.category])
        return false;
    if (!rest.length)
        return true;
    const block_t next = take_block(&rest);
    return may_have_records(&next) && is_known_category(reassembler, next.category);
}

/* In a stream without CAT007, about one block in 100,000 holds a false sync point by chance. So the blocks of
 * a long chain that their segments confirm are emitted without being searched. */
static void emit_confirmed_blocks(reassembler_t *reassembler)
{
    while (reassembler->chained >= LONG_CHAIN && !reassembler->context->is_known_category[CATEGORY] &&
           is_confirmed_by_segment(reassembler)) {
        emit_span(reassembler, STREAM_BLOCK_TENTATIVE, block_at(reassembler, reassembler->cursor).span);
        reassembler->searched = MAX(reassembler->searched, reassembler->cursor);
    }
}

/* Checks for an unknown category with an unusual header. That is where a wrong LEN or a false sync point
 * usually leads. */
static bool is_doubtful_header(const reassembler_t *reassembler, const block_t *block)
{
    return block->status == BLOCK_FRAMED && !is_known_category(reassembler, block->category) &&
           !has_usual_header(block);
}

/* Checks whether blocks lead from the start of the connection to a usual header at the cursor. That takes two
 * blocks, or one if the header's category is known. */
static bool is_start_confirmed(const reassembler_t *reassembler)
{
    if (!reassembler->is_from_start || reassembler->chained < 2 ||
        reassembler->cursor + BLOCK_HEADER >= reassembler_end(reassembler))
        return false;
    const block_t block = block_at(reassembler, reassembler->cursor);
    return has_usual_header(&block) &&
           (reassembler->chained > 2 || is_known_category(reassembler, block.category));
}

/* Tries to get in sync. Returns false if more octets are needed. */
static bool find_sync(reassembler_t *reassembler)
{
    if (is_start_confirmed(reassembler)) {
        reassembler->is_in_sync = true;
        return true;
    }
    emit_confirmed_blocks(reassembler);
    int64_t arriving = arriving_block(reassembler);
    int64_t sync_point = find_sync_point(reassembler, reassembler->searched, arriving + 1);
    if (sync_point != NOT_FOUND) {
        go_to_sync_point(reassembler, sync_point);
        return true;
    }
    reassembler->searched = first_undecided(reassembler, reassembler->searched, may_become_cat007);
    follow_headers(reassembler, arriving);
    return is_start_confirmed(reassembler);
}

/* Checks the source and the destination. The source alone would prove nothing, because the same radar's other
 * categories begin their records with it. */
static bool is_on_known_link(const reassembler_t *reassembler, int64_t place)
{
    const block_t block = block_at(reassembler, place);
    const uint32_t link = link_of(&block);
    return link && *slot_of(reassembler->context, link) == link;
}

/* Checks whether the header at the cursor is false or has too large a LEN. Returns the sync point inside its
 * block at which the real blocks go on, or NOT_FOUND. One CAT007 block inside could be mere content. It
 * counts if there is a second one, if the stream has had its stations, or if the header's category is new and
 * the inner blocks run past its end. */
static int64_t end_of_false_header(const reassembler_t *reassembler, const block_t *block)
{
    int64_t end = reassembler->cursor + block->len;
    int64_t first = find_sync_point(reassembler, reassembler->cursor + 1, end), place = first;
    if (first == NOT_FOUND || find_sync_point(reassembler, first + 1, end) != NOT_FOUND ||
        (is_on_known_link(reassembler, first) && !is_confirmed_by_segment(reassembler)))
        return first;
    while (place < MIN(end, reassembler_end(reassembler))) {
        block_t inner = block_at(reassembler, place);
        if (inner.status != BLOCK_FRAMED || !is_known_category(reassembler, inner.category))
            break;
        place += inner.len;
    }
    return place > end && !is_known_category(reassembler, block->category) ? first : NOT_FOUND;
}

/* Emits a broken block, but only up to the next sync point. Returns false if more octets are needed. */
static bool emit_broken_block(reassembler_t *reassembler, const block_t *block)
{
    int64_t start = reassembler->cursor;
    int64_t end = block->status == BLOCK_LEN_SHORT
                      ? first_undecided(reassembler, start + BLOCK_HEADER, is_sure_cat007)
                      : start + block->len;
    end = MIN(end, find_sync_point(reassembler, start + 1, end));
    if (end > reassembler_end(reassembler))
        return false;
    emit_until(reassembler, STREAM_BLOCK_CERTAIN, end);
    reassembler->searched = start + 1;
    reassembler->is_in_sync = reassembler->is_from_start = false;
    return true;
}

/* Handles the block at the cursor while in sync. Returns false if more octets are needed. */
static bool take_next_block(reassembler_t *reassembler)
{
    block_t block = block_at(reassembler, reassembler->cursor);
    if (block.status == BLOCK_HEADER_NOT_CAPTURED)
        return false;
    if (is_doubtful_header(reassembler, &block)) {
        reassembler->is_in_sync = false;
        reassembler->searched = reassembler->cursor;
        reassembler->chained = 1;
        return true;
    }
    if (block.status == BLOCK_LEN_SHORT || (block.category == CATEGORY && !may_become_cat007(&block)))
        return emit_broken_block(reassembler, &block);
    int64_t sync_point = block.category == CATEGORY ? NOT_FOUND : end_of_false_header(reassembler, &block);
    if (sync_point != NOT_FOUND) {
        emit_until(reassembler, STREAM_SKIPPED, sync_point);
    } else if (is_whole(&block)) {
        emit_span(reassembler, STREAM_BLOCK_CERTAIN, block.span);
    }
    return sync_point != NOT_FOUND || is_whole(&block);
}

static void discard_before(reassembler_t *reassembler, int64_t place)
{
    const segment_start_t *first = &g_array_index(reassembler->segments, segment_start_t, 0);
    g_array_remove_range(reassembler->segments, 0, (unsigned)(segment_at(reassembler, place) - first));
    g_byte_array_remove_range(reassembler->buffer, 0, (unsigned)(place - reassembler->buffer_start));
    reassembler->buffer_start = place;
}

/* Returns the start of the block that the snap length has cut, or the end of the buffer if that is not
 * known. */
static int64_t start_of_cut_block(const reassembler_t *reassembler, size_t not_captured)
{
    int64_t end = reassembler_end(reassembler);
    int64_t sure = first_undecided(reassembler, reassembler->cursor, is_sure_cat007);
    for (int64_t place = reassembler->cursor; place < sure; place++) {
        block_t block = block_at(reassembler, place);
        bool fills_segment = place + block.len == end + (int64_t)not_captured;
        if ((place == reassembler->cursor || is_segment_start(reassembler, place)) && !is_whole(&block) &&
            block.status != BLOCK_LEN_SHORT &&
            (fills_segment || is_known_category(reassembler, block.category)))
            return place;
    }
    return sure;
}

static void skip_uncaptured(reassembler_t *reassembler, size_t not_captured)
{
    if (!reassembler->is_in_sync)
        emit_until(reassembler, STREAM_SKIPPED, start_of_cut_block(reassembler, not_captured));
    if (reassembler->cursor < reassembler_end(reassembler))
        emit_span(reassembler, STREAM_BLOCK_CERTAIN, block_at(reassembler, reassembler->cursor).span);
    reassembler->buffer_start = reassembler->cursor = reassembler->searched =
        reassembler_end(reassembler) + (int64_t)not_captured;
    reassembler->is_in_sync = reassembler->is_from_start = false;
    reassembler->chained = 0;
    g_byte_array_set_size(reassembler->buffer, 0);
    g_array_set_size(reassembler->segments, 0);
}

void reassembler_add(reassembler_t *reassembler, span_t octets, uint32_t frame)
{
    const segment_start_t segment = {reassembler_end(reassembler), frame};
    g_array_append_val(reassembler->segments, segment);
    g_byte_array_append(reassembler->buffer, octets.data, (unsigned)octets.captured);
    while (reassembler->is_in_sync ? take_next_block(reassembler) : find_sync(reassembler)) {
    }
    if (octets.captured < octets.length)
        skip_uncaptured(reassembler, octets.length - octets.captured);
    else
        discard_before(reassembler, reassembler->is_in_sync
                                        ? reassembler->cursor
                                        : MIN(reassembler->cursor, reassembler->searched));
}

void reassembler_finish(reassembler_t *reassembler)
{
    go_to_sync_point(reassembler, reassembler_end(reassembler));
}
