/* Reads a recording as timed packets.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/recording/reader.h"

#include "core/wire/pdu_tags.h"
#include "core/wire/value.h"

#include <string.h>

void start_reading(reader_t *reader, supply_t *supply, format_t format, recording_clock_t *clock)
{
    *reader = (reader_t){.supply = supply, .clock = clock, .next.kind = PIECE_UNDECIDED};
    start_splitting(&reader->splitter, format);
}

/* Takes the piece's blocks, and leaves what may be after them as the next piece. */
static void give_packet(reader_t *reader, recorded_t *recorded)
{
    const supply_t *supply = reader->supply;
    piece_t *piece = &reader->next;
    const unit_t *unit = &piece->unit;
    size_t before = (size_t)(unit->blocks.data - supply->window.data);
    *recorded = (recorded_t){.offset = supply->offset + before,
                             .length = unit->blocks.length,
                             .unit_offset = supply->offset,
                             .blocks = unit->blocks,
                             .line = unit->line,
                             .is_misfit = unit->status == UNIT_MISFIT};
    recorded->time_ns = time_unit(reader->clock, reader->splitter.evidence.format, unit,
                                  span_after(supply->window, piece->length), &recorded->has_recorder_time);
    if (piece->kind == PIECE_CUT_OFF)
        reader->skipped = (recorded_t){.offset = supply->offset,
                                       .length = piece->length - before - unit->blocks.length,
                                       .cause = PIECE_CUT_OFF};
    reader->given = piece->length;
    piece->kind = PIECE_UNDECIDED;
}

static bool extends_stretch(const recorded_t *skipped, const piece_t *piece)
{
    return !piece->unit.blocks.length &&
           (piece->continues || (piece->kind == skipped->cause && !is_damage(piece->kind)));
}

read_status_t read_next(reader_t *reader, recorded_t *recorded)
{
    supply_t *supply = reader->supply;
    piece_t *piece = &reader->next;
    consume(supply, reader->given);
    reader->given = 0;
    if (reader->must_wait)
        wait_for_more(supply);
    reader->must_wait = false;
    for (;;) {
        if (piece->kind == PIECE_UNDECIDED && supply->window.length)
            *piece = next_piece(&reader->splitter, supply->window, supply->is_at_end);
        bool is_decided = piece->kind != PIECE_UNDECIDED;
        if (reader->skipped.cause != PIECE_UNIT &&
            (is_decided ? !extends_stretch(&reader->skipped, piece) : supply->is_at_end)) {
            *recorded = reader->skipped;
            reader->skipped = (recorded_t){0};
            return READ_SKIPPED;
        }
        if (!is_decided) {
            reader->must_wait = true;
            return supply->is_at_end ? READ_ENDED : READ_PAUSED;
        }
        if (piece->unit.blocks.length) {
            give_packet(reader, recorded);
            return READ_PACKET;
        }
        if (reader->skipped.cause == PIECE_UNIT)
            reader->skipped = (recorded_t){.offset = supply->offset, .cause = piece->kind};
        reader->skipped.length += piece->length;
        piece->kind = PIECE_UNDECIDED;
        consume(supply, piece->length);
    }
}

/* The line goes in the source port, so that what two lines recorded is recognised as copies. */
size_t put_pdu_header(uint8_t *header, const recorded_t *packet, uint64_t skipped_before,
                      uint64_t skipped_after)
{
    static const char name[12] = "asterix007";
    uint8_t *next = put_number_tag(header, TAG_SOURCE_PORT, packet->line, 4);
    next = put_big_endian(put_big_endian(next, TAG_DISSECTOR_NAME, 2), sizeof name, 2);
    next = (uint8_t *)memcpy(next, name, sizeof name) + sizeof name;
    if (packet->has_recorder_time != (packet->line != 0))
        next = put_number_tag(next, TAG_RECORDER_TIME, packet->has_recorder_time, 4);
    if (skipped_before)
        next = put_number_tag(next, TAG_SKIPPED_BEFORE, skipped_before, 8);
    if (skipped_after)
        next = put_number_tag(next, TAG_SKIPPED_AFTER, skipped_after, 8);
    return (size_t)(put_number_tag(next, 0, 0, 0) - header);
}
