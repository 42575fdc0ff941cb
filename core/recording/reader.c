/* Reads a binary recording as packets. Consecutive pieces of the same damage or filler are reported as one
 * range.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/recording/reader.h"

#include "core/recording/resync.h"

#include <glib.h>

/* Looking ahead for the clock gives up at damage that is longer than this many octets. */
#define SEARCHED_AHEAD 8192

typedef struct {
    const file_context_t *context;
    span_t rest;
} unit_cursor_t;

/* Gives the clock the next unit. It skips filler and damage, so that a time next to them can be compared with
 * later times too. */
static bool look_ahead(void *data, unit_t *unit)
{
    unit_cursor_t *cursor = data;
    const file_context_t *context = cursor->context;
    while (cursor->rest.length) {
        *unit = read_unit(&context->wrapper, cursor->rest);
        size_t skipped = filler_at(context, cursor->rest, unit).length;
        if (!skipped && unit->status == UNIT_WHOLE &&
            (context->wrapper.read_length || begins_like_a_unit(context, cursor->rest) ||
             is_verified_unit(context, unit))) {
            cursor->rest = span_after(cursor->rest, unit->length);
            return true;
        }
        size_t last = MIN(cursor->rest.length, SEARCHED_AHEAD);
        if (!skipped && (skipped = find_start(context, cursor->rest, 1, last)) == last)
            break;
        cursor->rest = span_after(cursor->rest, skipped);
    }
    return false;
}

static void make_packet(reader_t *reader, recorded_packet_t *packet)
{
    const input_buffer_t *input = reader->input;
    piece_t *piece = &reader->next;
    const unit_t *unit = &piece->unit;
    unit_cursor_t cursor = {&reader->splitter.context, span_after(input->window, piece->length)};
    *packet = (recorded_packet_t){.offset = input->offset,
                                  .blocks = unit->blocks,
                                  .line = unit->line,
                                  .has_length_mismatch = unit->status == UNIT_LENGTH_MISMATCH,
                                  .is_malformed = piece->is_malformed};
    time_packet(reader->clock, unit, (unit_iterator_t){look_ahead, &cursor}, packet);
    if (piece->kind == PIECE_CUT_OFF) {
        size_t lost = piece->length - reader->splitter.context.wrapper.header - unit->blocks.length;
        reader->skipping = (skipped_range_t){input->offset, lost, .cause = PIECE_CUT_OFF};
    }
    reader->returned_octets = piece->length;
    piece->length = 0;
}

static bool extends_skipped_range(const reader_t *reader, const piece_t *piece)
{
    return !piece->unit.blocks.length &&
           (piece->continues || (piece->kind == PIECE_FILLER && reader->skipping.cause == PIECE_FILLER &&
                                 piece->filler == reader->skipping.filler));
}

static void skip_piece(reader_t *reader, piece_t *piece)
{
    input_buffer_t *input = reader->input;
    const wrapper_t *wrapper = &reader->splitter.context.wrapper;
    int64_t starts_ns[2];
    size_t count;
    /* Where files were joined, the times after each file header count from the start that it states. */
    if (piece->kind == PIECE_FILLER && piece->filler == FILLER_FILE_HEADER && input->offset &&
        wrapper->read_start && (count = wrapper->read_start(input->window, starts_ns)))
        restart_clock(reader->clock, starts_ns, count);
    if (reader->skipping.cause == PIECE_UNIT)
        reader->skipping = (skipped_range_t){input->offset, 0, piece->kind, piece->filler};
    reader->skipping.length += piece->length;
    consume(input, piece->length);
    piece->length = 0;
}

read_status_t read_next(reader_t *reader, recorded_packet_t *packet)
{
    input_buffer_t *input = reader->input;
    piece_t *piece = &reader->next;
    consume(input, reader->returned_octets);
    reader->returned_octets = 0;
    if (reader->must_wait)
        wait_for_more(input);
    reader->must_wait = false;
    for (;;) {
        if (!piece->length && input->window.length)
            *piece = next_piece(&reader->splitter, input->window, input->is_at_end);
        if (reader->skipping.cause != PIECE_UNIT &&
            (piece->length ? !extends_skipped_range(reader, piece) : input->is_at_end)) {
            reader->skipped = reader->skipping;
            reader->skipping.cause = PIECE_UNIT;
            return READ_SKIPPED;
        }
        if (!piece->length) {
            reader->must_wait = true;
            return input->is_at_end ? READ_ENDED : READ_PAUSED;
        }
        if (piece->unit.blocks.length) {
            make_packet(reader, packet);
            return READ_PACKET;
        }
        skip_piece(reader, piece);
    }
}
