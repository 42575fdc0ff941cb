/* The statistic that asterix007-report starts in tshark. It writes every packet into the tap pipe.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_PIPE_WRITER_H
#define ASTERIX007_PIPE_WRITER_H

void register_pipe_writer(void);

#endif
