/* The strict parser, and then the splitter that follows it.
 *
 * Near damage, a unit is accepted if it overlaps no other unit and more units follow where it ends. If none
 * follows, either the unit has lost octets or the damage begins after it. Where nothing shows which is true,
 * the unit is skipped, because its last octets might belong to another unit.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/recording/splitter.h"

#include "core/recording/input_buffer.h"
#include "core/recording/resync.h"
#include "core/recording/unit_checks.h"
#include "core/wire/recognise.h"
#include "fields/cat007.h"

#include <glib.h>

static answer_t passes_strict_check(const file_context_t *context, span_t rest, const unit_t *unit,
                                    bool is_verified)
{
    if (unit->status == UNIT_CUT) {
        bool may_end_here = context->lookahead == LOOKAHEAD_WAITING || begins_like_a_unit(context, rest);
        return may_end_here && !find_overlapped_unit(context, rest, unit, SUSPICION_NONE) ? ANSWER_NEEDS_MORE
                                                                                          : ANSWER_NO;
    }
    if (unit->status != UNIT_WHOLE || holds_malformed_cat007(unit->blocks))
        return ANSWER_NO;
    if (!is_verified)
        return units_continue_at(context, rest);
    /* The records of other categories cannot be parsed, so an unusually large LEN is checked for overlap
     * instead. */
    return context->wrapper.read_length || unit->blocks.data[0] == CATEGORY ||
           unit->blocks.length <= 2 * context->stats.longest_block ||
           !find_overlapped_unit(context, rest, unit, SUSPICION_NONE);
}

/* Before the parser skips filler or fails for the first time, this checks whether the octets are an exact
 * chain of odd units instead. */
static bool follow_exact_chain(strict_parser_t *strict, const file_context_t *context, span_t rest)
{
    size_t length = strict->failures || strict->has_passed_filler ? 0 : exact_chain_length(context, rest);
    if (length)
        strict->exact_end = strict->offset + length;
    return length;
}

/* Parses about `distance` more octets. It stops earlier at a failure, or where a live feed must send more.
 * `rest` begins at the parser's offset. */
static void parse_strictly(strict_parser_t *strict, file_context_t *context, span_t rest, size_t distance)
{
    const uint64_t goal = strict->offset + MIN(distance, rest.length);
    while (strict->offset < goal) {
        unit_t unit = read_unit(&context->wrapper, rest);
        const bool is_exact = strict->offset < strict->exact_end;
        filler_t filler = is_exact ? (filler_t){0} : filler_at(context, rest, &unit);
        if (filler.needs_more)
            return;
        if (filler.length && follow_exact_chain(strict, context, rest))
            continue;
        if (!filler.length) {
            bool is_verified = is_verified_unit(context, &unit);
            answer_t answer = is_exact ? ANSWER_YES : passes_strict_check(context, rest, &unit, is_verified);
            if (answer == ANSWER_NO && follow_exact_chain(strict, context, rest))
                continue;
            if (answer == ANSWER_NO) {
                strict->is_out_of_sync = true;
                strict->follows_zeros = false;
                strict->failures++;
                strict->last_failure = strict->offset;
            }
            if (answer != ANSWER_YES)
                return;
            count_blocks(&context->stats, unit.blocks);
            context->stats.fills += strict->follows_zeros;
            strict->units++;
            strict->verified_units += is_verified;
        }
        size_t length = filler.length ? filler.length : unit.length;
        strict->follows_zeros = filler.length && filler.kind == FILLER_ZEROS;
        strict->has_passed_filler |= filler.length > 0;
        strict->offset += length;
        rest = span_after(rest, length);
    }
}

/* Works like parse_strictly(), but after a failure it searches for the next unit and goes on. */
static void parse_and_resync(strict_parser_t *strict, file_context_t *context, span_t rest, size_t distance)
{
    const uint64_t start = strict->offset;
    distance = MIN(distance, rest.length);
    for (size_t done = 0; done < distance; done = (size_t)(strict->offset - start)) {
        if (strict->is_out_of_sync) {
            done = find_start(context, rest, done + (strict->offset == strict->last_failure), distance);
            if (done == rest.length && context->lookahead == LOOKAHEAD_WAITING)
                return;
            strict->offset = start + done;
            strict->last_failure = strict->offset - 1;
            if (done == distance)
                return;
            strict->is_out_of_sync = false;
        }
        parse_strictly(strict, context, span_after(rest, done), distance - done);
        if (!strict->is_out_of_sync)
            return;
    }
}

/* The strict parser runs at most this many octets ahead. A unit that begins within this distance ends inside
 * the window, and so does the unit after it. */
#define MAX_LEAD (WINDOW_SIZE / 2)
#define SHORTEST_FILL 4

void start_splitting(splitter_t *splitter, const wrapper_t *wrapper)
{
    *splitter = (splitter_t){.context.wrapper = *wrapper};
}

static const piece_t undecided = {.kind = PIECE_UNDECIDED};

static piece_t filler_piece(filler_t filler)
{
    return (piece_t){.kind = PIECE_FILLER, .filler = filler.kind, .length = filler.length};
}

static piece_t unit_piece(const unit_t *unit)
{
    return (piece_t){.kind = PIECE_UNIT, .length = unit->length, .unit = *unit};
}

static piece_t checked_unit_piece(const file_context_t *context, const unit_t *unit)
{
    piece_t piece = unit_piece(unit);
    piece.is_malformed = !context->wrapper.read_length && holds_malformed_cat007(unit->blocks);
    return piece;
}

/* Returns how many octets of the window can be searched for a unit while enough remain to check it. */
static size_t searchable(span_t window)
{
    return window.length < WINDOW_SIZE ? window.length : MAX_LEAD;
}

static piece_kind_t cause_of_damage(const splitter_t *splitter, const unit_t *unit, span_t window,
                                    size_t next)
{
    const file_context_t *context = &splitter->context;
    const wrapper_t *wrapper = &context->wrapper;
    span_t damage = span_first(window, next);
    bool is_ours = damage.length <= wrapper->header || context->stats.fspecs[damage.data[wrapper->header]];
    if (splitter->is_out_of_sync)
        return PIECE_GARBAGE;
    if (unit->status == UNIT_CUT && next == window.length && (is_ours || wrapper->end_mark))
        return PIECE_CUT_OFF;
    if (!splitter->has_returned_unit && !begins_like_a_unit(context, damage))
        return PIECE_LATE_START;
    if (wrapper->end_mark)
        return PIECE_NO_TRAILER;
    if (unit->status == UNIT_DAMAGED)
        return PIECE_IMPOSSIBLE_LENGTH;
    return !is_ours ? PIECE_GARBAGE : next < unit->length ? PIECE_OVERLAPPED : PIECE_UNCONFIRMED;
}

/* Checks whether the complete blocks of a unit that the end of the file has cut are worth keeping. Noise can
 * look like a cut unit too, but usually like a very long one. */
static bool has_credible_blocks(const file_context_t *context, const unit_t *unit, span_t window)
{
    return begins_like_a_unit(context, window) ||
           (context->wrapper.read_length && (unit->length <= longest_ordinary_block(context) ||
                                             find_cat007_block(unit->blocks) < unit->blocks.length));
}

/* Returns the octets before offset `next` as damage. */
static piece_t skip_to(splitter_t *splitter, const unit_t *unit, span_t window, size_t next)
{
    if (next == window.length && splitter->context.lookahead == LOOKAHEAD_WAITING)
        return undecided;
    piece_t damage = {.kind = cause_of_damage(splitter, unit, window, next),
                      .length = next,
                      .continues = splitter->is_in_damage};
    if (damage.kind == PIECE_CUT_OFF && has_credible_blocks(&splitter->context, unit, window))
        damage.unit = *unit;
    splitter->is_out_of_sync = next == searchable(window);
    return damage;
}

/* A few zeros may be the last octets of a damaged block, unless the file regularly has zero fill. */
static bool is_doubtful_fill(const file_context_t *context, span_t rest, filler_t filler)
{
    return filler.length && filler.length < MIN(SHORTEST_FILL, rest.length) &&
           !has_regular_fill(&context->stats) && context->stats.blocks >= MIN_BLOCKS_FOR_STATS;
}

/* Checks whether the gap begins like the header of the unit before it. The time in a header changes slowly,
 * so even a few octets of the next header can be recognised. */
static bool repeats_header(const wrapper_t *wrapper, const unit_t *unit, span_t gap)
{
    const uint8_t *header = unit->blocks.data - wrapper->header;
    unsigned same = 0;
    for (size_t i = 0; i < MIN(wrapper->header, gap.length); i++)
        same += header[i] && header[i] == gap.data[i];
    return same >= 2;
}

/* Decides whether a unit really ends where its length says, although the `gap` after it is not a unit.
 * `is_last` says that the file ends with the gap. */
static bool is_intact_before_gap(const file_context_t *context, const unit_t *unit, span_t gap, bool is_last)
{
    const file_stats_t *stats = &context->stats;
    const size_t trailer = context->wrapper.trailer;
    const uint8_t *end = unit->blocks.data + unit->blocks.length;
    if (unit->status != UNIT_WHOLE || holds_malformed_cat007(unit->blocks))
        return false;
    if (is_repetition(gap)) /* If the pattern began inside the blocks, it has overwritten their end. */
        return !gap.data[0] || !is_repetition(whole_span(end - 2, 2 + trailer + gap.length));
    if (is_last || repeats_header(&context->wrapper, unit, gap) ||
        (gap.length > context->wrapper.header && begins_like_a_unit(context, gap)) ||
        gap.length > 2 * stats->longest_block + context->wrapper.header + trailer)
        return true;
    return ends_like_a_block(stats, end) &&
           (gap.length < 2 + trailer || !ends_like_a_block(stats, gap.data + gap.length - trailer));
}

/* Decides whether the unit at the start of the window, which is near damage, is returned or skipped. */
static piece_t examine_suspect_unit(splitter_t *splitter, span_t window, const unit_t *unit)
{
    const file_context_t *context = &splitter->context;
    const size_t last = searchable(window);
    answer_t begins = unit->status == UNIT_CUT || unit->status == UNIT_DAMAGED ? ANSWER_NO
                      : unit->status == UNIT_LENGTH_MISMATCH && splitter->has_returned_unit
                          ? ANSWER_YES
                          : units_continue_at(context, window);
    bool is_familiar = unit->status == UNIT_WHOLE && begins_like_a_unit(context, window);
    if (begins == ANSWER_NEEDS_MORE)
        return undecided;
    if (begins == ANSWER_NO && !is_familiar)
        return skip_to(splitter, unit, window, find_start(context, window, 1, last));

    span_t rest = span_after(window, unit->length);
    unit_t next = read_unit(&context->wrapper, rest);
    answer_t goes_on = context->wrapper.end_mark ? ANSWER_YES : units_continue_at(context, rest);
    if (goes_on == ANSWER_NEEDS_MORE)
        return undecided;
    if (goes_on == ANSWER_YES && !context->wrapper.end_mark && rest.length &&
        is_doubtful_fill(context, rest, filler_at(context, rest, &next)))
        goes_on = ANSWER_NO;
    if (goes_on == ANSWER_YES) {
        span_t after = rest;
        next = has_regular_fill(&context->stats) ? next_unit(context, &after) : next;
        bool is_next_usual = next.status == UNIT_WHOLE &&
                             is_usual_category(&context->stats, next.blocks.data[0]) &&
                             begins_like_a_unit(context, after);
        bool is_in_doubt = unit->status == UNIT_LENGTH_MISMATCH ||
                           (after.length && !is_verified_unit(context, &next) && !is_next_usual);
        size_t overlapped = find_overlapped_unit(context, window, unit,
                                                 is_in_doubt ? SUSPICION_THIS_UNIT : SUSPICION_NEAR_DAMAGE);
        return overlapped ? skip_to(splitter, unit, window, overlapped) : checked_unit_piece(context, unit);
    }
    size_t start = find_start(context, window, 1, last);
    bool is_last = start == window.length;
    if (is_last && context->lookahead == LOOKAHEAD_WAITING)
        return undecided;
    return start >= unit->length &&
                   is_intact_before_gap(context, unit, span_first(rest, start - unit->length), is_last)
               ? unit_piece(unit)
               : skip_to(splitter, unit, window, start);
}

static piece_t choose_piece(splitter_t *splitter, span_t window)
{
    const file_context_t *context = &splitter->context;
    const strict_parser_t *strict = &splitter->strict;
    if (splitter->offset < splitter->file_header)
        return filler_piece((filler_t){FILLER_FILE_HEADER, .length = (size_t)splitter->file_header});
    const unit_t unit = read_unit(&context->wrapper, window);
    if (splitter->offset < strict->exact_end)
        return checked_unit_piece(context, &unit);
    size_t start = splitter->is_out_of_sync ? find_start(context, window, 0, searchable(window)) : 0;
    if (start)
        return skip_to(splitter, &unit, window, start);
    splitter->is_out_of_sync = false;
    filler_t filler = filler_at(context, window, &unit);
    if (filler.length || filler.needs_more)
        return filler.length ? filler_piece(filler) : undecided;
    bool is_near_failure = strict->failures && splitter->offset < strict->last_failure + MAX_LEAD;
    if (!is_near_failure && splitter->offset < strict->offset && unit.status == UNIT_WHOLE)
        return unit_piece(&unit);
    if (splitter->offset == strict->offset && !strict->is_out_of_sync &&
        context->lookahead == LOOKAHEAD_WAITING)
        return undecided;
    return examine_suspect_unit(splitter, window, &unit);
}

static void note_window(splitter_t *splitter, span_t window, bool is_at_end)
{
    splitter->context.lookahead = is_at_end                     ? LOOKAHEAD_AT_END
                                  : window.length < WINDOW_SIZE ? LOOKAHEAD_WAITING
                                                                : LOOKAHEAD_FULL;
}

/* Decides whether the file begins with its format's header, which may be missing or damaged. Returns false
 * while a live feed has sent too little to tell. */
static bool find_file_header(splitter_t *splitter, span_t window)
{
    const wrapper_t *wrapper = &splitter->context.wrapper;
    size_t length = MIN(wrapper->file_header, window.length);
    bool is_known = begins_with_file_header(wrapper, window);
    if (is_known || find_start(&splitter->context, window, 0, length) == length) {
        if (length < wrapper->file_header && splitter->context.lookahead == LOOKAHEAD_WAITING)
            return false;
        bool is_all_units =
            !is_known && length && units_continue_at(&splitter->context, window) == ANSWER_YES;
        splitter->file_header = splitter->strict.offset = is_all_units ? 0 : length;
        /* A header that was assumed and not recognised counts as skipped filler. */
        splitter->strict.has_passed_filler = splitter->file_header && !is_known;
    }
    splitter->has_begun = true;
    return true;
}

bool start_strictly(splitter_t *splitter, const wrapper_t *wrapper, span_t window, bool is_at_end)
{
    start_splitting(splitter, wrapper);
    note_window(splitter, window, is_at_end);
    if (!find_file_header(splitter, window))
        return false;
    strict_parser_t *strict = &splitter->strict;
    parse_strictly(strict, &splitter->context, span_after(window, (size_t)strict->offset), MAX_LEAD);
    /* Zero fill or text at the start of the file may be longer than MAX_LEAD. */
    const span_t rest = span_after(window, (size_t)strict->offset);
    if (!strict->units && !strict->failures && strict->offset >= MAX_LEAD)
        parse_strictly(strict, &splitter->context, rest, rest.length - MIN(rest.length / 2, MAX_LEAD));
    return strict->units && !strict->failures;
}

piece_t next_piece(splitter_t *splitter, span_t window, bool is_at_end)
{
    strict_parser_t *strict = &splitter->strict;
    note_window(splitter, window, is_at_end);
    if (!splitter->has_begun && !find_file_header(splitter, window))
        return undecided;
    if (strict->offset < splitter->offset) {
        strict->offset = splitter->offset;
        strict->is_out_of_sync = splitter->is_out_of_sync;
    }
    size_t lead = (size_t)(strict->offset - splitter->offset);
    /* The strict parser runs again when its lead has shrunk by a quarter. Near the end of the input it has
     * seen everything, so it waits until the splitter has caught up. */
    if (!lead || (lead < MAX_LEAD - MAX_LEAD / 4 && (window.length > MAX_LEAD || !strict->units)))
        parse_and_resync(strict, &splitter->context, span_after(window, lead),
                         window.length < WINDOW_SIZE ? window.length : MAX_LEAD - lead);
    piece_t piece = choose_piece(splitter, window);
    splitter->offset += piece.length;
    splitter->has_returned_unit |= piece.kind == PIECE_UNIT;
    if (piece.kind != PIECE_UNDECIDED)
        splitter->is_in_damage = is_damage(piece.kind);
    return piece;
}
