/* Recognises a file of a ring buffer by its name.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/ring_buffer.h"

#include "core/recording/ring_name.h"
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

bool is_file_of_ring_buffer(void)
{
    const char *name = name_of_open_file();
    char *ring = name ? read_ring_name(name).ring : NULL;
    const bool is_of_ring = ring;
    g_free(ring);
    return is_of_ring;
}
