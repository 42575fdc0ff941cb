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

void add_loss_cause(GString *text, loss_kind_t kind, const capture_loss_t *loss)
{
    static const struct {
        const char *before, *noun, *after;
    } words[LOSS_KINDS] = {
        [LOSS_FILE_GAP] = {"no file covers the time after ", NULL, ""},
        [LOSS_PARALLEL_FILE] = {"other files cover that time, and the tap of ", NULL, " does not"},
        [LOSS_DAMAGE] = {"the recording is damaged in ", "place", ""},
        [LOSS_SNAP_LENGTH] = {"the snap length cut ", "packet", ""},
        [LOSS_DROPS] = {"it says that it dropped ", "packet", ""},
        [LOSS_TCP_HOLE] = {"it lacks ", "piece", " of a TCP stream"},
        [LOSS_CLOCK_SET_BACK] = {"its clock was set back ", "time", ""},
    };
    g_string_append(text, words[kind].before);
    if (kind == LOSS_CLOCK_SET_BACK && loss->count == 1)
        g_string_append(text, "once");
    else if (words[kind].noun)
        g_string_append_printf(text, "%s %s%s", grouped(loss->count).chars, words[kind].noun,
                               by_count(loss->count, "", "s"));
    else
        add_file_name(text, loss->file);
    g_string_append(text, words[kind].after);
}

const char *advice_against(loss_kind_t kind)
{
    static const char *const advice[LOSS_KINDS] = {
        [LOSS_FILE_GAP] = "a file is missing; give all files of the ring",
        [LOSS_PARALLEL_FILE] =
            "the files do not cover the same time; choose a time that all cover with --from and --to",
        [LOSS_DAMAGE] = "the recording is damaged; choose a sound part with --from and --to, or record again",
        [LOSS_SNAP_LENGTH] = "the snap length hides records; capture whole packets (-s 0)",
        [LOSS_DROPS] = "the capture dropped packets; capture with a larger buffer (-B) or a capture filter",
        [LOSS_TCP_HOLE] = "the capture lacks pieces of a TCP stream; capture with a larger buffer (-B)",
        [LOSS_CLOCK_SET_BACK] = "the capture's clock was set back; capture with a steady clock",
    };
    return advice[kind];
}
