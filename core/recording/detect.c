/* Tells what a file is, in an order of proof:
 *
 *  1. A file that wiretap knows by its magic is a capture.
 *  2. A format that explains the file from its first octet on, with CAT007 that scans or other evidence,
 *     wins, and nothing in it is repaired. It also beats a capture format that wiretap only guesses.
 *  3. Only where no plain reading has evidence is damage looked for, and a block comes out of it only on
 *     evidence. A bare chain of LENs may be a wrapper's lengths read an octet early, so it counts only if
 *     no other format has evidence for most of the file.
 *  4. Otherwise the file is refused.
 *
 * No magic begins a file that 2 proves, so wiretap, which is slow to ask, is asked only about the others.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/recording/detect.h"

#include "core/recording/clock.h"
#include "core/recording/encoding.h"
#include "core/recording/supply.h"
#include "core/wire/recognise.h"

#include <glib.h>
#include <string.h>

#define ENOUGH_UNITS 4 /* to outweigh one flaw */
#define LONG_CHAIN 8   /* units, which count even without evidence */

typedef struct {
    size_t in_units, in_vouched_units, in_damage; /* octets */
    unsigned units, flaws;
    unsigned proofs; /* end marks, and CAT007 that scans */
    unsigned usual;  /* units of a known station and a published category that do not repeat the one before */
    bool begins_soundly, has_senseless_times;
} trial_t;

/* Without its header, nothing but its times tells GPS from any other ten octets between the blocks. */
static bool is_told_by_times(const wrapper_t *wrapper, span_t file)
{
    return wrapper->may_lack_file_header && !begins_with_file_header(wrapper, file);
}

/* The trial has no units if the format's times make no sense. */
static trial_t try_format(splitter_t *splitter, const wrapper_t *wrapper, span_t file, bool is_at_end)
{
    const bool checks_times = is_told_by_times(wrapper, file);
    time_check_t times = {0};
    trial_t trial = {0};
    span_t previous = span_first(file, 0);
    start_splitting(splitter, wrapper);
    /* As far as there is room to look ahead; a live feed has none to spare. */
    size_t tried = is_at_end || file.length < LOOKAHEAD ? MIN(file.length, LOOKAHEAD) : LOOKAHEAD / 2;
    while (splitter->offset < tried) {
        piece_t piece = next_piece(splitter, span_after(file, (size_t)splitter->offset), is_at_end);
        if (piece.kind == PIECE_UNDECIDED)
            break;
        if (piece.kind == PIECE_UNIT && piece.unit.status == UNIT_WHOLE) {
            span_t blocks = piece.unit.blocks;
            block_t first = take_block(&blocks);
            trial.proofs += wrapper->end_mark || is_clean_cat007(&first);
            trial.usual +=
                is_published(first.category) && is_vouched_for(&splitter->evidence, &piece.unit) &&
                (previous.length != first.len || memcmp(previous.data, first.span.data, first.len) != 0);
            trial.begins_soundly |= !trial.flaws;
            trial.in_units += piece.length;
            trial.in_vouched_units += is_vouched_for(&splitter->evidence, &piece.unit) ? piece.length : 0;
            trial.units++;
            previous = first.span;
            if (checks_times)
                check_wrapper_time(&times, &piece.unit);
        } else if (is_damage(piece.kind)) {
            trial.in_damage += piece.length;
            trial.flaws += !piece.continues;
        }
    }
    return times_make_sense(&times) ? trial : (trial_t){.has_senseless_times = true};
}

/* True if the format could be known only by its times, and those do not run like a clock. */
static bool is_ruled_out_by_times(const wrapper_t *wrapper, span_t window, bool is_at_end)
{
    splitter_t splitter;
    return is_told_by_times(wrapper, window) &&
           try_format(&splitter, wrapper, window, is_at_end).has_senseless_times;
}

static file_kind_t weigh(const trial_t *trial, const wrapper_t *wrapper)
{
    bool is_usual = trial->usual >= ENOUGH_UNITS - 1 && 2 * trial->usual >= trial->units;
    bool has_few_flaws = trial->units >= CHAIN_OF_STRANGERS * trial->flaws; /* however long they are */
    bool prevails = trial->begins_soundly || trial->in_units >= trial->in_damage || has_few_flaws;
    if (!trial->units || !prevails)
        return KIND_UNKNOWN;
    if ((trial->proofs || is_usual) && (wrapper->end_mark || trial->units >= ENOUGH_UNITS * trial->flaws ||
                                        (trial->begins_soundly && trial->flaws == 1)))
        return KIND_RECORDING;
    bool is_long_chain = trial->units >= LONG_CHAIN && trial->begins_soundly;
    return trial->proofs || trial->usual || is_long_chain ? KIND_LIKELY_RECORDING : KIND_UNKNOWN;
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

static bool find_unknown_wrapper(splitter_t *splitter, span_t window, bool is_at_end)
{
    for (size_t size = 1; size <= LONGEST_WRAPPER; size++) {
        for (size_t before = 0; before <= size; before++) {
            wrapper_t wrapper = raw_between(before, size - before);
            if (has_chain_of_lengths(&wrapper, window) &&
                begin_plainly(splitter, &wrapper, window, is_at_end) &&
                splitter->scout.vouched_units >= ENOUGH_UNITS - 1)
                return true;
        }
    }
    return false;
}

/* How much of its beginning a format must account for. */
static size_t deciding_length(span_t window)
{
    return MIN(window.length, LOOKAHEAD / 2);
}

/* A format other than `unproven` whose evidence covers most of the file, or NULL. */
static const wrapper_t *find_proven_rival(const wrapper_t *unproven, span_t window, bool is_at_end)
{
    splitter_t splitter;
    for (const wrapper_t *wrapper = wrappers; wrapper->format < FORMAT_TEXT; wrapper++) {
        if (wrapper == unproven || !may_have_format(wrapper, window))
            continue;
        const trial_t trial = try_format(&splitter, wrapper, window, is_at_end);
        if (trial.units >= ENOUGH_UNITS && trial.in_vouched_units > deciding_length(window) / 2)
            return wrapper;
    }
    return NULL;
}

/* For a recording, the splitter is left ready to read it. */
static file_kind_t detect_despite_damage(splitter_t *splitter, span_t window, bool is_at_end)
{
    file_kind_t kind = KIND_UNKNOWN;
    format_t best = FORMAT_RAW;
    trial_t best_trial = {0};
    size_t most = 0;
    for (const wrapper_t *wrapper = wrappers; wrapper->format < FORMAT_TEXT; wrapper++) {
        const bool is_beyond_beating = best_trial.in_vouched_units > deciding_length(window) / 8 * 7;
        if (!may_have_format(wrapper, window) || is_beyond_beating)
            continue;
        trial_t trial = try_format(splitter, wrapper, window, is_at_end);
        file_kind_t verdict = weigh(&trial, wrapper);
        /* The blocks in a wrapper are also those of a raw file, so a length that agrees with them counts
         * twice. */
        size_t score =
            (2 * (size_t)trial.units - MIN(trial.flaws, trial.units)) * (wrapper->read_length ? 2 : 1);
        if (verdict != KIND_UNKNOWN && score > most) {
            kind = verdict;
            best = wrapper->format;
            best_trial = trial;
            most = score;
        }
    }
    if (best_trial.units < LONG_CHAIN && !is_at_end && window.length < LOOKAHEAD)
        return KIND_UNKNOWN;
    bool is_ragged = !wrappers[best].read_length && best_trial.flaws > 1 &&
                     best_trial.units <= ENOUGH_UNITS * best_trial.flaws;
    if ((kind == KIND_UNKNOWN || is_ragged) && find_unknown_wrapper(splitter, window, is_at_end))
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

/* Any three octets make a header, so chance makes a few long blocks of any category, and misses the end. */
static bool is_like_chance(const splitter_t *splitter, span_t window)
{
    const census_t *census = &splitter->evidence.census;
    return splitter->scout.offset < window.length && census->longest_block > USUAL_LONGEST_BLOCK &&
           has_unpublished_category(census);
}

/* The first units of a live feed may hold blocks enough to pass for a raw one, with damage between them. */
static bool is_wrapper_arriving(const splitter_t *splitter, span_t window)
{
    const wrapper_t *wrapper = &splitter->evidence.wrapper;
    if (!wrapper->read_length || splitter->scout.failures)
        return false;
    const span_t units = span_after(window, (size_t)splitter->file_header);
    return splitter->scout.units || read_unit(wrapper, units).status == UNIT_WHOLE;
}

static file_kind_t weigh_unproven(splitter_t *splitter, const wrapper_t *wrapper, span_t window,
                                  bool is_at_end)
{
    const wrapper_t *rival = wrapper->read_length ? NULL : find_proven_rival(wrapper, window, is_at_end);
    if (rival) {
        start_splitting(splitter, rival);
        return KIND_RECORDING;
    }
    begin_plainly(splitter, wrapper, window, is_at_end);
    const bool is_enough = wrapper->read_length || splitter->scout.units >= LONG_CHAIN ||
                           (is_at_end && !is_like_chance(splitter, window));
    return is_enough ? KIND_LIKELY_RECORDING : KIND_UNKNOWN;
}

file_kind_t detect_kind(splitter_t *splitter, span_t window, bool is_at_end, is_capture_t is_capture,
                        void *file)
{
    const bool is_live = !is_at_end && window.length < LOOKAHEAD;
    const wrapper_t *unproven = NULL;
    bool is_open = false;
    bool is_awaited = false;
    for (const wrapper_t *wrapper = wrappers; wrapper->format < FORMAT_TEXT; wrapper++) {
        if (!may_have_format(wrapper, window))
            continue;
        const bool is_plain = begin_plainly(splitter, wrapper, window, is_at_end);
        is_awaited |= is_live && is_wrapper_arriving(splitter, window);
        if (!is_plain || is_ruled_out_by_times(wrapper, window, is_at_end))
            continue;
        const scout_t *scout = &splitter->scout;
        /* What is left over after a few units may be the start of another, or another format's trailer. */
        bool has_rest = scout->offset < deciding_length(window) || (is_live && scout->follows_zeros);
        is_open |= has_rest;
        if (has_rest ? scout->units < ENOUGH_UNITS : is_open && scout->units == 1)
            continue;
        bool lacks_header = wrapper->file_header && !begins_with_file_header(wrapper, window);
        if (scout->vouched_units >= (lacks_header ? ENOUGH_UNITS : 1))
            return KIND_RECORDING;
        unproven = unproven ? unproven : wrapper;
    }
    if (is_capture(file))
        return KIND_CAPTURE;
    if (is_text(window))
        return KIND_TEXT;
    if (unproven)
        return weigh_unproven(splitter, unproven, window, is_at_end);
    return is_awaited ? KIND_UNKNOWN : detect_despite_damage(splitter, window, is_at_end);
}

file_kind_t detect_kind_as_told(splitter_t *splitter, const wrapper_t *wrapper, span_t window, bool is_at_end,
                                is_capture_t is_capture, void *file)
{
    const size_t longest_magic = 8;
    if (!is_at_end && window.length < longest_magic)
        return KIND_UNKNOWN;
    /* One unit is no proof, as the octets to skip may cover all the headers of a capture's first packet. */
    const bool is_proven = begin_plainly(splitter, wrapper, window, is_at_end) &&
                           splitter->scout.units >= (splitter->scout.vouched_units ? 2 : LONG_CHAIN);
    start_splitting(splitter, wrapper);
    return !is_proven && is_capture(file) ? KIND_CAPTURE : KIND_RECORDING;
}
