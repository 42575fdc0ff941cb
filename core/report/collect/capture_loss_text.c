/* Where the capture was blind, in words.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/report/collect/capture_loss_text.h"

#include "core/format/format.h"

/* A name may hold a terminal's control codes. */
static void add_file_name(GString *text, const char *name)
{
    for (; *name; name++)
        g_string_append_c(text, g_ascii_iscntrl(*name) ? '?' : *name);
}

void add_blind_cause(GString *text, blind_kind_t kind, const blind_spot_t *spot)
{
    static const struct {
        const char *before, *noun, *after;
    } words[BLIND_KINDS] = {
        [BLIND_GAP] = {"no file covers the time after ", NULL, ""},
        [BLIND_TAP] = {"other files cover that time, and the tap of ", NULL, " does not"},
        [BLIND_DAMAGE] = {"the recording is damaged in ", "place", ""},
        [BLIND_SNAP] = {"the snap length cut ", "packet", ""},
        [BLIND_DROPS] = {"it says that it dropped ", "packet", ""},
        [BLIND_STREAM] = {"it lacks ", "piece", " of a TCP stream"},
        [BLIND_CLOCK] = {"its clock was set back ", "time", ""},
    };
    g_string_append(text, words[kind].before);
    if (kind == BLIND_CLOCK && spot->count == 1)
        g_string_append(text, "once");
    else if (words[kind].noun)
        g_string_append_printf(text, "%s %s%s", grouped(spot->count).chars, words[kind].noun,
                               by_count(spot->count, "", "s"));
    else
        add_file_name(text, spot->file);
    g_string_append(text, words[kind].after);
}

const char *advice_against(blind_kind_t kind)
{
    static const char *const advice[BLIND_KINDS] = {
        [BLIND_GAP] = "a file is missing; give all files of the ring",
        [BLIND_TAP] =
            "the files do not cover the same time; choose a time that all cover with --from and --to",
        [BLIND_DAMAGE] =
            "the recording is damaged; choose a sound part with --from and --to, or record again",
        [BLIND_SNAP] = "the snap length hides records; capture whole packets (-s 0)",
        [BLIND_DROPS] = "the capture dropped packets; capture with a larger buffer (-B) or a capture filter",
        [BLIND_STREAM] = "the capture lacks pieces of a TCP stream; capture with a larger buffer (-B)",
        [BLIND_CLOCK] = "the capture's clock was set back; capture with a steady clock",
    };
    return advice[kind];
}
