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

void draw_time_axis(GString *out, const time_axis_t *axis)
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
