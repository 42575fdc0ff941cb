/* Each adds the tests of one part of core/.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_SUITES_H
#define ASTERIX007_SUITES_H

void add_acceptance_tests(void);
void add_incident_tests(void);
void add_dialogue_tests(void);
void add_heuristic_tests(void);
void add_layout_tests(void);
void add_stream_tests(void);
void add_recording_tests(void);

#endif
