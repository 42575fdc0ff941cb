/* Splits a recording into units and what lies between them.
 *
 * What the scout has read plainly is passed on as it is. Damage can keep the lengths in step for a while, so
 * within REACH of a place where that reading fails, each unit is examined. It is believed if it has swallowed
 * no other, and the recording goes on where it ends. If that does not go on, either the unit has lost octets
 * or the damage comes after it. Where nothing tells which, it is left out: its end might be that of another.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/recording/splitter.h"

#include "core/recording/resync.h"
#include "core/recording/supply.h"
#include "core/recording/unit_checks.h"
#include "core/wire/recognise.h"
#include "fields/cat007.h"

#include <glib.h>

static answer_t reads_plainly(const evidence_t *evidence, span_t rest, const unit_t *unit, bool is_vouched)
{
    if (unit->status == UNIT_CUT) {
        bool may_end_here = evidence->beyond == BEYOND_AWAITED || begins_like_a_unit(evidence, rest);
        return may_end_here && !find_swallowed(evidence, rest, unit, DOUBT_NONE) ? ANSWER_AWAITED : ANSWER_NO;
    }
    if (unit->status != UNIT_WHOLE || holds_malformed_cat007(unit->blocks))
        return ANSWER_NO;
    if (!is_vouched)
        return goes_on_from(evidence, rest);
    /* Nothing else checks the LEN of a category that cannot be scanned. */
    return evidence->wrapper.read_length || unit->blocks.data[0] == CATEGORY ||
           unit->blocks.length <= 2 * evidence->census.longest_block ||
           !find_swallowed(evidence, rest, unit, DOUBT_NONE);
}

/* Tried only where the plain reading would pass over something, or fail, for the first time. */
static bool follow_exact_chain(scout_t *scout, const evidence_t *evidence, span_t rest)
{
    size_t length = scout->failures || scout->has_passed_filler ? 0 : exact_chain_length(evidence, rest);
    if (length)
        scout->exact_end = scout->offset + length;
    return length;
}

/* Reads on for `reach` octets, or as far as it can tell. `rest` begins at the scout's offset. */
static void scout_plainly(scout_t *scout, evidence_t *evidence, span_t rest, size_t reach)
{
    const uint64_t goal = scout->offset + MIN(reach, rest.length);
    while (scout->offset < goal) {
        unit_t unit = read_unit(&evidence->wrapper, rest);
        const bool is_exact = scout->offset < scout->exact_end;
        filler_t filler = is_exact ? (filler_t){0} : filler_at(evidence, rest, &unit);
        if (filler.is_awaited)
            return;
        if (filler.length && follow_exact_chain(scout, evidence, rest))
            continue;
        if (!filler.length) {
            bool is_vouched = is_vouched_for(evidence, &unit);
            answer_t answer = is_exact ? ANSWER_YES : reads_plainly(evidence, rest, &unit, is_vouched);
            if (answer == ANSWER_NO && follow_exact_chain(scout, evidence, rest))
                continue;
            if (answer == ANSWER_NO) {
                scout->is_lost = true;
                scout->follows_zeros = false;
                scout->failures++;
                scout->last_failure = scout->offset;
            }
            if (answer != ANSWER_YES)
                return;
            count_blocks(&evidence->census, unit.blocks);
            evidence->census.fills += scout->follows_zeros;
            scout->units++;
            scout->vouched_units += is_vouched;
        }
        size_t length = filler.length ? filler.length : unit.length;
        scout->follows_zeros = filler.length && filler.kind == FILLER_ZEROS;
        scout->has_passed_filler |= filler.length > 0;
        scout->offset += length;
        rest = span_after(rest, length);
    }
}

/* The same, but after a failure it goes on from the next sure start. */
static void scout_past_failures(scout_t *scout, evidence_t *evidence, span_t rest, size_t reach)
{
    const uint64_t start = scout->offset;
    reach = MIN(reach, rest.length);
    for (size_t done = 0; done < reach; done = (size_t)(scout->offset - start)) {
        if (scout->is_lost) {
            done = find_start(evidence, rest, done + (scout->offset == scout->last_failure), reach);
            if (done == rest.length && evidence->beyond == BEYOND_AWAITED)
                return;
            scout->offset = start + done;
            scout->last_failure = scout->offset - 1;
            if (done == reach)
                return;
            scout->is_lost = false;
        }
        scout_plainly(scout, evidence, span_after(rest, done), reach - done);
        if (!scout->is_lost)
            return;
    }
}

/* A unit that begins within it ends within the window, and so does the next. */
#define REACH (LOOKAHEAD / 2)
#define SHORTEST_FILL 4

void start_splitting(splitter_t *splitter, const wrapper_t *wrapper)
{
    *splitter = (splitter_t){.evidence.wrapper = *wrapper};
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

static piece_t checked_unit_piece(const evidence_t *evidence, const unit_t *unit)
{
    piece_t piece = unit_piece(unit);
    piece.is_malformed = !evidence->wrapper.read_length && holds_malformed_cat007(unit->blocks);
    return piece;
}

static size_t searchable(span_t window)
{
    return window.length < LOOKAHEAD ? window.length : REACH;
}

static piece_kind_t cause_of_damage(const splitter_t *splitter, const unit_t *unit, span_t window,
                                    size_t next)
{
    const evidence_t *evidence = &splitter->evidence;
    const wrapper_t *wrapper = &evidence->wrapper;
    span_t damage = span_first(window, next);
    bool is_ours = damage.length <= wrapper->header || evidence->census.fspecs[damage.data[wrapper->header]];
    if (splitter->is_lost)
        return PIECE_STRAY;
    if (unit->status == UNIT_CUT && next == window.length && (is_ours || wrapper->end_mark))
        return PIECE_CUT_OFF;
    if (!splitter->has_given_unit && !begins_like_a_unit(evidence, damage))
        return PIECE_LATE_START;
    if (wrapper->end_mark)
        return PIECE_NO_TRAILER;
    if (unit->status == UNIT_DAMAGED)
        return PIECE_IMPOSSIBLE_LENGTH;
    return !is_ours ? PIECE_STRAY : next < unit->length ? PIECE_OVERLAPPED : PIECE_UNPROVEN;
}

/* Of a unit that the end of the file has cut. Noise announces one too, but mostly a long one. */
static bool has_credible_blocks(const evidence_t *evidence, const unit_t *unit, span_t window)
{
    return begins_like_a_unit(evidence, window) ||
           (evidence->wrapper.read_length && (unit->length <= longest_ordinary_block(evidence) ||
                                              find_cat007_block(unit->blocks) < unit->blocks.length));
}

static piece_t skip_to(splitter_t *splitter, const unit_t *unit, span_t window, size_t next)
{
    if (next == window.length && splitter->evidence.beyond == BEYOND_AWAITED)
        return undecided;
    piece_t damage = {.kind = cause_of_damage(splitter, unit, window, next),
                      .length = next,
                      .continues = splitter->is_in_damage};
    if (damage.kind == PIECE_CUT_OFF && has_credible_blocks(&splitter->evidence, unit, window))
        damage.unit = *unit;
    splitter->is_lost = next == searchable(window);
    return damage;
}

/* A few zeros may as well be the last octets of a damaged block, unless the file has the habit. */
static bool is_doubtful_fill(const evidence_t *evidence, span_t rest, filler_t filler)
{
    return filler.length && filler.length < MIN(SHORTEST_FILL, rest.length) &&
           !has_habit_of_fill(&evidence->census) && evidence->census.blocks >= FEW_BLOCKS;
}

/* A wrapper's time changes slowly, so even a few octets of the next can be known by it. */
static bool repeats_header(const wrapper_t *wrapper, const unit_t *unit, span_t gap)
{
    const uint8_t *header = unit->blocks.data - wrapper->header;
    unsigned same = 0;
    for (size_t i = 0; i < MIN(wrapper->header, gap.length); i++)
        same += header[i] && header[i] == gap.data[i];
    return same >= 2;
}

/* Whether a unit ended where it says, although the `gap` after it is no unit. */
static bool ends_before(const evidence_t *evidence, const unit_t *unit, span_t gap, bool is_last)
{
    const census_t *census = &evidence->census;
    const size_t trailer = evidence->wrapper.trailer;
    const uint8_t *end = unit->blocks.data + unit->blocks.length;
    if (unit->status != UNIT_WHOLE || holds_malformed_cat007(unit->blocks))
        return false;
    if (is_repetition(gap)) /* fill that began inside the blocks has cut them short */
        return !gap.data[0] || !is_repetition(whole_span(end - 2, 2 + trailer + gap.length));
    if (is_last || repeats_header(&evidence->wrapper, unit, gap) ||
        (gap.length > evidence->wrapper.header && begins_like_a_unit(evidence, gap)) ||
        gap.length > 2 * census->longest_block + evidence->wrapper.header + trailer)
        return true;
    return ends_like_a_block(census, end) &&
           (gap.length < 2 + trailer || !ends_like_a_block(census, gap.data + gap.length - trailer));
}

static piece_t examine_unit(splitter_t *splitter, span_t window, const unit_t *unit)
{
    const evidence_t *evidence = &splitter->evidence;
    const size_t last = searchable(window);
    answer_t begins = unit->status == UNIT_CUT || unit->status == UNIT_DAMAGED ? ANSWER_NO
                      : unit->status == UNIT_MISFIT && splitter->has_given_unit
                          ? ANSWER_YES
                          : goes_on_from(evidence, window);
    bool is_familiar = unit->status == UNIT_WHOLE && begins_like_a_unit(evidence, window);
    if (begins == ANSWER_AWAITED)
        return undecided;
    if (begins == ANSWER_NO && !is_familiar)
        return skip_to(splitter, unit, window, find_start(evidence, window, 1, last));

    span_t rest = span_after(window, unit->length);
    unit_t next = read_unit(&evidence->wrapper, rest);
    answer_t goes_on = evidence->wrapper.end_mark ? ANSWER_YES : goes_on_from(evidence, rest);
    if (goes_on == ANSWER_AWAITED)
        return undecided;
    if (goes_on == ANSWER_YES && !evidence->wrapper.end_mark && rest.length &&
        is_doubtful_fill(evidence, rest, filler_at(evidence, rest, &next)))
        goes_on = ANSWER_NO;
    if (goes_on == ANSWER_YES) {
        span_t after = rest;
        next = has_habit_of_fill(&evidence->census) ? next_unit(evidence, &after) : next;
        bool is_next_usual = next.status == UNIT_WHOLE &&
                             is_usual_category(&evidence->census, next.blocks.data[0]) &&
                             begins_like_a_unit(evidence, after);
        bool is_in_doubt = unit->status == UNIT_MISFIT ||
                           (after.length && !is_vouched_for(evidence, &next) && !is_next_usual);
        size_t swallowed = find_swallowed(evidence, window, unit, is_in_doubt ? DOUBT_ITSELF : DOUBT_NEARBY);
        return swallowed ? skip_to(splitter, unit, window, swallowed) : checked_unit_piece(evidence, unit);
    }
    size_t start = find_start(evidence, window, 1, last);
    bool is_last = start == window.length;
    if (is_last && evidence->beyond == BEYOND_AWAITED)
        return undecided;
    return start >= unit->length &&
                   ends_before(evidence, unit, span_first(rest, start - unit->length), is_last)
               ? unit_piece(unit)
               : skip_to(splitter, unit, window, start);
}

static piece_t choose_piece(splitter_t *splitter, span_t window)
{
    const evidence_t *evidence = &splitter->evidence;
    const scout_t *scout = &splitter->scout;
    if (splitter->offset < splitter->file_header)
        return filler_piece((filler_t){FILLER_FILE_HEADER, .length = (size_t)splitter->file_header});
    const unit_t unit = read_unit(&evidence->wrapper, window);
    if (splitter->offset < scout->exact_end)
        return checked_unit_piece(evidence, &unit);
    size_t start = splitter->is_lost ? find_start(evidence, window, 0, searchable(window)) : 0;
    if (start)
        return skip_to(splitter, &unit, window, start);
    splitter->is_lost = false;
    filler_t filler = filler_at(evidence, window, &unit);
    if (filler.length || filler.is_awaited)
        return filler.length ? filler_piece(filler) : undecided;
    bool is_near_failure = scout->failures && splitter->offset < scout->last_failure + REACH;
    if (!is_near_failure && splitter->offset < scout->offset && unit.status == UNIT_WHOLE)
        return unit_piece(&unit);
    if (splitter->offset == scout->offset && !scout->is_lost && evidence->beyond == BEYOND_AWAITED)
        return undecided;
    return examine_unit(splitter, window, &unit);
}

static void note_window(splitter_t *splitter, span_t window, bool is_at_end)
{
    splitter->evidence.beyond = is_at_end                   ? BEYOND_NOTHING
                                : window.length < LOOKAHEAD ? BEYOND_AWAITED
                                                            : BEYOND_MORE;
}

/* A file may lack its header. False while a live feed has sent too little to tell. */
static bool find_file_header(splitter_t *splitter, span_t window)
{
    const wrapper_t *wrapper = &splitter->evidence.wrapper;
    size_t length = MIN(wrapper->file_header, window.length);
    bool is_known = begins_with_file_header(wrapper, window);
    if (is_known || find_start(&splitter->evidence, window, 0, length) == length) {
        if (length < wrapper->file_header && splitter->evidence.beyond == BEYOND_AWAITED)
            return false;
        bool is_all_units = !is_known && length && goes_on_from(&splitter->evidence, window) == ANSWER_YES;
        splitter->file_header = splitter->scout.offset = is_all_units ? 0 : length;
        /* A header that is only presumed explains nothing. */
        splitter->scout.has_passed_filler = splitter->file_header && !is_known;
    }
    splitter->has_begun = true;
    return true;
}

bool begin_plainly(splitter_t *splitter, const wrapper_t *wrapper, span_t window, bool is_at_end)
{
    start_splitting(splitter, wrapper);
    note_window(splitter, window, is_at_end);
    if (!find_file_header(splitter, window))
        return false;
    scout_t *scout = &splitter->scout;
    scout_plainly(scout, &splitter->evidence, span_after(window, (size_t)scout->offset), REACH);
    /* Fill or text at the start may be longer than the reach. */
    const span_t rest = span_after(window, (size_t)scout->offset);
    if (!scout->units && !scout->failures && scout->offset >= REACH)
        scout_plainly(scout, &splitter->evidence, rest, rest.length - MIN(rest.length / 2, REACH));
    return scout->units && !scout->failures;
}

piece_t next_piece(splitter_t *splitter, span_t window, bool is_at_end)
{
    scout_t *scout = &splitter->scout;
    note_window(splitter, window, is_at_end);
    if (!splitter->has_begun && !find_file_header(splitter, window))
        return undecided;
    if (scout->offset < splitter->offset) {
        scout->offset = splitter->offset;
        scout->is_lost = splitter->is_lost;
    }
    size_t lead = (size_t)(scout->offset - splitter->offset);
    /* With the end in view, it has seen all that there is until the splitter catches up. */
    if (!lead || (lead < REACH - REACH / 4 && (window.length > REACH || !scout->units)))
        scout_past_failures(scout, &splitter->evidence, span_after(window, lead),
                            window.length < LOOKAHEAD ? window.length : REACH - lead);
    piece_t piece = choose_piece(splitter, window);
    splitter->offset += piece.length;
    splitter->has_given_unit |= piece.kind == PIECE_UNIT;
    if (piece.kind != PIECE_UNDECIDED)
        splitter->is_in_damage = is_damage(piece.kind);
    return piece;
}
