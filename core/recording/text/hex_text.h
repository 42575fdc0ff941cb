/* Reads ASTERIX that is written as text. This is the entry point of the folder.
 *
 * A text is of one of two kinds. A log has one message after another, often with a time for each; read it
 * with read_next_message(). A hex dump of a whole file, such as xxd writes, has line ends that mean nothing;
 * decode it with read_hex_text(), and detect the format of the result. hex_text_new() tells the two apart by
 * reading a sample from the start.
 *
 * hex_line.h reads each single line. This module joins the lines into messages, and gives each its time.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_HEX_TEXT_H
#define ASTERIX007_HEX_TEXT_H

#include "core/recording/clock.h"
#include "core/recording/input_buffer.h"
#include "core/recording/text/hex_line.h"

typedef struct hex_text hex_text_t;

/* Reports a line that was not understood. `line` counts from 1, and `offset` is the line's position in the
 * file. The problem is worded to continue "line 7 ...". */
typedef void (*line_problem_callback_t)(uint64_t line, uint64_t offset, const char *problem, void *user_data);

/* Returns NULL if the start of the text holds no hex. The input buffer and the options must outlive the
 * result. */
hex_text_t *hex_text_new(input_buffer_t *text, const text_options_t *options, line_problem_callback_t problem,
                         void *user_data);
void hex_text_free(hex_text_t *hex);

/* Returns true for a log of messages, and false for a dump of a whole file. */
bool has_messages(const hex_text_t *hex);
/* Returns the number of lines so far that were ordinary text, without a message. */
uint64_t prose_lines(const hex_text_t *hex);
/* Returns whether messages had dates without a year, and the user gave none. */
bool has_guessed_year(const hex_text_t *hex);
/* Returns whether a message had a number that may be a relative time, which was not used. */
bool has_relative_times(const hex_text_t *hex);

/* A line that has a time but no octets, and stands above a message. It may give that message's time, or be a
 * heading such as "Log opened at 09:00:00". */
typedef struct {
    /* The line's number, or 0 if there is no such line. */
    uint64_t line;
    /* The message below got the time. Otherwise the line counted as a heading. */
    bool is_taken;
} time_above_t;

/* Returns the first such line, so that the user can be told what was assumed. It returns no line if there are
 * several messages and each has a time, as that leaves no doubt. */
time_above_t doubtful_time_above(const hex_text_t *hex);

/* Reads the next message of a log. Skipped lines go to the problem callback, so READ_SKIPPED is never
 * returned. */
read_status_t read_next_message(hex_text_t *hex, recording_clock_t *clock, recorded_packet_t *packet);

/* A read_callback_t that decodes a dump of a whole file. The input buffer's source is the hex_text_t. */
size_t read_hex_text(input_buffer_t *input, uint8_t *buffer, size_t room, bool must_wait);

/* Returns whether the start of a text holds ASTERIX, even in a form that needs options to be read. */
bool is_asterix_text(span_t text);

#endif
