/* Finds the plugin's settings that are not at their defaults, so that a report can name them.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_SETTINGS_H
#define ASTERIX007_SETTINGS_H

#include <glib.h>

/* Returns texts such as "asterix007.ack_timeout:120", as tshark's -o takes them. The array frees them. */
GPtrArray *changed_settings(void);

#endif
