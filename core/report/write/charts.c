/* Draws the page's charts: the timeline of incidents, the outcomes over time, and the histograms of response
 * times.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/format/format.h"
#include "core/report/collect/certainty.h"
#include "core/report/write/drawings.h"

#include <math.h>

#define LEFT 46.0
#define WIDTH 440.0
#define HEIGHT 84.0
#define MOST_BARS 64

/* A bar stacks its series in this order, from the axis upwards. */
typedef enum {
    SERIES_FAILED,
    SERIES_GOOD,
    SERIES_PENDING,
    SERIES_COUNT
} series_t;

typedef struct {
    int64_t start_ns, bar_ns;
    unsigned bars;
    uint32_t counts[MOST_BARS][SERIES_COUNT];
} histogram_t;

static histogram_t histogram_over(int64_t first_ns, int64_t last_ns, int64_t bar_ns)
{
    int64_t start_ns = first_ns - (first_ns % bar_ns + bar_ns) % bar_ns;
    return (histogram_t){.start_ns = start_ns,
                         .bar_ns = bar_ns,
                         .bars = (unsigned)MIN((last_ns - start_ns) / bar_ns + 1, MOST_BARS)};
}

static void count_in(histogram_t *histogram, int64_t ns, series_t series)
{
    histogram
        ->counts[CLAMP((ns - histogram->start_ns) / histogram->bar_ns, 0, histogram->bars - 1)][series]++;
}

static double place_of_delay(const histogram_t *histogram, int64_t ns)
{
    return LEFT + WIDTH * (double)(ns - histogram->start_ns) / ((double)histogram->bar_ns * histogram->bars);
}

static void draw_bars(GString *out, const histogram_t *histogram)
{
    static const char *const classes[SERIES_COUNT] = {"failed", "good", "pending"};
    uint32_t highest = 1;
    for (unsigned bar = 0; bar < histogram->bars; bar++)
        highest = MAX(highest, histogram->counts[bar][SERIES_FAILED] + histogram->counts[bar][SERIES_GOOD] +
                                   histogram->counts[bar][SERIES_PENDING]);
    double step = MAX(round_step(highest / 3.0), 1);
    int lines = (int)ceil(highest / step);
    g_string_append(out, "<svg viewBox='0 -14 510 118' role=img>");
    for (int line = 0; line <= lines; line++) {
        text_t y = fixed(HEIGHT - HEIGHT * line / lines, 1);
        g_string_append_printf(
            out, "<path class=grid d='M%d %sh%d'/><text class=end x=%d y=%s dy=4>%s</text>", (int)LEFT,
            y.chars, (int)WIDTH, (int)LEFT - 5, y.chars, grouped((uint64_t)(line * step)).chars);
    }
    for (unsigned bar = 0; bar < histogram->bars; bar++) {
        double top = HEIGHT;
        for (series_t series = 0; series < SERIES_COUNT; series++) {
            double height = HEIGHT * histogram->counts[bar][series] / (lines * step);
            if (!histogram->counts[bar][series])
                continue;
            top -= height;
            g_string_append_printf(out,
                                   "<rect class=%s x=%s y=%s width=%s height=%s><title>%u</title></rect>\n",
                                   classes[series], fixed(LEFT + WIDTH * bar / histogram->bars, 1).chars,
                                   fixed(top, 1).chars, fixed(0.86 * WIDTH / histogram->bars, 1).chars,
                                   fixed(MAX(height, 0.6), 1).chars, histogram->counts[bar][series]);
        }
    }
}

static void draw_tick(GString *out, double place, int y, const char *label)
{
    text_t x = fixed(place, 1);
    g_string_append_printf(out, "<path class=grid d='M%s %dv4'/><text class=mid x=%s y=%d>%s</text>", x.chars,
                           y, x.chars, y + 16, label);
}

/* Returns a round interval of time, such as 15 s or 10 min, that is at least this long. */
static int64_t clock_step(int64_t least_ns)
{
    static const int steps_s[] = {1,   2,   5,    10,   15,   30,    60,    120,  300,
                                  600, 900, 1800, 3600, 7200, 10800, 21600, 43200};
    for (size_t i = 0; i < COUNT_OF(steps_s); i++) {
        if (steps_s[i] * NS_PER_S >= least_ns)
            return steps_s[i] * NS_PER_S;
    }
    return (least_ns / NS_PER_DAY + 1) * NS_PER_DAY;
}

typedef struct {
    int64_t first_ns, last_ns;
    double left, width;
    int y, most_ticks;
} time_axis_t;

/* Draws the ticks and labels of a time axis inside an SVG picture. */
static void draw_time_axis(GString *out, const time_axis_t *axis)
{
    int64_t span_ns = MAX(axis->last_ns - axis->first_ns, 1);
    int64_t tick_ns = clock_step(span_ns / axis->most_ticks);
    for (int64_t ns = (axis->first_ns + tick_ns - 1) / tick_ns * tick_ns; ns <= axis->last_ns;
         ns += tick_ns) {
        bool is_date = tick_ns >= NS_PER_DAY;
        text_t label = is_date ? iso_time(ns) : time_of_day(ns);
        text_truncate(&label, strlen(is_date                    ? "2026-01-01"
                                     : tick_ns >= 60 * NS_PER_S ? "12:00"
                                                                : "12:00:00"));
        draw_tick(out, axis->left + axis->width * (double)(ns - axis->first_ns) / (double)span_ns, axis->y,
                  label.chars);
    }
}

void draw_outcomes_over_time(GString *out, const link_stats_t *stats, const GArray *requests)
{
    const collector_t *collector = stats->collector;
    int64_t span_ns = collector->selected.last_ns - collector->selected.first_ns;
    if (!requests->len)
        return;
    histogram_t histogram = histogram_over(collector->selected.first_ns, collector->selected.last_ns,
                                           clock_step(span_ns / (MOST_BARS - 2)));
    for (unsigned i = 0; i < requests->len; i++) {
        const transaction_t transaction =
            certainty_of(stats->collector, g_array_index(requests, uint32_t, i)).transaction;
        count_in(&histogram, transaction.request->time_ns,
                 is_failure(transaction.outcome)          ? SERIES_FAILED
                 : transaction.outcome == OUTCOME_PENDING ? SERIES_PENDING
                                                          : SERIES_GOOD);
    }
    g_string_append_printf(out,
                           "<figure><figcaption><b>Requests per %s</b>, UTC <span class='key "
                           "bar'>completed</span><span class='key bar failed'>failed</span>"
                           "<span class='key bar pending'>pending</span></figcaption>",
                           duration(histogram.bar_ns).chars);
    draw_bars(out, &histogram);
    draw_time_axis(out,
                   &(time_axis_t){histogram.start_ns, histogram.start_ns + histogram.bar_ns * histogram.bars,
                                  LEFT, WIDTH, (int)HEIGHT, 6});
    g_string_append(out, "</svg></figure>\n");
}

void draw_response_times(GString *out, const link_stats_t *stats, const GArray *requests, step_t step,
                         const spread_t *spread)
{
    if (!spread->count)
        return;
    /* A few very slow replies would squeeze all others into one bar. */
    int64_t first_ns = MIN(spread->p5, 0);
    int64_t last_ns = MAX(MIN(spread->max, spread->p95 + 2 * (spread->p95 - first_ns)), first_ns + NS_PER_MS);
    histogram_t histogram =
        histogram_over(first_ns, last_ns, (int64_t)round_step((double)(last_ns - first_ns) / 50));
    for (unsigned i = 0; i < requests->len; i++) {
        const transaction_t transaction =
            certainty_of(stats->collector, g_array_index(requests, uint32_t, i)).transaction;
        int64_t delay_ns;
        if (delay_of(&transaction, step, &delay_ns))
            count_in(&histogram, delay_ns, SERIES_GOOD);
    }
    g_string_append_printf(out, "<figure><figcaption><b>Time to %s</b>",
                           step == STEP_ACKNOWLEDGE ? "acknowledge" : "completion");
    if (spread->max > last_ns)
        g_string_append_printf(out, "; the last bar includes all longer times, up to %s",
                               duration(spread->max).chars);
    g_string_append(out, "</figcaption>");
    draw_bars(out, &histogram);
    int64_t tick_ns = (int64_t)round_step((double)(last_ns - first_ns) / 6);
    for (int64_t ns = histogram.start_ns / tick_ns * tick_ns; ns <= last_ns; ns += tick_ns) {
        text_t label;
        bool is_short = tick_ns < NS_PER_S / 2;
        text_start(&label);
        text_add_decimal(&label, in_seconds(ns) * (is_short ? 1000 : 1), 1);
        text_add(&label, is_short ? " ms" : " s");
        draw_tick(out, place_of_delay(&histogram, ns), (int)HEIGHT, label.chars);
    }
    text_t x = fixed(place_of_delay(&histogram, spread->p95), 1);
    g_string_append_printf(
        out, "<path class=marker d='M%s -2V%d'/><text class=end x=%s y=-5>p95 %s</text></svg></figure>\n",
        x.chars, (int)HEIGHT, x.chars, duration(spread->p95).chars);
}

#define LANE_LEFT 190
#define LANE_WIDTH 890
#define LANE_HEIGHT 24
#define MOST_LANES 16
#define MOST_DRAWN 2000
#define LONGEST_NAME 28

static double place_of(const extent_t *extent, int64_t time_ns)
{
    double share = (double)(time_ns - extent->first_ns) / (double)MAX(extent->last_ns - extent->first_ns, 1);
    return LANE_LEFT + LANE_WIDTH * CLAMP(share, 0, 1);
}

static void draw_row(GString *out, unsigned row, const char *name)
{
    g_string_append_printf(out, "<path class=grid d='M%d %uh%d'/><text class=end x=%d y=%u dy=4>", LANE_LEFT,
                           row * LANE_HEIGHT + LANE_HEIGHT / 2, LANE_WIDTH, LANE_LEFT - 8,
                           row * LANE_HEIGHT + LANE_HEIGHT / 2);
    char *shortened = g_strndup(name, LONGEST_NAME);
    append_html_text(out, shortened);
    g_string_append(out, strlen(name) > LONGEST_NAME ? ELLIPSIS "</text>\n" : "</text>\n");
    g_free(shortened);
}

static void draw_failures(GString *out, const link_stats_t *stats)
{
    const dialogue_state_t *state = collector_state(stats->collector);
    bool is_drawn[LANE_LEFT + LANE_WIDTH + 1] = {false};
    draw_row(out, 0, "failed requests");
    g_string_append(out, "<path class=failures d='");
    for (uint32_t index = 0; next_counted_request(state, &index);) {
        const transaction_t transaction = certainty_of(stats->collector, index).transaction;
        int x = (int)place_of(&stats->collector->selected, transaction.request->time_ns);
        if (is_failure(transaction.outcome) && !is_drawn[x])
            g_string_append_printf(out, "M%d 6v%d", x, LANE_HEIGHT - 12);
        is_drawn[x] |= is_failure(transaction.outcome);
    }
    g_string_append(out, "'/>\n");
}

static void draw_incident(GString *out, const extent_t *extent, unsigned row, const incident_t *incident)
{
    double start = place_of(extent, incident->start_ns);
    g_string_append_printf(out, "<rect class=%s x=%s y=%u width=%s height=%d><title>",
                           incident_names[incident->kind], fixed(start, 1).chars, row * LANE_HEIGHT + 4,
                           fixed(MAX(place_of(extent, incident->end_ns) - start, 3), 1).chars,
                           LANE_HEIGHT - 8);
    append_html_text(out, incident->text);
    g_string_append(out, "</title></rect>\n");
}

void draw_timeline(GString *out, const link_stats_t *stats)
{
    const extent_t *extent = &stats->collector->selected;
    text_t parties[MOST_LANES];
    unsigned rows = 1;
    unsigned drawn = 0;
    if (!stats->incidents->len)
        return;
    GString *shapes = g_string_new(NULL);
    draw_failures(shapes, stats);
    for (unsigned i = 0; i < stats->incidents->len && drawn < MOST_DRAWN; i++) {
        const incident_t *incident = incident_at(stats, i);
        unsigned row = 1;
        while (row < rows && strcmp(parties[row].chars, incident_party(incident).chars) != 0)
            row++;
        if (row == MOST_LANES)
            continue;
        if (row == rows) {
            parties[rows++] = incident_party(incident);
            draw_row(shapes, row, parties[row].chars);
        }
        draw_incident(shapes, extent, row, incident);
        drawn++;
    }
    draw_time_axis(shapes, &(time_axis_t){extent->first_ns, extent->last_ns, LANE_LEFT, LANE_WIDTH,
                                          (int)rows * LANE_HEIGHT, 10});
#define LEGEND_KEY(kind, name, legend) "<span class='key bar " name "'>" legend "</span>"
    g_string_append(
        out, "<figure id=timeline><figcaption><b>When it happened</b>, UTC " EACH_INCIDENT_KIND(LEGEND_KEY));
    if (drawn < stats->incidents->len)
        g_string_append_printf(out, " %s more are not drawn.", grouped(stats->incidents->len - drawn).chars);
    g_string_append_printf(out, "</figcaption><svg viewBox='0 0 1112 %u' role=img>%s</svg></figure>\n",
                           rows * LANE_HEIGHT + 22, shapes->str);
    g_string_free(shapes, true);
}
