/* Detects the kind and format of a file. The first half scores the formats on a damaged file. The second half
 * applies the rules of detect.h.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/recording/detect.h"

#include "core/recording/clock.h"
#include "core/recording/encoding.h"
#include "core/recording/input_buffer.h"
#include "core/wire/recognise.h"

#include <glib.h>
#include <string.h>

/* This many good units outweigh one damaged place. */
#define UNITS_PER_ERROR 4
/* This many units in a row count as a recording even if none is verified. */
#define LONG_CHAIN 8

/* How well one format reads the start of a file. */
typedef struct {
    size_t unit_octets, verified_octets, damaged_octets;
    unsigned units, errors;
    unsigned proofs; /* The number of units with an end mark or a valid CAT007 block. */
    /* The number of verified units of a published category that differ from the unit before. */
    unsigned usual;
    bool begins_undamaged, has_implausible_times;
} format_score_t;

/* Without its file header, only the times tell GPS from any other ten octets between the blocks. */
static bool is_known_only_by_times(const wrapper_t *wrapper, span_t file)
{
    return wrapper->may_lack_file_header && !begins_with_file_header(wrapper, file);
}

/* Splits the start of the file in one format, and counts the result. The score has no units if the format's
 * times are implausible. */
static format_score_t score_format(splitter_t *splitter, const wrapper_t *wrapper, span_t file,
                                   bool is_at_end)
{
    const bool checks_times = is_known_only_by_times(wrapper, file);
    time_check_t times = {0};
    format_score_t score = {0};
    span_t previous = span_first(file, 0);
    start_splitting(splitter, wrapper);
    /* Half of a full window is kept for looking ahead. A shorter window is scored completely. */
    size_t tried = is_at_end || file.length < WINDOW_SIZE ? MIN(file.length, WINDOW_SIZE) : WINDOW_SIZE / 2;
    while (splitter->offset < tried) {
        piece_t piece = next_piece(splitter, span_after(file, (size_t)splitter->offset), is_at_end);
        if (piece.kind == PIECE_UNDECIDED)
            break;
        if (piece.kind == PIECE_UNIT && piece.unit.status == UNIT_WHOLE) {
            span_t blocks = piece.unit.blocks;
            block_t first = take_block(&blocks);
            score.proofs += wrapper->end_mark || is_clean_cat007(&first);
            score.usual +=
                is_published(first.category) && is_verified_unit(&splitter->context, &piece.unit) &&
                (previous.length != first.len || memcmp(previous.data, first.span.data, first.len) != 0);
            score.begins_undamaged |= !score.errors;
            score.unit_octets += piece.length;
            score.verified_octets += is_verified_unit(&splitter->context, &piece.unit) ? piece.length : 0;
            score.units++;
            previous = first.span;
            if (checks_times)
                check_wrapper_time(&times, &piece.unit);
        } else if (is_damage(piece.kind)) {
            score.damaged_octets += piece.length;
            score.errors += !piece.continues;
        }
    }
    return are_times_plausible(&times) ? score : (format_score_t){.has_implausible_times = true};
}

/* Returns true if only the times could identify the format, and they do not run like a clock. */
static bool is_ruled_out_by_times(const wrapper_t *wrapper, span_t window, bool is_at_end)
{
    splitter_t splitter;
    return is_known_only_by_times(wrapper, window) &&
           score_format(&splitter, wrapper, window, is_at_end).has_implausible_times;
}

static file_kind_t kind_by_score(const format_score_t *score, const wrapper_t *wrapper)
{
    bool is_usual = score->usual >= UNITS_PER_ERROR - 1 && 2 * score->usual >= score->units;
    /* The length of the damage does not matter here. */
    bool has_few_errors = score->units >= MIN_UNVERIFIED_CHAIN * score->errors;
    bool prevails = score->begins_undamaged || score->unit_octets >= score->damaged_octets || has_few_errors;
    if (!score->units || !prevails)
        return KIND_UNKNOWN;
    if ((score->proofs || is_usual) &&
        (wrapper->end_mark || score->units >= UNITS_PER_ERROR * score->errors ||
         (score->begins_undamaged && score->errors == 1)))
        return KIND_RECORDING;
    bool is_long_chain = score->units >= LONG_CHAIN && score->begins_undamaged;
    return score->proofs || score->usual || is_long_chain ? KIND_LIKELY_RECORDING : KIND_UNKNOWN;
}

static bool has_chain_of_lengths(const wrapper_t *wrapper, span_t rest)
{
    for (unsigned count = 0; count < LONG_CHAIN && rest.length; count++) {
        unit_t unit = read_unit(wrapper, rest);
        if (unit.status != UNIT_WHOLE || !unit.blocks.data[0] || unit.blocks.length >= USUAL_LONGEST_BLOCK)
            return false;
        rest = span_after(rest, unit.length);
    }
    return true;
}

/* Tries each length of header and trailer around raw blocks, and leaves the splitter with the first that
 * fits. */
static bool find_unknown_wrapper(splitter_t *splitter, span_t window, bool is_at_end)
{
    for (size_t size = 1; size <= LONGEST_WRAPPER; size++) {
        for (size_t before = 0; before <= size; before++) {
            wrapper_t wrapper = raw_wrapper(before, size - before);
            if (has_chain_of_lengths(&wrapper, window) &&
                start_strictly(splitter, &wrapper, window, is_at_end) &&
                splitter->strict.verified_units >= UNITS_PER_ERROR - 1)
                return true;
        }
    }
    return false;
}

/* Returns how many octets at the start of a file a format must explain. */
static size_t deciding_length(span_t window)
{
    return MIN(window.length, WINDOW_SIZE / 2);
}

/* Returns a format other than `unverified` whose verified units cover most of the file's start, or NULL. */
static const wrapper_t *find_verified_format(const wrapper_t *unverified, span_t window, bool is_at_end)
{
    splitter_t splitter;
    for (const wrapper_t *wrapper = wrappers; wrapper->format < FORMAT_TEXT; wrapper++) {
        if (wrapper == unverified || !may_have_format(wrapper, window))
            continue;
        const format_score_t score = score_format(&splitter, wrapper, window, is_at_end);
        if (score.units >= UNITS_PER_ERROR && score.verified_octets > deciding_length(window) / 2)
            return wrapper;
    }
    return NULL;
}

/* Chooses the format with the best score. For a recording, the splitter is left ready to read it. */
static file_kind_t detect_despite_damage(splitter_t *splitter, span_t window, bool is_at_end)
{
    file_kind_t kind = KIND_UNKNOWN;
    format_t best = FORMAT_RAW;
    format_score_t best_score = {0};
    size_t most = 0;
    for (const wrapper_t *wrapper = wrappers; wrapper->format < FORMAT_TEXT; wrapper++) {
        const bool is_decided = best_score.verified_octets > deciding_length(window) / 8 * 7;
        if (!may_have_format(wrapper, window) || is_decided)
            continue;
        format_score_t score = score_format(splitter, wrapper, window, is_at_end);
        file_kind_t verdict = kind_by_score(&score, wrapper);
        /* The raw format also finds the blocks inside a wrapper. So a unit whose own length field agrees with
         * its blocks counts twice. */
        size_t points =
            (2 * (size_t)score.units - MIN(score.errors, score.units)) * (wrapper->read_length ? 2 : 1);
        if (verdict != KIND_UNKNOWN && points > most) {
            kind = verdict;
            best = wrapper->format;
            best_score = score;
            most = points;
        }
    }
    if (best_score.units < LONG_CHAIN && !is_at_end && window.length < WINDOW_SIZE)
        return KIND_UNKNOWN;
    bool is_often_damaged = !wrappers[best].read_length && best_score.errors > 1 &&
                            best_score.units <= UNITS_PER_ERROR * best_score.errors;
    if ((kind == KIND_UNKNOWN || is_often_damaged) && find_unknown_wrapper(splitter, window, is_at_end))
        return KIND_WRAPPED;
    start_splitting(splitter, &wrappers[best]);
    return kind;
}

bool is_network_link(const char *name)
{
    static const char *const links[] = {"ether", "tr",   "fddi", "ieee-802-11", "linux-sll",
                                        "null",  "loop", "erf",  "nstrace"};
    for (size_t i = 0; i < G_N_ELEMENTS(links); i++) {
        if (g_str_has_prefix(name, links[i]) && !g_ascii_isalpha(name[strlen(links[i])]))
            return true;
    }
    return false;
}

/* Random octets often read as a few long blocks of unpublished categories that do not end with the file. */
static bool looks_random(const splitter_t *splitter, span_t window)
{
    const file_stats_t *stats = &splitter->context.stats;
    return splitter->strict.offset < window.length && stats->longest_block > USUAL_LONGEST_BLOCK &&
           has_unpublished_category(stats);
}

/* Checks whether a live feed has begun with valid units of a format that has a length field. Detection then
 * waits, because the blocks in those units could pass for a damaged raw feed. */
static bool is_wrapper_arriving(const splitter_t *splitter, span_t window)
{
    const wrapper_t *wrapper = &splitter->context.wrapper;
    if (!wrapper->read_length || splitter->strict.failures)
        return false;
    const span_t units = span_after(window, (size_t)splitter->file_header);
    return splitter->strict.units || read_unit(wrapper, units).status == UNIT_WHOLE;
}

/* Decides about a file that parses strictly in `wrapper`, but has too few verified units. */
static file_kind_t detect_unverified(splitter_t *splitter, const wrapper_t *wrapper, span_t window,
                                     bool is_at_end)
{
    const wrapper_t *other = wrapper->read_length ? NULL : find_verified_format(wrapper, window, is_at_end);
    if (other) {
        start_splitting(splitter, other);
        return KIND_RECORDING;
    }
    start_strictly(splitter, wrapper, window, is_at_end);
    const bool is_enough = wrapper->read_length || splitter->strict.units >= LONG_CHAIN ||
                           (is_at_end && !looks_random(splitter, window));
    return is_enough ? KIND_LIKELY_RECORDING : KIND_UNKNOWN;
}

file_kind_t detect_kind(splitter_t *splitter, span_t window, bool is_at_end, is_capture_t is_capture,
                        void *file)
{
    const bool is_live = !is_at_end && window.length < WINDOW_SIZE;
    const wrapper_t *unverified = NULL;
    bool has_leftover = false;
    bool needs_more = false;
    for (const wrapper_t *wrapper = wrappers; wrapper->format < FORMAT_TEXT; wrapper++) {
        if (!may_have_format(wrapper, window))
            continue;
        const bool parses_strictly = start_strictly(splitter, wrapper, window, is_at_end);
        needs_more |= is_live && is_wrapper_arriving(splitter, window);
        if (!parses_strictly || is_ruled_out_by_times(wrapper, window, is_at_end))
            continue;
        const strict_parser_t *strict = &splitter->strict;
        /* Octets that are left after a few units may be the start of another unit, or the trailer of another
         * format. */
        bool has_rest = strict->offset < deciding_length(window) || (is_live && strict->follows_zeros);
        has_leftover |= has_rest;
        if (has_rest ? strict->units < UNITS_PER_ERROR : has_leftover && strict->units == 1)
            continue;
        bool lacks_header = wrapper->file_header && !begins_with_file_header(wrapper, window);
        if (strict->verified_units >= (lacks_header ? UNITS_PER_ERROR : 1))
            return KIND_RECORDING;
        unverified = unverified ? unverified : wrapper;
    }
    if (is_capture(file))
        return KIND_CAPTURE;
    if (is_text(window))
        return KIND_TEXT;
    if (unverified)
        return detect_unverified(splitter, unverified, window, is_at_end);
    return needs_more ? KIND_UNKNOWN : detect_despite_damage(splitter, window, is_at_end);
}

file_kind_t detect_kind_with_wrapper(splitter_t *splitter, const wrapper_t *wrapper, span_t window,
                                     bool is_at_end, is_capture_t is_capture, void *file)
{
    const size_t longest_magic = 8;
    if (!is_at_end && window.length < longest_magic)
        return KIND_UNKNOWN;
    /* One unit proves nothing, because the octets to skip may cover all headers of a capture's first
     * packet. */
    const bool is_proven = start_strictly(splitter, wrapper, window, is_at_end) &&
                           splitter->strict.units >= (splitter->strict.verified_units ? 2 : LONG_CHAIN);
    start_splitting(splitter, wrapper);
    return !is_proven && is_capture(file) ? KIND_CAPTURE : KIND_RECORDING;
}
