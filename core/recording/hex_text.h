/* Turns hex text into octets. Text that has one message after another becomes the units of FORMAT_TEXT. Text
 * that only spells out a file, such as the output of xxd, becomes that file. SPDX-License-Identifier:
 * GPL-2.0-or-later */
#ifndef ASTERIX007_HEX_TEXT_H
#define ASTERIX007_HEX_TEXT_H

#include "core/recording/supply.h"

typedef struct hex_text hex_text_t;

/* `line` counts from 1, and `offset` is where it begins. */
typedef void (*line_trouble_t)(uint64_t line, uint64_t offset, const char *trouble, void *user_data);

/* In ASCII, UTF-8, a code page, UTF-16 or UTF-32. */
bool is_text(span_t window);

/* NULL if the beginning of the text holds no hex. */
hex_text_t *hex_text_new(supply_t *text, line_trouble_t trouble, void *user_data);
void hex_text_free(hex_text_t *hex);

bool has_messages(const hex_text_t *hex);
uint64_t prose_lines(const hex_text_t *hex);

/* For a supply whose source is the hex_text_t. */
size_t read_hex_text(supply_t *supply, uint8_t *buffer, size_t room, bool must_wait);

#endif
