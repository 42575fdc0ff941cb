/* Message types, outcomes and reject reasons for each sensor.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_SENSOR_TREE_H
#define ASTERIX007_SENSOR_TREE_H

void register_sensor_tree(void);

#endif
