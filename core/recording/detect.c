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

#include "core/recording/encoding.h"
#include "core/recording/supply.h"

#include <glib.h>
#include <string.h>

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
