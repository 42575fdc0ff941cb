/* Tells what a file is, in an order of proof:
 *
 *  1. A file that wiretap knows by its magic is a capture.
 *  2. A format that explains the file from its first octet on, with CAT007 that scans, wins, and nothing in
 * it is repaired. It also beats a capture format that wiretap only guesses.
 *  3. Only where the plain reading fails is damage looked for, and a block comes out of it only on evidence.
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

file_kind_t detect_kind(splitter_t *splitter, span_t window, bool is_at_end, is_capture_t is_capture,
                        void *file)
{
    const bool is_live = !is_at_end && window.length < LOOKAHEAD;
    const wrapper_t *unproven = NULL;
    bool is_open = false;
    for (const wrapper_t *wrapper = wrappers; wrapper->format < FORMAT_TEXT; wrapper++) {
        if (!may_have_format(wrapper, window) || !begin_plainly(splitter, wrapper, window, is_at_end))
            continue;
        const scout_t *scout = &splitter->scout;
        /* What is left over after a few units may be the start of another, or another format's trailer. */
        bool has_rest =
            scout->offset < MIN(window.length, LOOKAHEAD / 2) || (is_live && scout->follows_zeros);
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
    if (!unproven)
        return detect_despite_damage(splitter, window, is_at_end);
    begin_plainly(splitter, unproven, window, is_at_end);
    bool is_enough = is_at_end || unproven->read_length || splitter->scout.units / 2 >= ENOUGH_UNITS;
    return is_enough ? KIND_LIKELY_RECORDING : KIND_UNKNOWN;
}
