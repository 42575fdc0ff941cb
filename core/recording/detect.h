/* Tells by its content whether a file is a capture, text or a binary recording, and finds a recording's
 * format. The rules are, in order:
 *
 *  1. A file that wiretap knows by its magic number is a capture.
 *  2. A format wins if it parses the file from the first octet and finds verified units. Nothing is repaired
 *     in such a file. This also beats a capture format that wiretap only guesses.
 *  3. Otherwise each format is tried with resynchronisation after damage, and the best score wins. A chain of
 *     unverified blocks may be a wrapper's length fields read one octet early, so it counts only if no other
 *     format finds verified units in most of the file.
 *  4. Any other file is unknown.
 *
 * Asking wiretap is slow. No file that passes rule 2 begins with a magic number, so rule 2 is tested first.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_DETECT_H
#define ASTERIX007_DETECT_H

#include "core/recording/splitter.h"

typedef enum {
    /* Nothing fits, or a live feed has not sent enough yet. */
    KIND_UNKNOWN,
    KIND_CAPTURE,
    KIND_TEXT,
    KIND_RECORDING,
    /* The evidence is weak. The converter accepts the file, but Wireshark, which is offered every kind of
     * file, does not. */
    KIND_LIKELY_RECORDING,
    /* The file holds blocks in an unknown wrapper. The splitter's wrapper has the lengths of its header and
     * trailer. */
    KIND_WRAPPED,
} file_kind_t;

/* Asks wiretap whether the file is a capture. */
typedef bool (*is_capture_t)(void *file);

/* A capture format without a magic number is accepted if wiretap can read this many network packets from the
 * file, or all that it has. */
#define PACKETS_OF_A_CAPTURE 4

/* Returns whether packets of this link type, given by wiretap's name for it, confirm a guessed capture
 * format. PPP and raw IP do not, because wiretap takes many other files for them. Most other link types
 * cannot carry ASTERIX. */
bool is_network_link(const char *name);

/* Detects the kind from the first window of an input buffer. For a recording, the splitter is left ready to
 * read it. `file` is only passed to `is_capture`. */
file_kind_t detect_kind(splitter_t *splitter, span_t window, bool is_at_end, is_capture_t is_capture,
                        void *file);

/* Works like detect_kind() when the user has named the format. The file is a recording in that format unless
 * it is a capture. The kind is unknown only while a live feed has sent fewer octets than a magic number
 * has. */
file_kind_t detect_kind_with_wrapper(splitter_t *splitter, const wrapper_t *wrapper, span_t window,
                                     bool is_at_end, is_capture_t is_capture, void *file);

#endif
