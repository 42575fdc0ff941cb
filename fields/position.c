/* The items that give a target's position and height.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "fields/cat007.h"

// clang-format off
const spec_t spec_040 = {"040", "Measured Position in Polar Co-ordinates", GROUP(
    {"RHO", "Slant Range", UNSIGNED(16, 1, 1 << 8, " NM"), BELOW(256)},
    {"THETA", "Azimuth", UNSIGNED(16, 360, 1 << 16, DEGREES)})};

const spec_t spec_042 = {"042", "Calculated Position in Cartesian Co-ordinates", GROUP(
    {"X", "X-Component", SIGNED(16, 1, 1 << 7, " NM"), AT_LEAST(-256), AT_MOST(256)},
    {"Y", "Y-Component", SIGNED(16, 1, 1 << 7, " NM"), AT_LEAST(-256), AT_MOST(256)})};

const spec_t spec_090 = {"090", "Flight Level in Binary Representation", GROUP(
    VALIDATED,
    GARBLED_OR_CORRECTED,
    {"FL", "Flight Level", SIGNED(14, 1, 4, " FL"), AT_LEAST(-12), AT_MOST(1267), .brief = ""})};

const spec_t spec_110 = {"110", "Height Measured by a 3D Radar", GROUP(
    SPARE(2),
    {"3DH", "3D-Height", SIGNED(14, 25, 1, " ft"), .brief = ""})};
