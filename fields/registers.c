/* Mode S registers, after ICAO Doc 9871 and Annex 10 Volume IV. Bits that no entry covers are status
 * bits, a fixed first octet, or reserved.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "fields/registers.h"

// clang-format off
#define FLAG(bit) AT(bit), TABLE(1, "No", "Yes")
#define QUIET     .never_summarised = true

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
    {"acas_version", "ACAS Version", AT(39), INTEGER(2), QUIET},
    {"dte_status", "DTE Status", AT(41), ELEMENT(HEX, 16), QUIET})};

#define OFFERS(bds1, bds2) \
    {"r" #bds1 #bds2, "Register " #bds1 "," #bds2, TABLE(1, "Not available", "Available"), .brief = #bds1 "," #bds2}

static const spec_t bds17 = {"bds17", "Common usage GICB capability", .nothing = "no register", GROUP(
    OFFERS(0, 5), OFFERS(0, 6), OFFERS(0, 7), OFFERS(0, 8), OFFERS(0, 9), OFFERS(0, A), OFFERS(2, 0), OFFERS(2, 1),
    OFFERS(4, 0), OFFERS(4, 1), OFFERS(4, 2), OFFERS(4, 3), OFFERS(4, 4), OFFERS(4, 5), OFFERS(4, 8), OFFERS(5, 0),
    OFFERS(5, 1), OFFERS(5, 2), OFFERS(5, 3), OFFERS(5, 4), OFFERS(5, 5), OFFERS(5, 6), OFFERS(5, F), OFFERS(6, 0))};

static const spec_t bds20 = {"bds20", "Aircraft identification", GROUP(
    {"callsign", "Callsign", AT(9), ELEMENT(ICAO, 48), .brief = ""})};

#define THREAT_TYPE(value) .only_if = {29, 2, (value)}

static const spec_t bds30 = {"bds30", "ACAS active resolution advisory", GROUP(
    {"ara", "Active Resolution Advisories", AT(9), ELEMENT(HEX, 14), QUIET},
    {"single_sense", "One Advisory, in One Sense", FLAG(9), QUIET},
    {"corrective", "Corrective", STATUS(9), AT(10), TABLE(1, "Preventive", "Corrective"), QUIET},
    {"downward", "Sense", STATUS(9), AT(11), TABLE(1, "Upward", "Downward"), QUIET},
    {"increased_rate", "Increased Rate", STATUS(9), FLAG(12), .brief = "increased rate"},
    {"sense_reversal", "Sense Reversal", STATUS(9), FLAG(13), .brief = "sense reversal"},
    {"altitude_crossing", "Altitude Crossing", STATUS(9), FLAG(14), .brief = "altitude crossing"},
    {"positive", "Positive", STATUS(9), AT(15), TABLE(1, "Vertical speed limit", "Positive"), QUIET},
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
    {"threat_range", "Threat Range", THREAT_TYPE(2), AT(44), UNSIGNED(7, 1, 10, " NM"), .bias = -1,
     .zero_is_unknown = true, .brief = "range "},
    {"threat_bearing", "Threat Bearing, Middle of Its 6" DEGREES " Sector", THREAT_TYPE(2), AT(51),
     UNSIGNED(6, 6, 1, DEGREES), .bias = -0.5, .zero_is_unknown = true, .highest_defined = 60,
     .brief = "bearing "})};

#define NO_VALUE .nothing = "no value available"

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

/* The standard signs these angles; the same bits read unsigned give the 0 to 360 degrees of a compass. */
#define COMPASS UNSIGNED(11, 90, 512, DEGREES)

static const spec_t bds50 = {"bds50", "Track and turn report", NO_VALUE, GROUP(
    {"roll", "Roll Angle", STATUS(1), AT(2), SIGNED(10, 45, 256, DEGREES), .brief = "roll "},
    {"track", "True Track Angle", STATUS(12), AT(13), COMPASS, .brief = "track "},
    {"gs", "Ground Speed", STATUS(24), AT(25), UNSIGNED(10, 2, 1, " kt"), .brief = "GS "},
    {"track_rate", "Track Angle Rate", STATUS(35), AT(36), SIGNED(10, 8, 256, DEGREES "/s"), .brief = "turn "},
    {"tas", "True Airspeed", STATUS(46), AT(47), UNSIGNED(10, 2, 1, " kt"), .brief = "TAS "})};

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
    [0x20] = {&bds20, .begins_with_address = true},
    [0x30] = {&bds30, .begins_with_address = true},
    [0x40] = {.layout = &bds40},
    [0x44] = {.layout = &bds44},
    [0x45] = {.layout = &bds45},
    [0x50] = {.layout = &bds50},
    [0x60] = {.layout = &bds60},
};
