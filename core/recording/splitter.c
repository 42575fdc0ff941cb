/* Splits a recording into units and what lies between them.
 *
 * A unit is believed once the next one begins where it ends. If none does, either it has lost octets or the
 * damage comes after it. Where nothing tells which, it is left out: its end might be that of another.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/recording/splitter.h"

#include "core/recording/supply.h"
#include "core/wire/recognise.h"
#include "fields/cat007.h"

#include <glib.h>

#define SHORTEST_FILL 4
#define SHORTEST_SURE_FILL 64
#define FEW_BLOCKS 64

void start_splitting(splitter_t *splitter, format_t format)
{
    *splitter = (splitter_t){.evidence.format = format};
}

static piece_t piece(piece_kind_t kind, size_t length)
{
    return (piece_t){.kind = length ? kind : PIECE_UNDECIDED, .length = length};
}

static bool is_live(const splitter_t *splitter, span_t window)
{
    return !splitter->evidence.is_at_end && window.length < LOOKAHEAD;
}

/* A unit that begins near the end of the window may run past it. */
static size_t searchable(const splitter_t *splitter, span_t window)
{
    return window.length < LOOKAHEAD || splitter->evidence.is_at_end ? window.length : LOOKAHEAD / 2;
}

/* The last octets of a damaged block may be zeros too, and so may the first of a wrapper that is cut short.
 */
static bool is_sure_filler(splitter_t *splitter, span_t rest)
{
    evidence_t *evidence = &splitter->evidence;
    size_t length = filler_length(evidence, rest);
    if (length >= SHORTEST_SURE_FILL || !length)
        return length;
    bool may_begin_wrapper =
        formats[evidence->format].header && (length == 1 || evidence->format == FORMAT_RFF);
    bool is_expected = !may_begin_wrapper && (length == rest.length || evidence->census.blocks < FEW_BLOCKS);
    return (length >= SHORTEST_FILL || splitter->has_seen_zeros || is_expected) &&
           is_continuation(evidence, span_after(rest, length));
}

/* Whether a unit ended where it says, although the `gap` after it is no unit. */
static bool ends_before(const evidence_t *evidence, span_t window, const unit_t *unit, span_t gap)
{
    const format_facts_t *facts = &formats[evidence->format];
    evidence_t after = *evidence;
    span_t blocks = unit->blocks;
    block_t first = take_block(&blocks);
    if (first.category == CATEGORY && !is_readable_cat007(&first))
        return false;
    /* Early in a file, what comes after the gap has to show what is usual. */
    count_blocks(&after.census, unit->blocks);
    span_t rest = span_after(window, unit->length + gap.length);
    for (unit_t later;
         after.census.blocks < FEW_BLOCKS && (later = read_unit(after.format, rest)).status == UNIT_WHOLE &&
         signature_of(later.blocks);
         rest = span_after(rest, later.length))
        count_blocks(&after.census, later.blocks);
    after.is_at_end &= gap.data + gap.length == window.data + window.length;
    if (is_stump_of_unit(&after, gap) ||
        gap.length > 2 * after.census.longest_block + facts->header + facts->trailer)
        return true;
    const census_t *census = &evidence->census;
    return is_usual_ending(census, unit->blocks.data + unit->blocks.length) &&
           (gap.length < 2 + facts->trailer ||
            !is_usual_ending(census, gap.data + gap.length - facts->trailer));
}

static piece_t whole_unit(splitter_t *splitter, const unit_t *unit)
{
    if (unit->status == UNIT_WHOLE)
        count_blocks(&splitter->evidence.census, unit->blocks);
    return (piece_t){PIECE_UNIT, unit->length, *unit, false};
}

static piece_kind_t damage_at(const splitter_t *splitter, const unit_t *unit, span_t window, size_t next)
{
    const evidence_t *evidence = &splitter->evidence;
    const format_facts_t *facts = &formats[evidence->format];
    if (!splitter->is_in_step)
        return splitter->offset == facts->file_header ? PIECE_LATE_START : PIECE_STRAY;
    span_t damage = span_first(window, next);
    bool is_stump =
        is_stump_of_unit(evidence, damage) ||
        (damage.length > facts->header && evidence->census.categories[damage.data[facts->header]]);
    if (unit->length < facts->header + BLOCK_HEADER + facts->trailer && evidence->format != FORMAT_FINAL)
        return PIECE_IMPOSSIBLE_LENGTH;
    if (unit->status == UNIT_CUT && next == window.length && (is_stump || evidence->format == FORMAT_FINAL))
        return PIECE_CUT_OFF;
    if (evidence->format == FORMAT_FINAL)
        return PIECE_NO_TRAILER;
    return !is_stump ? PIECE_STRAY : next < unit->length ? PIECE_OVERLAPPED : PIECE_UNPROVEN;
}

static piece_t skip_to(splitter_t *splitter, const unit_t *unit, span_t window, size_t next)
{
    if (next == window.length && is_live(splitter, window))
        return piece(PIECE_UNDECIDED, 0);
    piece_t damage = piece(damage_at(splitter, unit, window, next), next);
    damage.continues = splitter->is_in_damage;
    if (damage.kind == PIECE_CUT_OFF)
        damage.unit = *unit;
    splitter->is_in_step = next < searchable(splitter, window);
    return damage;
}

static piece_t judge_unit(splitter_t *splitter, span_t window, unit_t unit)
{
    evidence_t *evidence = &splitter->evidence;
    size_t last = searchable(splitter, window);
    if (evidence->format == FORMAT_TEXT)
        return unit.status == UNIT_CUT ? piece(PIECE_CUT_OFF, evidence->is_at_end ? window.length : 0)
                                       : whole_unit(splitter, &unit);
    if (unit.status == UNIT_CUT || unit.status == UNIT_DAMAGED)
        return skip_to(splitter, &unit, window, find_unit(evidence, window, 1, last));

    span_t rest = span_after(window, unit.length);
    if (evidence->format == FORMAT_FINAL || is_continuation(evidence, rest) ||
        (!rest.length && is_live(splitter, window)) || is_sure_filler(splitter, rest)) {
        bool is_in_doubt = unit.status == UNIT_MISFIT || (rest.length && !is_known_start(evidence, rest));
        size_t hidden = find_hidden_unit(evidence, window, &unit, is_in_doubt);
        return hidden ? skip_to(splitter, &unit, window, find_unit(evidence, window, 1, hidden))
                      : whole_unit(splitter, &unit);
    }
    size_t next = find_unit(evidence, window, 1, last);
    bool is_whole =
        unit.status == UNIT_WHOLE && next >= unit.length && rest.length &&
        (next == unit.length || ends_before(evidence, window, &unit, span_first(rest, next - unit.length)));
    return is_whole ? whole_unit(splitter, &unit) : skip_to(splitter, &unit, window, next);
}

static piece_t choose_piece(splitter_t *splitter, span_t window)
{
    evidence_t *evidence = &splitter->evidence;
    const format_facts_t *facts = &formats[evidence->format];
    if (splitter->offset < facts->file_header)
        return piece(PIECE_FILE_HEADER, MIN(facts->file_header - (size_t)splitter->offset, window.length));
    const unit_t unit = read_unit(evidence->format, window);
    if (evidence->format == FORMAT_TEXT)
        return judge_unit(splitter, window, unit);

    if (splitter->offset == facts->file_header)
        learn_from_beginning(evidence, window);
    bool is_at_boundary = splitter->is_in_step || !splitter->is_in_damage;
    bool has_just_arrived = splitter->is_in_step && is_live(splitter, window) && unit.status == UNIT_WHOLE &&
                            unit.length == window.length;
    bool begins_here =
        has_just_arrived ||
        (is_at_boundary && (is_continuation(evidence, window) || find_unit(evidence, window, 0, 1) == 0));
    size_t filler = is_at_boundary && !begins_here ? filler_length(evidence, window) : 0;
    if (filler && (window.data[0] || is_sure_filler(splitter, window))) {
        if (filler == window.length && !evidence->is_at_end) /* the last zeros may begin a unit */
            filler -= MIN(filler, facts->header);
        splitter->has_seen_zeros |= !window.data[0];
        return piece(window.data[0] ? PIECE_TEXT : PIECE_ZEROS, filler);
    }
    splitter->is_in_step |= begins_here;
    if (splitter->is_in_step && (begins_here || is_stump_of_unit(evidence, window)))
        return judge_unit(splitter, window, unit);
    size_t next = find_unit(evidence, window, 0, searchable(splitter, window));
    if (!next) {
        splitter->is_in_step = true;
        return judge_unit(splitter, window, unit);
    }
    return skip_to(splitter, &unit, window, next);
}

piece_t next_piece(splitter_t *splitter, span_t window, bool is_at_end)
{
    splitter->evidence.is_at_end = is_at_end;
    piece_t found = choose_piece(splitter, window);
    splitter->offset += found.length;
    if (found.kind != PIECE_UNDECIDED)
        splitter->is_in_damage = is_damage(found.kind);
    return found;
}
