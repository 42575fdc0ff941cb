/* Runs the tests of core/.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/wire/layout.h"
#include "tests/core/suites.h"

#include <glib.h>

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    layout_init();
    add_acceptance_tests();
    add_incident_tests();
    add_dialogue_tests();
    add_heuristic_tests();
    add_layout_tests();
    add_stream_tests();
    add_recording_tests();
    return g_test_run();
}
