/* Service response times.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_RESPONSE_TIMES_H
#define ASTERIX007_RESPONSE_TIMES_H

void register_response_times(void);

#endif
