/* Registers the statistic that asterix007-report starts in tshark. It writes the facts and records of every
 * packet into the tap pipe, from which asterix007-report reads them.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_PIPE_WRITER_H
#define ASTERIX007_PIPE_WRITER_H

void register_pipe_writer(void);

#endif
