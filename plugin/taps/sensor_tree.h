/* Registers the statistics tree of message types, outcomes and reject reasons for each sensor, for the
 * Statistics menu and -z asterix007,tree.
 *
 * An outcome can change until the capture ends, so the nodes are set only when the tree is drawn. A stats
 * tree has no callback for that moment. An observer's draw callback is used instead. It runs just before the
 * tree is drawn, because Wireshark draws the newest listener first.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_SENSOR_TREE_H
#define ASTERIX007_SENSOR_TREE_H

void register_sensor_tree(void);

#endif
