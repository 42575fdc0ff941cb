/* Lets calls that are written for Wireshark 4.6's wiretap compile with the next series'. CMake puts it before
 * every source file if it finds one of these changes.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_NEXT_WIRETAP_H
#define ASTERIX007_NEXT_WIRETAP_H

#include <wiretap/wtap.h>

#ifdef HAVE_WS_FILE_UNCOMPRESSED
#define WTAP_UNCOMPRESSED WS_FILE_UNCOMPRESSED
#endif

/* The new arguments are the prefix of the application's environment variables, and its file extensions. */
#ifdef HAVE_WTAP_INIT_APPLICATION
#define wtap_init(loads_plugins) wtap_init(loads_plugins, "WIRESHARK", NULL, 0)
#endif
#ifdef HAVE_WTAP_OPEN_APPLICATION
#define wtap_open_offline(...) wtap_open_offline(__VA_ARGS__, "WIRESHARK")
#endif

#endif
