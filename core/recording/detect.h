/* Tells what a file is by its content.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_DETECT_H
#define ASTERIX007_DETECT_H

#include "core/recording/splitter.h"

typedef enum {
    KIND_UNKNOWN,
    KIND_CAPTURE,
    KIND_TEXT,
    KIND_RECORDING,
    KIND_LIKELY_RECORDING, /* enough if the user says that it is ASTERIX, but not to claim just any file */
    KIND_WRAPPED,          /* blocks in an unknown wrapper, whose size the splitter's wrapper has */
} file_kind_t;

/* Whether wiretap reads the file as a capture. */
typedef bool (*is_capture_t)(void *file);

/* A format that wiretap only guesses is believed if it reads this many packets of a network, or all that
 * there are. */
#define PACKETS_OF_A_CAPTURE 4

/* Whether a link type, by wiretap's name for it, is one in which a guess counts. It takes much
 * that is not PPP or raw IP for those, and most others cannot carry ASTERIX.
 */
bool is_network_link(const char *name);

/* From the beginning of a file, as a supply gives it. For a recording, the splitter is left ready to read it.
 */
file_kind_t detect_kind(splitter_t *splitter, span_t window, bool is_at_end, is_capture_t is_capture,
                        void *file);

/* As detect_kind(), where the user has named the wrapper. The file is a recording in that wrapper unless it
 * is a capture. The kind is unknown only while a live feed has sent too little to show a capture's magic. */
file_kind_t detect_kind_with_wrapper(splitter_t *splitter, const wrapper_t *wrapper, span_t window,
                                     bool is_at_end, is_capture_t is_capture, void *file);

#endif
