/* Reads hex text. It either has one message after another, or spells out a file, as the output of xxd does.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_HEX_TEXT_H
#define ASTERIX007_HEX_TEXT_H

#include "core/recording/clock.h"
#include "core/recording/input_buffer.h"
#include "core/recording/text/hex_line.h"

typedef struct hex_text hex_text_t;

/* `line` counts from 1, and `offset` is where it begins. */
typedef void (*line_problem_callback_t)(uint64_t line, uint64_t offset, const char *problem, void *user_data);

/* NULL if the beginning of the text holds no hex. The rules must outlive it. */
hex_text_t *hex_text_new(input_buffer_t *text, const text_options_t *options, line_problem_callback_t problem,
                         void *user_data);
void hex_text_free(hex_text_t *hex);

bool has_messages(const hex_text_t *hex);
uint64_t prose_lines(const hex_text_t *hex);
bool has_guessed_year(const hex_text_t *hex);
bool has_relative_times(const hex_text_t *hex);

typedef struct {
    uint64_t line;
    bool is_taken; /* The message below got the time. Otherwise the line counted as a heading. */
} time_above_t;

/* The first line with a time and no octets that stood above a message. The line is 0 if there is none, or if
 * the text leaves no doubt, as each of its messages has a time. */
time_above_t doubtful_time_above(const hex_text_t *hex);

/* If it has messages. What is skipped goes to `trouble`. */
read_status_t read_next_message(hex_text_t *hex, recording_clock_t *clock, recorded_packet_t *packet);

/* If it has none: for a supply whose source is the hex_text_t. */
size_t read_hex_text(input_buffer_t *input, uint8_t *buffer, size_t room, bool must_wait);

/* Whether the beginning of a text holds a recording, even one that takes options to read. */
bool is_asterix_text(span_t text);

#endif
