/* Judges the link, and writes the summary and the files that the command line asks for.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_OUTPUTS_H
#define ASTERIX007_OUTPUTS_H

#include "programs/report/arguments.h"
#include "programs/report/tshark.h"

#define EXIT_NOT_JUDGED 2

/* Returns false, and tells the user, if an output file cannot be created. The monitor calls this before it
 * captures, so that the error does not appear hours later. */
bool can_write_outputs(const arguments_t *arguments);

/* For --every: rewrites the files, and then prints a line of status. This ends the collector. */
void write_interim_report(const arguments_t *arguments, collector_t *collector);

/* Returns the program's exit status. `files` holds file_facts_t, and is NULL when monitoring. */
int write_report(const arguments_t *arguments, const reading_result_t *reading, const GArray *files);

#endif
