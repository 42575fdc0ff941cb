/* Registers the service response times, for the Statistics menu and -z asterix007,srt. Three tables give the
 * time from a request to its Acknowledge, its first report and its completion, for each type of request.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_RESPONSE_TIMES_H
#define ASTERIX007_RESPONSE_TIMES_H

void register_response_times(void);

#endif
