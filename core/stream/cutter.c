/* Nothing in a stream marks where a block begins, so headers are trusted only while the stream is in step:
 * from an anchor, which is a CAT007 block that its content proves, or from a connection's first block, once
 * the octets after it confirm its LEN. A broken block ends that. Out of step, the next anchor overrules any
 * header. Blocks that are given on their headers alone are still searched for one, so that a false LEN costs
 * no record; pass_proven_blocks() makes the one exception. SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/stream/cutter.h"

#include "core/wire/recognise.h"
#include "core/wire/scan.h"
#include "core/wire/value.h"
#include "fields/cat007.h"

#include <string.h>

#define LONGEST_BLOCK UINT16_MAX
/* How far before the latest segment a chain of headers is still looked for. */
#define LOOK_BACK 2048
#define LONG_CHAIN 4
#define NOWHERE INT64_MAX

void cutter_start(cutter_t *cutter, cutting_t *cutting, int64_t place)
{
    *cutter = (cutter_t){.cutting = cutting,
                         .kept = g_byte_array_sized_new(BLOCK_HEADER),
                         .seams = g_array_new(false, false, sizeof(seam_t)),
                         .kept_from = place,
                         .cursor = place,
                         .searched = place};
}

void cutter_expect_block(cutter_t *cutter, uint8_t category)
{
    cutter->chained = 1;
    cutter->is_from_start = true;
    cutter->is_in_step = category == CATEGORY;
}

void cutter_clear(cutter_t *cutter)
{
    g_byte_array_unref(cutter->kept);
    g_array_unref(cutter->seams);
}

static span_t kept_after(const cutter_t *cutter, int64_t place)
{
    return whole_span(cutter->kept->data + (place - cutter->kept_from), (size_t)(cutter_end(cutter) - place));
}

/* The block as its header announces it. What has not come yet counts as not captured. */
static block_t block_at(const cutter_t *cutter, int64_t place)
{
    span_t rest = kept_after(cutter, place);
    rest.length += LONGEST_BLOCK;
    return take_block(&rest);
}

static bool is_whole(const block_t *block)
{
    return block->status == BLOCK_FRAMED && block->span.captured == block->len;
}

/* The seam of the frame that brought this octet. */
static const seam_t *seam_of(const cutter_t *cutter, int64_t place)
{
    const seam_t *seam = &g_array_index(cutter->seams, seam_t, 0);
    for (size_t count = cutter->seams->len; count > 1; count -= count / 2) {
        if (seam[count / 2].place <= place)
            seam += count / 2;
    }
    return seam;
}

static bool is_seam(const cutter_t *cutter, int64_t place)
{
    return seam_of(cutter, place)->place == place;
}

static span_t rest_of_segment(const cutter_t *cutter, int64_t place)
{
    const seam_t *seam = seam_of(cutter, place);
    span_t rest = kept_after(cutter, place);
    bool is_last = seam == &g_array_index(cutter->seams, seam_t, cutter->seams->len - 1);
    return is_last ? rest : span_first(rest, (size_t)(seam[1].place - place));
}

/* The source and the destination of a CAT007 block's first record; 0 if it lacks one. */
static uint32_t link_of(const block_t *block)
{
    if (block->category != CATEGORY)
        return 0;
    const uint8_t *source = peek_shared_item(block_records(block), &item_010);
    return source && peek_shared_item(block_records(block), &item_025) ? (uint32_t)big_endian(source, 4) : 0;
}

static uint32_t *slot_of(cutting_t *cutting, uint32_t link)
{
    return &cutting->links[link % G_N_ELEMENTS(cutting->links)];
}

static void learn_from(cutting_t *cutting, span_t span)
{
    const block_t block = take_block(&span);
    const uint32_t link = link_of(&block);
    cutting->has_blocks = cutting->is_familiar[block.category] = true;
    if (link)
        *slot_of(cutting, link) = link;
}

static void give_span(cutter_t *cutter, slice_kind_t kind, span_t span)
{
    const seam_t *first = seam_of(cutter, cutter->cursor);
    const seam_t *last = seam_of(cutter, cutter->cursor + (int64_t)span.captured - 1);
    const slice_t slice = {kind, cutter->cursor, span, first, (size_t)(last - first) + 1};
    cutter->cursor += (int64_t)span.captured;
    cutter->chained = kind == SLICE_TENTATIVE ? cutter->chained + 1 : 0;
    cutter->is_from_start &= kind != SLICE_SKIPPED;
    if (kind != SLICE_SKIPPED && blocks_fit(span) == FIT_EXACT)
        learn_from(cutter->cutting, span);
    cutter->cutting->take(&slice, cutter->cutting->user_data);
}

static void give_until(cutter_t *cutter, slice_kind_t kind, int64_t end)
{
    if (end > cutter->cursor)
        give_span(cutter, kind,
                  span_first(kept_after(cutter, cutter->cursor), (size_t)(end - cutter->cursor)));
}

/* The next octet that could be CAT007's category; the end if there is none. */
static int64_t next_candidate(const cutter_t *cutter, int64_t from)
{
    span_t rest = kept_after(cutter, from);
    const uint8_t *found = memchr(rest.data, CATEGORY, rest.captured);
    return from + (found ? found - rest.data : (int64_t)rest.captured);
}

/* The first CAT007 block that is still arriving, and has no fault so far; the end if there is none. */
static int64_t first_undecided(const cutter_t *cutter, int64_t from, bool (*is_likely)(const block_t *))
{
    int64_t place = next_candidate(cutter, from);
    for (; place < cutter_end(cutter); place = next_candidate(cutter, place + 1)) {
        block_t block = block_at(cutter, place);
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

/* Whether the headers put this place inside a block of another category. */
static bool is_inside_other_block(const cutter_t *cutter, int64_t place)
{
    if (place < cutter->cursor)
        return cutter->is_from_start;
    int64_t next = cutter->cursor;
    for (block_t block; next < place; next += block.len) {
        block = block_at(cutter, next);
        if (block.category == CATEGORY || !has_usual_header(&block))
            return false;
    }
    return next > place;
}

/* Senders mostly begin a segment with a block, unless the headers before that place lead past it. */
static bool is_likely_start(const cutter_t *cutter, int64_t place)
{
    return is_seam(cutter, place) && (place == cutter->cursor || cutter->chained < LONG_CHAIN) &&
           !is_inside_other_block(cutter, place);
}

/* At a likely start, a sure record is enough, whatever LEN says. */
static int64_t find_anchor(const cutter_t *cutter, int64_t from, int64_t before)
{
    for (int64_t place = next_candidate(cutter, from); place < MIN(before, cutter_end(cutter));
         place = next_candidate(cutter, place + 1)) {
        block_t block = block_at(cutter, place);
        if ((is_whole(&block) && is_sure_cat007(&block)) ||
            (is_likely_start(cutter, place) && begins_with_sure_record(rest_of_segment(cutter, place))))
            return place;
    }
    return NOWHERE;
}

static bool is_familiar(const cutter_t *cutter, uint8_t category)
{
    return category == CATEGORY || cutter->cutting->is_familiar[category];
}

static bool is_clean_with_source(const block_t *block)
{
    return flags_a_source(block) && is_clean_cat007(block);
}

/* A chain of headers is believed from this much evidence. A block of a category that was seen before gives
 * one, and so does each end that falls where one is expected. A clean CAT007 block is enough alone. */
#define ENOUGH 2U

/* A broken one counts too, as every block of a sender may be broken. */
static unsigned evidence_of_cat007(const block_t *block)
{
    if (!flags_a_source(block))
        return 0;
    return is_clean_cat007(block) ? ENOUGH : 1;
}

static unsigned evidence_of_start(const cutter_t *cutter, int64_t start, int64_t limit)
{
    if (start == cutter->cursor && cutter->chained)
        return 1;
    if (cutter->cutting->has_blocks && !is_familiar(cutter, kept_after(cutter, start).data[0]))
        return 0;
    /* The more segments lie between, the more tries chance has had to end a block with one. */
    size_t seams = (size_t)(seam_of(cutter, limit - 1) - seam_of(cutter, start));
    return start == cutter->cursor ? seams <= 1 : is_seam(cutter, start) && !seams;
}

/* The end of the blocks from `start` that can be believed. `end_evidence` is for reaching `limit` exactly.
 * Where no block is expected, chance has many tries: there it takes more, and the first category must be
 * familiar or come again. */
static int64_t credible_end(const cutter_t *cutter, int64_t start, int64_t limit, unsigned end_evidence)
{
    unsigned evidence = evidence_of_start(cutter, start, limit);
    bool is_expected = evidence || start == cutter->cursor;
    bool is_first_known = is_expected;
    int first = -1, previous = -1;
    int64_t end = start;
    for (int64_t place = start; place < limit;) {
        block_t block = block_at(cutter, place);
        if (!is_whole(&block) || place + block.len > limit)
            break;
        bool is_known =
            is_familiar(cutter, block.category) || block.category == first || block.category == previous;
        if (!may_have_records(&block) && !(is_known && is_expected))
            break;
        unsigned weight = block.category == CATEGORY ? evidence_of_cat007(&block) : is_known;
        first = place == start ? block.category : first;
        previous = block.category;
        is_first_known |= weight && block.category == first;
        place += block.len;
        evidence += weight + (place == limit ? end_evidence : 0);
        if (is_first_known && evidence >= ENOUGH + !is_expected && (weight || place == limit))
            end = place;
    }
    return end;
}

/* The first place from `from` on whose LEN ends by `limit`; or `limit`. */
static int64_t next_fitting_header(const cutter_t *cutter, int64_t from, int64_t limit)
{
    if (from >= limit)
        return limit;
    const span_t room = span_first(kept_after(cutter, from), (size_t)(limit - from));
    return from + (int64_t)find_fitting_header(room, room.length, LONGEST_BLOCK);
}

static void give_tentative_blocks(cutter_t *cutter, int64_t end)
{
    while (cutter->cursor < end) {
        block_t block = block_at(cutter, cutter->cursor);
        give_span(cutter, SLICE_TENTATIVE, block.span);
        if (is_clean_with_source(&block))
            cutter->searched = MAX(cutter->searched, cutter->cursor);
    }
}

/* Gives the blocks that lead exactly to the anchor, and skips what is before them. */
static void go_to_anchor(cutter_t *cutter, int64_t anchor)
{
    int64_t start = cutter->cursor;
    while (start < anchor && credible_end(cutter, start, anchor, ENOUGH) != anchor)
        start = next_fitting_header(cutter, start + 1, anchor);
    give_until(cutter, SLICE_SKIPPED, start);
    give_tentative_blocks(cutter, anchor);
    cutter->cursor = anchor;
    cutter->is_in_step = true;
}

static bool has_clean_cat007(const cutter_t *cutter)
{
    for (int64_t place = next_candidate(cutter, cutter->cursor); place < cutter_end(cutter);
         place = next_candidate(cutter, place + 1)) {
        block_t block = block_at(cutter, place);
        if (is_whole(&block) && is_clean_with_source(&block))
            return true;
    }
    return false;
}

/* No gap lies before the cursor, and headers lead from there past all that has come. If they prove false,
 * the octets in between must still be within the look back. No CAT007 block waits for that. */
static bool plain_reading_holds(const cutter_t *cutter)
{
    if (cutter->cutting->has_blocks && !cutter->chained)
        return false;
    int64_t place = cutter->cursor;
    while (place + BLOCK_HEADER <= cutter_end(cutter)) {
        block_t block = block_at(cutter, place);
        place += block.len;
        if (!may_have_records(&block) || place - cutter->cursor > LOOK_BACK)
            return false;
    }
    return !has_clean_cat007(cutter);
}

/* For a stream that has no CAT007, or none yet. */
static void follow_headers(cutter_t *cutter, int64_t arriving)
{
    int64_t limit = cutter_end(cutter);
    block_t first = block_at(cutter, cutter->cursor);
    bool is_awaited = !is_whole(&first) && first.status != BLOCK_LEN_SHORT &&
                      (first.category == CATEGORY ? may_become_cat007(&first)
                                                  : cutter->chained && is_familiar(cutter, first.category));
    int64_t recent = seam_of(cutter, limit)->place - LOOK_BACK;
    for (int64_t start = cutter->cursor; !is_awaited && start < arriving;
         start = next_fitting_header(cutter, MAX(start + 1, recent), limit)) {
        int64_t end = credible_end(cutter, start, limit, 1);
        if (end > start) {
            give_until(cutter, SLICE_SKIPPED, start);
            give_tentative_blocks(cutter, end);
            return;
        }
        if (start == cutter->cursor && plain_reading_holds(cutter))
            return;
    }
    if (limit - cutter->cursor > LONGEST_BLOCK)
        give_until(cutter, SLICE_SKIPPED, MIN(cutter->searched, limit));
}

/* Where a sure block is arriving that may hold another in its SPF; the end if headers lead to none. */
static int64_t arriving_block(const cutter_t *cutter)
{
    int64_t place = first_undecided(cutter, MAX(cutter->searched, cutter->cursor), is_sure_cat007);
    while (place > cutter->cursor && place < cutter_end(cutter) &&
           credible_end(cutter, cutter->cursor, place, ENOUGH) != place)
        place = first_undecided(cutter, place + 1, is_sure_cat007);
    return place;
}

/* The block at the cursor is of a familiar category, and ends its segment or is followed there by another. */
static bool is_borne_out_by_segment(const cutter_t *cutter)
{
    span_t rest = rest_of_segment(cutter, cutter->cursor);
    const block_t block = take_block(&rest);
    if (!may_have_records(&block) || !cutter->cutting->is_familiar[block.category])
        return false;
    if (!rest.length)
        return true;
    const block_t next = take_block(&rest);
    return may_have_records(&next) && is_familiar(cutter, next.category);
}

/* In a stream without CAT007, chance makes an anchor in about one block of 100,000. */
static void pass_proven_blocks(cutter_t *cutter)
{
    while (cutter->chained >= LONG_CHAIN && !cutter->cutting->is_familiar[CATEGORY] &&
           is_borne_out_by_segment(cutter)) {
        give_span(cutter, SLICE_TENTATIVE, block_at(cutter, cutter->cursor).span);
        cutter->searched = MAX(cutter->searched, cutter->cursor);
    }
}

/* A wrong LEN, or content that passed for an anchor, mostly leads to a header like this. */
static bool is_doubtful_header(const cutter_t *cutter, const block_t *block)
{
    return block->status == BLOCK_FRAMED && !is_familiar(cutter, block->category) && !has_usual_header(block);
}

/* Blocks lead from the start of the connection to an ordinary header at the cursor. One block is enough if
 * that header's category is familiar. */
static bool is_start_confirmed(const cutter_t *cutter)
{
    if (!cutter->is_from_start || cutter->chained < 2 || cutter->cursor + BLOCK_HEADER >= cutter_end(cutter))
        return false;
    const block_t block = block_at(cutter, cutter->cursor);
    return has_usual_header(&block) && (cutter->chained > 2 || is_familiar(cutter, block.category));
}

/* False if more octets are needed. */
static bool find_step(cutter_t *cutter)
{
    if (is_start_confirmed(cutter)) {
        cutter->is_in_step = true;
        return true;
    }
    pass_proven_blocks(cutter);
    int64_t arriving = arriving_block(cutter);
    int64_t anchor = find_anchor(cutter, cutter->searched, arriving + 1);
    if (anchor != NOWHERE) {
        go_to_anchor(cutter, anchor);
        return true;
    }
    cutter->searched = first_undecided(cutter, cutter->searched, may_become_cat007);
    follow_headers(cutter, arriving);
    return is_start_confirmed(cutter);
}

/* The source alone would prove nothing, as the same radar's other categories begin their records with it. */
static bool is_on_known_link(const cutter_t *cutter, int64_t place)
{
    const block_t block = block_at(cutter, place);
    const uint32_t link = link_of(&block);
    return link && *slot_of(cutter->cutting, link) == link;
}

/* Where the blocks go on, if this header is a stray part of one or its LEN is too large. A CAT007 block
 * inside could be its content, unless there are two, the stream has had its stations, or the category is new
 * and those that follow run past the end. */
static int64_t end_of_false_header(const cutter_t *cutter, const block_t *block)
{
    int64_t end = cutter->cursor + block->len;
    int64_t first = find_anchor(cutter, cutter->cursor + 1, end), place = first;
    if (first == NOWHERE || find_anchor(cutter, first + 1, end) != NOWHERE ||
        (is_on_known_link(cutter, first) && !is_borne_out_by_segment(cutter)))
        return first;
    while (place < MIN(end, cutter_end(cutter))) {
        block_t inner = block_at(cutter, place);
        if (inner.status != BLOCK_FRAMED || !is_familiar(cutter, inner.category))
            break;
        place += inner.len;
    }
    return place > end && !is_familiar(cutter, block->category) ? first : NOWHERE;
}

/* It takes no octet of the next anchor. False if more octets are needed. */
static bool give_broken_block(cutter_t *cutter, const block_t *block)
{
    int64_t start = cutter->cursor;
    int64_t end = block->status == BLOCK_LEN_SHORT
                      ? first_undecided(cutter, start + BLOCK_HEADER, is_sure_cat007)
                      : start + block->len;
    end = MIN(end, find_anchor(cutter, start + 1, end));
    if (end > cutter_end(cutter))
        return false;
    give_until(cutter, SLICE_BLOCK, end);
    cutter->searched = start + 1;
    cutter->is_in_step = cutter->is_from_start = false;
    return true;
}

/* False if more octets are needed. */
static bool keep_step(cutter_t *cutter)
{
    block_t block = block_at(cutter, cutter->cursor);
    if (block.status == BLOCK_HEADER_NOT_CAPTURED)
        return false;
    if (is_doubtful_header(cutter, &block)) {
        cutter->is_in_step = false;
        cutter->searched = cutter->cursor;
        cutter->chained = 1;
        return true;
    }
    if (block.status == BLOCK_LEN_SHORT || (block.category == CATEGORY && !may_become_cat007(&block)))
        return give_broken_block(cutter, &block);
    int64_t anchor = block.category == CATEGORY ? NOWHERE : end_of_false_header(cutter, &block);
    if (anchor != NOWHERE) {
        give_until(cutter, SLICE_SKIPPED, anchor);
    } else if (is_whole(&block)) {
        give_span(cutter, SLICE_BLOCK, block.span);
    }
    return anchor != NOWHERE || is_whole(&block);
}

static void forget_before(cutter_t *cutter, int64_t place)
{
    const seam_t *first = &g_array_index(cutter->seams, seam_t, 0);
    g_array_remove_range(cutter->seams, 0, (unsigned)(seam_of(cutter, place) - first));
    g_byte_array_remove_range(cutter->kept, 0, (unsigned)(place - cutter->kept_from));
    cutter->kept_from = place;
}

/* Where the block begins that the end of the captured octets has cut; the end if that is not known. */
static int64_t start_of_cut_block(const cutter_t *cutter, size_t not_captured)
{
    int64_t end = cutter_end(cutter);
    int64_t sure = first_undecided(cutter, cutter->cursor, is_sure_cat007);
    for (int64_t place = cutter->cursor; place < sure; place++) {
        block_t block = block_at(cutter, place);
        bool fills_segment = place + block.len == end + (int64_t)not_captured;
        if ((place == cutter->cursor || is_seam(cutter, place)) && !is_whole(&block) &&
            block.status != BLOCK_LEN_SHORT && (fills_segment || is_familiar(cutter, block.category)))
            return place;
    }
    return sure;
}

static void pass_over(cutter_t *cutter, size_t not_captured)
{
    if (!cutter->is_in_step)
        give_until(cutter, SLICE_SKIPPED, start_of_cut_block(cutter, not_captured));
    if (cutter->cursor < cutter_end(cutter))
        give_span(cutter, SLICE_BLOCK, block_at(cutter, cutter->cursor).span);
    cutter->kept_from = cutter->cursor = cutter->searched = cutter_end(cutter) + (int64_t)not_captured;
    cutter->is_in_step = cutter->is_from_start = false;
    cutter->chained = 0;
    g_byte_array_set_size(cutter->kept, 0);
    g_array_set_size(cutter->seams, 0);
}

void cutter_add(cutter_t *cutter, span_t octets, uint32_t frame)
{
    const seam_t seam = {cutter_end(cutter), frame};
    g_array_append_val(cutter->seams, seam);
    g_byte_array_append(cutter->kept, octets.data, (unsigned)octets.captured);
    while (cutter->is_in_step ? keep_step(cutter) : find_step(cutter)) {
    }
    if (octets.captured < octets.length)
        pass_over(cutter, octets.length - octets.captured);
    else
        forget_before(cutter, cutter->is_in_step ? cutter->cursor : MIN(cutter->cursor, cutter->searched));
}

void cutter_finish(cutter_t *cutter)
{
    go_to_anchor(cutter, cutter_end(cutter));
}
