/* Mode S registers, after ICAO Doc 9871 and Annex 10 Volume IV. Bits that no entry covers are status
 * bits, a fixed first octet, or reserved.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "fields/registers.h"

// clang-format off
#define FLAG(bit) AT(bit), TABLE(1, "No", "Yes")
#define QUIET     .never_summarised = true
#define NO_VALUE  .nothing = "no value available"

static const spec_t bds10 = {"bds10", "Data link capability", GROUP(
    {"continuation", "Continuation", FLAG(9), QUIET},
    {"overlay", "Overlay Command Capability", FLAG(15), QUIET},
    {"acas", "ACAS Operating", FLAG(16), .brief = "ACAS operating"},
    {"subnetwork_version", "Mode S Subnetwork Version", AT(17), INTEGER(7), .brief = "subnetwork version "},
    {"level5", "Level 5 Transponder", FLAG(24), .brief = "level 5"},
    {"specific_services", "Mode S Specific Services", FLAG(25), .brief = "specific services"},
    {"uplink_elm", "Uplink ELM Throughput", AT(26), INTEGER(3), QUIET},
    {"downlink_elm", "Downlink ELM Throughput", AT(29), INTEGER(4), QUIET},
    {"identification", "Aircraft Identification Capability", FLAG(33), QUIET},
    {"squitter", "Squitter Capability", FLAG(34), .brief = "squitter"},
    {"si_code", "SI Code Capability", FLAG(35), .brief = "SI code"},
    {"gicb_toggle", "Common-Usage GICB Toggle", AT(36), INTEGER(1), QUIET},
    {"hybrid_surveillance", "ACAS Hybrid Surveillance", FLAG(37), QUIET},
    {"ra_capability", "ACAS RA Capability", FLAG(38), QUIET},
    {"acas_version", "ACAS Version", AT(39), ACAS_VERSION},
    {"dte_status", "DTE Status", AT(41), ELEMENT(HEX, 16), QUIET})};

#define OFFERS(bds1, bds2) \
    {"r" #bds1 #bds2, "Register " #bds1 "," #bds2, TABLE(1, "Not available", "Available"), .brief = #bds1 "," #bds2}

static const spec_t bds17 = {"bds17", "Common usage GICB capability", .nothing = "no register", GROUP(
    OFFERS(0, 5), OFFERS(0, 6), OFFERS(0, 7), OFFERS(0, 8), OFFERS(0, 9), OFFERS(0, A), OFFERS(2, 0), OFFERS(2, 1),
    OFFERS(4, 0), OFFERS(4, 1), OFFERS(4, 2), OFFERS(4, 3), OFFERS(4, 4), OFFERS(4, 5), OFFERS(4, 8), OFFERS(5, 0),
    OFFERS(5, 1), OFFERS(5, 2), OFFERS(5, 3), OFFERS(5, 4), OFFERS(5, 5), OFFERS(5, 6), OFFERS(5, F), OFFERS(6, 0))};

#define INSTALLED(bds1, bds2) \
    {"r" #bds1 #bds2, "Register " #bds1 "," #bds2, TABLE(1, "Not installed", "Installed"), .brief = #bds1 "," #bds2}
#define INSTALLED_F_TO_9(bds1) \
    INSTALLED(bds1, F), INSTALLED(bds1, E), INSTALLED(bds1, D), INSTALLED(bds1, C), INSTALLED(bds1, B), \
    INSTALLED(bds1, A), INSTALLED(bds1, 9)
#define INSTALLED_8_TO_1(bds1) \
    INSTALLED(bds1, 8), INSTALLED(bds1, 7), INSTALLED(bds1, 6), INSTALLED(bds1, 5), INSTALLED(bds1, 4), \
    INSTALLED(bds1, 3), INSTALLED(bds1, 2), INSTALLED(bds1, 1)
#define INSTALLED_0_TO_1_BELOW(bds1, lower) INSTALLED(bds1, 0), INSTALLED_F_TO_9(lower), INSTALLED_8_TO_1(lower)

static const spec_t bds18 = {"bds18", "Installed registers 0,1 to 3,8", .nothing = "no register", GROUP(
    INSTALLED_8_TO_1(3), INSTALLED_0_TO_1_BELOW(3, 2), INSTALLED_0_TO_1_BELOW(2, 1), INSTALLED_0_TO_1_BELOW(1, 0))};

static const spec_t bds19 = {"bds19", "Installed registers 3,9 to 7,0", .nothing = "no register", GROUP(
    INSTALLED_0_TO_1_BELOW(7, 6), INSTALLED_0_TO_1_BELOW(6, 5), INSTALLED_0_TO_1_BELOW(5, 4), INSTALLED(4, 0),
    INSTALLED_F_TO_9(3))};

static const spec_t bds20 = {"bds20", "Aircraft identification", GROUP(
    {"callsign", "Callsign", AT(9), ELEMENT(ICAO, 48), .brief = ""})};

static const spec_t bds21 = {"bds21", "Aircraft and airline registration markings", NO_VALUE, GROUP(
    {"registration", "Aircraft Registration", STATUS(1), AT(2), ELEMENT(ICAO, 42), .brief = ""},
    {"airline", "Airline Designator", STATUS(44), AT(45), ELEMENT(ICAO, 12), .brief = "airline "})};

#define CHARACTERS(bit, count) AT(bit), ELEMENT(ICAO, 6 * (count)), .zero_is_unknown = true

static const spec_t bds25 = {"bds25", "Aircraft type", NO_VALUE, GROUP(
    {"class", "Aircraft Class", CHARACTERS(1, 1), .brief = "class "},
    {"engines", "Number of Engines", AT(7), INTEGER(3), .only_if_unusual = true, .brief = "engines "},
    {"engine_type", "Engine Type", CHARACTERS(10, 1), .brief = "engine type "},
    {"model", "Model Designation", CHARACTERS(16, 4), .brief = "model "},
    {"wake_category", "Wake Turbulence Category", CHARACTERS(46, 1), .brief = "wake "})};

/* Register 3,0 has a layout for each value of its format. */
#define ADVISORY_TITLE  "ACAS active resolution advisory"
#define ADVISORY_FORMAT {"format", "Format", AT(21), TABLE(2, "TCAS II", "ACAS X"), QUIET}
#define THREAT_RANGE(bit) \
    AT(bit), UNSIGNED(7, 1, 10, " NM"), .bias = -1, .zero_is_unknown = true, .brief = "range "
#define THREAT_BEARING(bit) \
    AT(bit), UNSIGNED(6, 6, 1, DEGREES), .bias = -0.5, .zero_is_unknown = true, .highest_defined = 60, \
    .brief = "bearing "
#define BEARING_TITLE "Threat Bearing, Middle of Its 6" DEGREES " Sector"

#define THREAT_TYPE(value) .only_if = {29, 2, (value)}
#define IN_BOTH_SENSES     .only_if = {9, 1, 0}, .and_if = {28, 1, 1}

static const spec_t bds30 = {"bds30", ADVISORY_TITLE, GROUP(
    ADVISORY_FORMAT,
    {"ara", "Active Resolution Advisories", AT(9), ELEMENT(HEX, 14), QUIET},
    {"single_sense", "One Advisory, in One Sense", FLAG(9), QUIET},
    {"corrective", "Corrective", STATUS(9), AT(10), TABLE(1, "Preventive", "Corrective"), QUIET},
    {"downward", "Sense", STATUS(9), AT(11), TABLE(1, "Upward", "Downward"), QUIET},
    {"increased_rate", "Increased Rate", STATUS(9), FLAG(12), .brief = "increased rate"},
    {"sense_reversal", "Sense Reversal", STATUS(9), FLAG(13), .brief = "sense reversal"},
    {"altitude_crossing", "Altitude Crossing", STATUS(9), FLAG(14), .brief = "altitude crossing"},
    {"positive", "Positive", STATUS(9), AT(15), TABLE(1, "Vertical speed limit", "Positive"), QUIET},
    {"upward_correction", "Requires an Upward Correction", IN_BOTH_SENSES, FLAG(10), .brief = "upward correction"},
    {"climb", "Requires a Climb", IN_BOTH_SENSES, FLAG(11), .brief = "climb"},
    {"downward_correction", "Requires a Downward Correction", IN_BOTH_SENSES, FLAG(12),
     .brief = "downward correction"},
    {"descend", "Requires a Descent", IN_BOTH_SENSES, FLAG(13), .brief = "descend"},
    {"altitude_crossing", "Altitude Crossing", IN_BOTH_SENSES, FLAG(14), .brief = "altitude crossing"},
    {"sense_reversal", "Sense Reversal", IN_BOTH_SENSES, FLAG(15), .brief = "sense reversal"},
    {"no_below", "Do Not Pass Below", FLAG(23), .brief = "do not pass below"},
    {"no_above", "Do Not Pass Above", FLAG(24), .brief = "do not pass above"},
    {"no_left", "Do Not Turn Left", FLAG(25), .brief = "do not turn left"},
    {"no_right", "Do Not Turn Right", FLAG(26), .brief = "do not turn right"},
    {"terminated", "RA Terminated", FLAG(27), QUIET},
    {"multiple_threats", "Multiple Threats", FLAG(28), .brief = "multiple threats"},
    {"threat_type", "Threat Type", AT(29), QUIET, TABLE(2,
        "No identity data", "Mode S address", "Altitude, range and bearing")},
    {"threat_address", "Threat Address", THREAT_TYPE(1), AT(31), ELEMENT(HEX, 24), .brief = "threat "},
    {"threat_altitude", "Threat Altitude", THREAT_TYPE(2), AT(31), ELEMENT(ALTITUDE, 13), .unit = " ft",
     .brief = "threat at "},
    {"threat_range", "Threat Range", THREAT_TYPE(2), THREAT_RANGE(44)},
    {"threat_bearing", BEARING_TITLE, THREAT_TYPE(2), THREAT_BEARING(51)})};

#define THREAT_IDENTITY(value) .only_if = {30, 1, (value)}

/* This layout follows SeRo Systems' lib1090, which is the only source that was found. */
static const spec_t bds30_acas_x = {"bds30", ADVISORY_TITLE, GROUP(
    ADVISORY_FORMAT,
    {"single_sense", "One Advisory, in One Sense", FLAG(9), QUIET},
    {"altitude_crossing", "Altitude Crossing", FLAG(10), .brief = "altitude crossing"},
    {"downward", "Sense", AT(11), TABLE(1, "Upward", "Downward"), QUIET},
    {"strength", "Strength", AT(12), QUIET, TABLE(4,
        "clear of conflict", "monitor vertical speed", "level off (weakening)", "level off (corrective)",
        "climb or descend", "reversal", "increase", "maintain", "reversal to maintain", "level off (reversal)",
        "monitor (descend inhibited)", "monitor (reversal)",
        [14] = "level off for several threats (preventive)", "level off for several threats (corrective)")},
    {"horizontal", "Horizontal Advisory", AT(16), INTEGER(3), .only_if_unusual = true, .brief = "horizontal "},
    {"descend_inhibit", "Descend Inhibit", AT(19), .only_if_unusual = true, .brief = "inhibited: ",
     TABLE(2, "None", "Increase descend", "Increase descend and descend", "All")},
    {"no_below", "Do Not Pass Below", FLAG(23), .brief = "do not pass below"},
    {"no_above", "Do Not Pass Above", FLAG(24), .brief = "do not pass above"},
    {"terminated", "RA Terminated", FLAG(27), QUIET},
    {"multiple_threats", "Multiple Threats", FLAG(28), .brief = "multiple threats"},
    {"continued", "Continued in Register 3,1", FLAG(29), QUIET},
    {"threat_identity", "Threat Identity", AT(30), TABLE(1, "Altitude, range and bearing", "Mode S address"), QUIET},
    {"threat_address", "Threat Address", THREAT_IDENTITY(1), AT(31), ELEMENT(HEX, 24), .brief = "threat "},
    {"threat_altitude", "Threat Altitude", THREAT_IDENTITY(0), AT(31), UNSIGNED(11, 100, 1, " ft"), .bias = -11,
     .zero_is_unknown = true, .brief = "threat at "},
    {"threat_range", "Threat Range", THREAT_IDENTITY(0), THREAT_RANGE(42)},
    {"threat_bearing", BEARING_TITLE, THREAT_IDENTITY(0), THREAT_BEARING(49)},
    {"designated", "Designated", FLAG(55), .brief = "designated"},
    {"suppressed", "Suppressed", .only_if = {28, 1, 0}, FLAG(56), .brief = "suppressed"},
    {"other_designated", "Another Threat Is Designated", STATUS(28), FLAG(56), .brief = "another threat designated"})};

static const spec_t bds30_unassigned = {"bds30", ADVISORY_TITLE, GROUP(ADVISORY_FORMAT)};

const spec_t *const other_advisory_layouts[ADVISORY_FORMATS - 1] = {&bds30_acas_x, &bds30_unassigned};

static const spec_t bds40 = {"bds40", "Selected vertical intention", NO_VALUE, GROUP(
    {"mcp_alt", "MCP/FCU Selected Altitude", STATUS(1), AT(2), UNSIGNED(12, 16, 1, " ft"), .brief = "MCP/FCU "},
    {"fms_alt", "FMS Selected Altitude", STATUS(14), AT(15), UNSIGNED(12, 16, 1, " ft"), .brief = "FMS "},
    {"baro", "Barometric Pressure Setting", STATUS(27), AT(28), UNSIGNED(12, 1, 10, " hPa"), .bias = 8000,
     .brief = ""},
    {"vnav", "VNAV Mode", STATUS(48), FLAG(49), .brief = "VNAV"},
    {"alt_hold", "Altitude Hold Mode", STATUS(48), FLAG(50), .brief = "altitude hold"},
    {"approach", "Approach Mode", STATUS(48), FLAG(51), .brief = "approach"},
    {"alt_source", "Target Altitude Source", STATUS(54), AT(55), TABLE(2, "Unknown", "Aircraft", "MCP/FCU", "FMS"),
     .brief = "source "})};

static const spec_t bds41 = {"bds41", "Next waypoint", NO_VALUE, GROUP(
    {"waypoint", "Waypoint Identifier", STATUS(1), AT(2), ELEMENT(ICAO, 54), .brief = ""})};

#define HAZARD(name, title, status) \
    {name, title, STATUS(status), AT((status) + 1), TABLE(2, "Nil", "Light", "Moderate", "Severe"), \
     .brief = title " "}
#define CELSIUS " " DEGREES "C"

static const spec_t bds44 = {"bds44", "Meteorological routine air report", GROUP(
    {"figure_of_merit", "Figure of Merit", AT(1), INTEGER(4), QUIET},
    {"wind_speed", "Wind Speed", STATUS(5), AT(6), UNSIGNED(9, 1, 1, " kt"), .brief = "wind "},
    {"wind_direction", "Wind Direction", STATUS(5), AT(15), UNSIGNED(9, 180, 256, DEGREES), .brief = "direction "},
    {"temperature", "Static Air Temperature", AT(24), SIGNED(11, 1, 4, CELSIUS), .brief = ""},
    {"pressure", "Static Pressure", STATUS(35), AT(36), UNSIGNED(11, 1, 1, " hPa"), .brief = ""},
    HAZARD("turbulence", "Turbulence", 47),
    {"humidity", "Humidity", STATUS(50), AT(51), UNSIGNED(6, 100, 64, "%"), .brief = "humidity "})};

static const spec_t bds45 = {"bds45", "Meteorological hazard report", NO_VALUE, GROUP(
    HAZARD("turbulence", "Turbulence", 1),
    HAZARD("wind_shear", "Wind Shear", 4),
    HAZARD("microburst", "Microburst", 7),
    HAZARD("icing", "Icing", 10),
    HAZARD("wake_vortex", "Wake Vortex", 13),
    {"temperature", "Static Air Temperature", STATUS(16), AT(17), SIGNED(10, 1, 4, CELSIUS), .brief = ""},
    {"pressure", "Static Pressure", STATUS(27), AT(28), UNSIGNED(11, 1, 1, " hPa"), .brief = ""},
    {"radio_height", "Radio Height", STATUS(39), AT(40), UNSIGNED(12, 16, 1, " ft"), .brief = "radio height "})};

/* The standard defines these angles as signed. Read as unsigned, the same bits give the 0 to 360 degrees of a
 * compass. */
#define COMPASS UNSIGNED(11, 90, 512, DEGREES)

static const spec_t bds50 = {"bds50", "Track and turn report", NO_VALUE, GROUP(
    {"roll", "Roll Angle", STATUS(1), AT(2), SIGNED(10, 45, 256, DEGREES), .brief = "roll "},
    {"track", "True Track Angle", STATUS(12), AT(13), COMPASS, .brief = "track "},
    {"gs", "Ground Speed", STATUS(24), AT(25), UNSIGNED(10, 2, 1, " kt"), .brief = "GS "},
    {"track_rate", "Track Angle Rate", STATUS(35), AT(36), SIGNED(10, 8, 256, DEGREES "/s"), .brief = "turn "},
    {"tas", "True Airspeed", STATUS(46), AT(47), UNSIGNED(10, 2, 1, " kt"), .brief = "TAS "})};

static const spec_t bds53 = {"bds53", "Air-referenced state vector", NO_VALUE, GROUP(
    {"heading", "Magnetic Heading", STATUS(1), AT(2), COMPASS, .brief = "heading "},
    {"ias", "Indicated Airspeed", STATUS(13), AT(14), UNSIGNED(10, 1, 1, " kt"), .brief = "IAS "},
    {"mach", "Mach Number", STATUS(24), AT(25), UNSIGNED(9, 8, 1000, ""), .brief = "Mach "},
    {"tas", "True Airspeed", STATUS(34), AT(35), UNSIGNED(12, 1, 2, " kt"), .brief = "TAS "},
    {"vertical_rate", "Vertical Rate", STATUS(47), AT(48), SIGNED(9, 64, 1, " ft/min"), .brief = "vertical "})};

static const spec_t bds60 = {"bds60", "Heading and speed report", NO_VALUE, GROUP(
    {"heading", "Magnetic Heading", STATUS(1), AT(2), COMPASS, .brief = "heading "},
    {"ias", "Indicated Airspeed", STATUS(13), AT(14), UNSIGNED(10, 1, 1, " kt"), .brief = "IAS "},
    {"mach", "Mach Number", STATUS(24), AT(25), UNSIGNED(10, 4, 1000, ""), .brief = "Mach "},
    {"baro_rate", "Barometric Altitude Rate", STATUS(35), AT(36), SIGNED(10, 32, 1, " ft/min"), .brief = "baro "},
    {"inertial_rate", "Inertial Vertical Velocity", STATUS(46), AT(47), SIGNED(10, 32, 1, " ft/min"),
     .brief = "inertial "})};

const mode_s_register_t mode_s_registers[UINT8_MAX + 1] = {
    [0x10] = {&bds10, .begins_with_address = true},
    [0x17] = {.layout = &bds17},
    [0x18] = {.layout = &bds18},
    [0x19] = {.layout = &bds19},
    [0x20] = {&bds20, .begins_with_address = true},
    [0x21] = {.layout = &bds21},
    [0x25] = {.layout = &bds25},
    [0x30] = {&bds30, .begins_with_address = true},
    [0x40] = {.layout = &bds40},
    [0x41] = {.layout = &bds41},
    [0x44] = {.layout = &bds44},
    [0x45] = {.layout = &bds45},
    [0x50] = {.layout = &bds50},
    [0x53] = {.layout = &bds53},
    [0x60] = {.layout = &bds60},
};
