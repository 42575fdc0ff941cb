/* Copies a recording's units to packets.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "programs/asterix2pcap/convert.h"

#include <inttypes.h>
#include <wsutil/str_util.h>

const char *const format_names[FORMAT_UNKNOWN] = {"raw", "FINAL", "ORADIS"};
static const char *const unit_names[FORMAT_UNKNOWN] = {"block", "FINAL frame", "ORADIS unit"};

typedef struct {
    input_t *input;
    output_t *output;
    format_t format;
    recording_clock_t clock;
    uint64_t packets, blocks[UINT8_MAX + 1];
    bool is_flawed;
} conversion_t;

void tell_user(const char *file, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    fprintf(stderr, "asterix2pcap: %s: %s\n", file, message);
    g_free(message);
}

static void report_flaw(conversion_t *conversion, uint64_t offset, const char *flaw, uint64_t skipped)
{
    clear_progress(conversion->input);
    conversion->is_flawed = true;
    tell_user(conversion->input->name, "the %s at offset %" PRIu64 " %s; %" PRIu64 " bytes skipped",
              unit_names[conversion->format], offset, flaw, skipped);
}

static bool write_unit(conversion_t *conversion, const unit_t *unit)
{
    for (span_t rest = unit->blocks; rest.length;) {
        block_t block = take_block(&rest);
        conversion->blocks[block.category] += block.status == BLOCK_FRAMED;
    }
    conversion->packets++;
    return write_packet(conversion->output, unit, time_unit(&conversion->clock, unit));
}

/* Only FINAL frames can be found again after damage. */
static void skip_damage(conversion_t *conversion)
{
    input_t *input = conversion->input;
    while (input->window.length) {
        size_t next =
            conversion->format == FORMAT_FINAL ? find_final_frame(input->window) : input->window.length;
        /* A frame that begins in the last stretch may end beyond the window. */
        size_t searched = input->window.length - (input->is_at_end ? 0 : LONGEST_UNIT);
        advance_input(input, MIN(next, searched));
        if (next < searched)
            return;
    }
}

static bool is_cut_short(const conversion_t *conversion, const unit_t *unit)
{
    span_t window = conversion->input->window;
    return unit->status == UNIT_CUT &&
           (conversion->format != FORMAT_FINAL || find_final_frame(window) == window.length);
}

/* False if writing failed. */
static bool convert_unit(conversion_t *conversion)
{
    input_t *input = conversion->input;
    uint64_t offset = input->offset;
    unit_t unit = read_unit(conversion->format, input->window);
    if (is_cut_short(conversion, &unit)) {
        size_t left = input->window.length;
        size_t saved =
            unit.blocks.length ? (size_t)(unit.blocks.data - input->window.data) + unit.blocks.length : 0;
        report_flaw(conversion, offset, "is cut short by the end of the file", left - saved);
        unit.length = left;
    } else if (unit.status == UNIT_CUT || unit.status == UNIT_DAMAGED) {
        skip_damage(conversion);
        report_flaw(conversion, offset,
                    conversion->format == FORMAT_FINAL
                        ? "is damaged: no trailer is where its length points"
                        : "has an impossible length, and nothing marks the next",
                    input->offset - offset);
        return true;
    } else if (unit.status == UNIT_MISFIT) {
        report_flaw(conversion, offset, "is not filled by its blocks, and is written as it is", 0);
    }
    bool is_written = !unit.blocks.length || write_unit(conversion, &unit);
    advance_input(input, unit.length);
    return is_written;
}

static void report_counts(const conversion_t *conversion)
{
    tell_user(conversion->input->name, "%s recording, %" PRIu64 " packet%s", format_names[conversion->format],
              conversion->packets, plurality(conversion->packets, "", "s"));
    for (unsigned category = 0; category <= UINT8_MAX; category++) {
        uint64_t count = conversion->blocks[category];
        if (count)
            fprintf(stderr, "  CAT%03u: %" PRIu64 " block%s\n", category, count, plurality(count, "", "s"));
    }
}

bool convert(input_t *input, format_t format, int64_t first_midnight_s, output_t *output)
{
    int64_t first_time = first_time_of_day(format, input->window);
    if (first_time == NO_TIME && format == FORMAT_RAW)
        tell_user(input->name, "no I007/140 near the start; until one comes, packets are timed 00:00:00");
    conversion_t conversion = {
        .input = input,
        .output = output,
        .format = format,
        .clock = {.first_midnight_s = first_midnight_s, .time_of_day_ns = first_time},
    };
    while (input->window.length && convert_unit(&conversion))
        ;
    clear_progress(input);
    if (!close_output(output)) {
        tell_user(output->name, "cannot write: %s", output->failure);
        return false;
    }
    if (input->failure)
        tell_user(input->name, "cannot read beyond offset %" PRIu64 ": %s", input->offset, input->failure);
    report_counts(&conversion);
    return !conversion.is_flawed && !input->failure;
}
