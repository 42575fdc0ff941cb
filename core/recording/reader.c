/* Reads a binary recording as timed packets.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/recording/reader.h"

#include "core/recording/resync.h"

#include <glib.h>

#define SEARCHED_AHEAD 8192

typedef struct {
    const evidence_t *evidence;
    span_t rest;
} lookout_t;

/* Past filler and damage, so that a time beside them has neighbours too. */
static bool look_ahead(void *data, unit_t *unit)
{
    lookout_t *lookout = data;
    const evidence_t *evidence = lookout->evidence;
    while (lookout->rest.length) {
        *unit = read_unit(&evidence->wrapper, lookout->rest);
        size_t skipped = filler_at(evidence, lookout->rest, unit).length;
        if (!skipped && unit->status == UNIT_WHOLE &&
            (evidence->wrapper.read_length || begins_like_a_unit(evidence, lookout->rest) ||
             is_vouched_for(evidence, unit))) {
            lookout->rest = span_after(lookout->rest, unit->length);
            return true;
        }
        size_t last = MIN(lookout->rest.length, SEARCHED_AHEAD);
        if (!skipped && (skipped = find_start(evidence, lookout->rest, 1, last)) == last)
            break;
        lookout->rest = span_after(lookout->rest, skipped);
    }
    return false;
}

static void give_packet(reader_t *reader, recorded_t *packet)
{
    const supply_t *supply = reader->supply;
    piece_t *piece = &reader->next;
    const unit_t *unit = &piece->unit;
    lookout_t lookout = {&reader->splitter.evidence, span_after(supply->window, piece->length)};
    *packet = (recorded_t){.offset = supply->offset,
                           .blocks = unit->blocks,
                           .line = unit->line,
                           .is_misfit = unit->status == UNIT_MISFIT,
                           .is_malformed = piece->is_malformed};
    time_packet(reader->clock, unit, (upcoming_t){look_ahead, &lookout}, packet);
    if (piece->kind == PIECE_CUT_OFF) {
        size_t lost = piece->length - reader->splitter.evidence.wrapper.header - unit->blocks.length;
        reader->gathered = (stretch_t){supply->offset, lost, .cause = PIECE_CUT_OFF};
    }
    reader->given = piece->length;
    piece->length = 0;
}

static bool extends_stretch(const reader_t *reader, const piece_t *piece)
{
    return !piece->unit.blocks.length &&
           (piece->continues || (piece->kind == PIECE_FILLER && reader->gathered.cause == PIECE_FILLER &&
                                 piece->filler == reader->gathered.filler));
}

static void pass_over(reader_t *reader, piece_t *piece)
{
    supply_t *supply = reader->supply;
    int64_t starts_ns[2];
    size_t count;
    /* RFF files that were joined each count from their own start. */
    if (piece->kind == PIECE_FILLER && piece->filler == FILLER_FILE_HEADER && supply->offset &&
        (count = read_rff_start(supply->window, starts_ns)))
        restart_clock(reader->clock, starts_ns, count);
    if (reader->gathered.cause == PIECE_UNIT)
        reader->gathered = (stretch_t){supply->offset, 0, piece->kind, piece->filler};
    reader->gathered.length += piece->length;
    consume(supply, piece->length);
    piece->length = 0;
}

read_status_t read_next(reader_t *reader, recorded_t *packet)
{
    supply_t *supply = reader->supply;
    piece_t *piece = &reader->next;
    consume(supply, reader->given);
    reader->given = 0;
    if (reader->must_wait)
        wait_for_more(supply);
    reader->must_wait = false;
    for (;;) {
        if (!piece->length && supply->window.length)
            *piece = next_piece(&reader->splitter, supply->window, supply->is_at_end);
        if (reader->gathered.cause != PIECE_UNIT &&
            (piece->length ? !extends_stretch(reader, piece) : supply->is_at_end)) {
            reader->skipped = reader->gathered;
            reader->gathered.cause = PIECE_UNIT;
            return READ_SKIPPED;
        }
        if (!piece->length) {
            reader->must_wait = true;
            return supply->is_at_end ? READ_ENDED : READ_PAUSED;
        }
        if (piece->unit.blocks.length) {
            give_packet(reader, packet);
            return READ_PACKET;
        }
        pass_over(reader, piece);
    }
}
