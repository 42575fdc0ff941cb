/* Finds the plugin's settings that are not at their defaults, so that a report can name them.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_SETTINGS_H
#define ASTERIX007_SETTINGS_H

#include <glib.h>

/* Returns texts such as "asterix007.ack_timeout:120", in the form that tshark's -o takes. The array owns the
 * texts. */
GPtrArray *changed_settings(void);

#endif
