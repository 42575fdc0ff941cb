/* Recognises a file of a ring buffer by its name.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/ring_buffer.h"

#include "plugin/compat.h"

#ifdef HAVE_REPORT_MENU
#include <epan/plugin_if.h>

static const char *name_of_open_file(void)
{
    ws_info_t *capture = NULL;
    plugin_if_get_ws_info(&capture);
    return capture ? capture->cf_filename : NULL;
}
#else
static const char *name_of_open_file(void)
{
    return NULL;
}
#endif

/* dumpcap puts the file's number and its time before the extension, in either order. */
bool is_file_of_ring_buffer(void)
{
    const char *name = name_of_open_file();
    return name && g_regex_match_simple("_(\\d{5}_\\d{14}|\\d{14}_\\d{5})(\\.\\w+)*$", name, G_REGEX_RAW, 0);
}
