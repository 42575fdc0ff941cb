/* Copies the packets of one recording to the output.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "programs/common/copy_packets.h"

#include "core/format/text.h"
#include "programs/common/console.h"

#include <inttypes.h>

/* Nanoseconds since 1970 cannot hold every date that --date accepts. Days beyond this one are added only when
 * a packet is written. */
#define LAST_DAY_IN_REACH 80000

typedef struct {
    uint64_t octets, ranges, first_offset;
} filler_count_t;

typedef struct {
    conversion_t *conversion;
    source_t *source;
    const wrapper_t *wrapper;
    recording_clock_t clock;
    int64_t later_days;
    /* The number of losses whose end time is known, because a packet has followed them. */
    unsigned closed_losses;
    bool has_untimed_packets;
    filler_count_t fillers[FILLER_KINDS];
} copy_t;

#define DAMAGE(copy, ...) \
    (count_damage((copy)->conversion, (copy)->source), tell_user((copy)->source->facts.name, __VA_ARGS__))

void count_damage(conversion_t *conversion, source_t *source)
{
    conversion->errors++;
    note_loss(&source->facts, (file_loss_t){FILE_DAMAGED, 0, source->facts.last_ns, source->facts.last_ns});
}

/* Ends the time span of each loss since the previous packet at this packet's time. */
static void close_losses(copy_t *copy, int64_t time_ns)
{
    const file_facts_t *facts = &copy->source->facts;
    for (; facts->losses && copy->closed_losses < facts->losses->len; copy->closed_losses++) {
        file_loss_t *loss = &g_array_index(facts->losses, file_loss_t, copy->closed_losses);
        loss->from_ns = facts->packets ? MIN(loss->from_ns, time_ns) : time_ns;
        loss->to_ns = MAX(loss->to_ns, time_ns);
    }
}

static void report_skipped(copy_t *copy, const skipped_range_t *skipped)
{
    static const char *const causes[] = {
        [PIECE_IMPOSSIBLE_LENGTH] = "has an impossible length",
        [PIECE_NO_TRAILER] = "is damaged: its trailer is not where its length says",
        [PIECE_OVERLAPPED] = "has lost octets: the next one begins inside it",
        [PIECE_UNCONFIRMED] = "may be damaged: the data after its end is not valid",
        [PIECE_CUT_OFF] = "is cut short by the end of the file",
    };
    const char *name = copy->source->facts.name;
    const char *unit = copy->wrapper->unit_name;
    if (skipped->cause == PIECE_CUT_OFF) {
        copy->conversion->errors++;
        copy->source->facts.ending = ENDING_CUT;
    } else {
        count_damage(copy->conversion, copy->source);
    }
    if (skipped->cause == PIECE_LATE_START)
        tell_user(name,
                  "no %s begins at offset %" PRIu64 ": the recording starts inside one; %" PRIu64
                  " bytes skipped",
                  unit, skipped->offset, skipped->length);
    else if (skipped->cause == PIECE_GARBAGE)
        tell_user(name, "the data at offset %" PRIu64 " is not a valid %s; %" PRIu64 " bytes skipped",
                  skipped->offset, unit, skipped->length);
    else
        tell_user(name, "the %s at offset %" PRIu64 " %s; %" PRIu64 " bytes skipped", unit, skipped->offset,
                  causes[skipped->cause], skipped->length);
}

static void copy_packet(copy_t *copy, const recorded_packet_t *packet)
{
    conversion_t *conversion = copy->conversion;
    const char *unit = copy->wrapper->unit_name;
    if (conversion->output.udp_port && packet->blocks.length > LONGEST_UDP_PAYLOAD) {
        DAMAGE(copy, "the %s at offset %" PRIu64 " is too long for UDP; %zu bytes skipped", unit,
               packet->offset, packet->blocks.length);
        return;
    }
    if (packet->has_length_mismatch)
        DAMAGE(copy,
               "the %s at offset %" PRIu64
               " does not have the same length as its blocks; it is written unchanged",
               unit, packet->offset);
    if (packet->is_malformed)
        DAMAGE(copy,
               "the CAT007 block at offset %" PRIu64
               " is malformed, or has lost octets; it is written unchanged",
               packet->offset);
    for (span_t rest = packet->blocks; rest.length;) {
        block_t block = take_block(&rest);
        conversion->blocks[block.category] += block.status == BLOCK_FRAMED;
    }
    close_losses(copy, packet->time_ns);
    note_packet_time(&copy->source->facts, packet->time_ns);
    copy->has_untimed_packets |= !copy->clock.is_running;
    conversion->packets++;
    write_packet(&conversion->output, packet, copy->later_days);
}

static void note_filler(const copy_t *copy, filler_kind_t kind, const char *what)
{
    const filler_count_t *filler = &copy->fillers[kind];
    if (filler->ranges)
        tell_user(copy->source->facts.name,
                  "note: %" PRIu64 " bytes of %s ignored in %" PRIu64 " place%s, from offset %" PRIu64,
                  filler->octets, what, filler->ranges, by_count(filler->ranges, "", "s"),
                  filler->first_offset);
}

static void start_copy(copy_t *copy, conversion_t *conversion, source_t *source, const wrapper_t *wrapper)
{
    int64_t day = day_given_for(conversion->options, source->facts.name);
    *copy = (copy_t){conversion, source, wrapper, .later_days = MAX(day - LAST_DAY_IN_REACH, 0)};
    copy->clock.first_midnight_ns = CLAMP(day, 0, LAST_DAY_IN_REACH) * NS_PER_DAY;
    copy->clock.start_ns = copy->clock.first_midnight_ns;
    conversion->formats_met |= 1U << wrapper->format;
}

static void finish_copy(const copy_t *copy)
{
    const recording_clock_t *clock = &copy->clock;
    source_t *source = copy->source;
    note_filler(copy, FILLER_TEXT, "text");
    note_filler(copy, FILLER_ZEROS, "zero fill");
    if (copy->has_untimed_packets)
        tell_user(source->facts.name, "note: no I007/140 or other time near the start; the packets before "
                                      "the first time all get the same made-up time");
    if (clock->corrected)
        tell_user(source->facts.name,
                  "note: the time of %" PRIu64
                  " packet%s was far from the time of the other packets, and was corrected",
                  clock->corrected, by_count(clock->corrected, "", "s"));
    source->steps_back = clock->steps_back;
    source->end = copy->conversion->output.size;
    source->dating.day_number =
        (uint8_t)(clock->first_day + source->facts.first_ns / NS_PER_DAY - clock->first_day_ns / NS_PER_DAY);
    if (clock->has_dates || day_named_for(copy->conversion->options, source->facts.name) != NO_DAY)
        source->dating.source = DAY_KNOWN;
    else if (clock->is_running)
        source->dating.source = copy->wrapper->counts_days ? DAY_COUNTED : DAY_UNKNOWN;
}

/* Starts the clock from the file header. If day and month could be swapped, --date decides, and without it
 * the result is false. --date overrides the header's date only if it is meant for this file alone. */
static bool set_start_time(copy_t *copy, span_t window, bool is_alone)
{
    const conversion_t *conversion = copy->conversion;
    const int64_t midnight_ns = copy->clock.first_midnight_ns;
    int64_t starts_ns[2] = {0};
    size_t count = copy->wrapper->read_start(window, starts_ns);
    bool has_date = day_given_for(conversion->options, copy->source->facts.name) != NO_DAY;
    if (count == 2 && !has_date) {
        copy->source->facts.ending = ENDING_CORRUPT;
        REPORT_ERROR(copy->conversion, copy->source->facts.name,
                     "the %s header's date, %.8s, could have the day or the month first; say which day it is "
                     "with --date",
                     copy->wrapper->name, (const char *)window.data);
        return false;
    }
    int64_t start_ns = count == 2 ? nearer_of(starts_ns[0], starts_ns[1], midnight_ns) : starts_ns[0];
    bool is_overridden = is_alone || day_named_for(conversion->options, copy->source->facts.name) != NO_DAY;
    copy->clock.start_ns =
        !count || (has_date && is_overridden) ? midnight_ns + start_ns % NS_PER_DAY : start_ns;
    copy->clock.start_shift_ns = copy->clock.start_ns - start_ns;
    copy->clock.has_dates = count;
    return true;
}

void copy_units(conversion_t *conversion, source_t *source, reader_t *reader, bool is_alone)
{
    copy_t copy;
    recorded_packet_t packet;
    start_copy(&copy, conversion, source, &reader->splitter.context.wrapper);
    if (copy.wrapper->read_start && !set_start_time(&copy, reader->input->window, is_alone))
        return;
    reader->clock = &copy.clock;
    for (read_status_t status;
         !conversion->output.failure && (status = read_next(reader, &packet)) != READ_ENDED;) {
        if (status == READ_PACKET) {
            copy_packet(&copy, &packet);
        } else if (status == READ_PAUSED) {
            flush_output(&conversion->output);
        } else if (is_damage(reader->skipped.cause)) {
            report_skipped(&copy, &reader->skipped);
        } else {
            filler_count_t *filler = &copy.fillers[reader->skipped.filler];
            filler->first_offset = filler->ranges++ ? filler->first_offset : reader->skipped.offset;
            filler->octets += reader->skipped.length;
        }
    }
    reader->clock = NULL;
    finish_copy(&copy);
}

void copy_messages(conversion_t *conversion, source_t *source, hex_text_t *hex)
{
    copy_t copy;
    recorded_packet_t packet;
    start_copy(&copy, conversion, source, &wrappers[FORMAT_TEXT]);
    for (read_status_t status; !conversion->output.failure &&
                               (status = read_next_message(hex, &copy.clock, &packet)) != READ_ENDED;) {
        if (status == READ_PACKET)
            copy_packet(&copy, &packet);
        else
            flush_output(&conversion->output);
    }
    finish_copy(&copy);
}
