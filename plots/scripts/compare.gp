# Estimators side by side
# Above, each row's effectivity at the end time: below 1 an estimator under-reports. Without a reference, the estimates.
# Below, on the last row: the estimator's time over that of the solve, which includes η, ϑ and γ, and how its cell
# values correlate with the true local error. A cross marks where the estimator or the reference is too coarse.

#> when
#>     SELECT 1 FROM point
#> view point(family, run, variant, x, full_norm, energy_norm)
#>     SELECT family, run, variant, x, estimate / iif(has_norms, error, 1), energy_estimate / iif(has_norms, energy, 1)
#>     FROM sweep JOIN row USING (run) JOIN final_estimate USING (run) LEFT JOIN final_error USING (run)
#> series Point(line, x, full, energy)
#>     SELECT 100 * family + variant, x, full_norm, energy_norm FROM point ORDER BY 1, 2
#> series Doubt(family, x, full, energy)
#>     SELECT family, x, full_norm, energy_norm FROM point JOIN doubt USING (run) WHERE doubt.variant IN (0, point.variant)
#>     ORDER BY 1
#> list Last(cost, correlation, label, variant)
#>     SELECT estimators.seconds / solve_seconds, correlation, label, variant
#>     FROM estimators JOIN runs USING (study, run) JOIN variant USING (estimator) JOIN label USING (run)
#>     WHERE study = ?1 AND run = (SELECT max(run) FROM estimators WHERE study = ?1) ORDER BY variant
#> list Shown(family)
#>     SELECT DISTINCT family FROM point ORDER BY family

if (!exists('figure')) { call 'common.gp' 'compare'; exit }

columns = Study_has_errors[1] ? 2 : 1
w = columns == 1 ? 480 : 290; h = 260; bars_h = 20 * Last_count + 10
LEFT = 104; GAP = 64
eval page(LEFT + columns * (w + GAP) + 110, Shown_count * (TOP + h + BOTTOM) + TOP + bars_h + 50)

do for [s = 1:Shown_count] {
    f = Shown_family[s]
    eval family_axis(f)
    do for [c = 1:columns] {
        eval frame(LEFT + (c - 1) * (w + GAP), TOP + (s - 1) * (TOP + h + BOTTOM), w, h)
        if (c == columns) { eval legend }
        set title Family_title[f] noenhanced
        if (Study_has_errors[1]) {
            eval axes(family_name(f), c == 1 ? 'effectivity, full norm' : 'effectivity, energy norm')
            eval log_axis('y', min(1, min(Point_full_least, Point_energy_least)), max(1, max(Point_full_max, Point_energy_max)))
            set arrow from graph 0, first 1 to graph 1, first 1 nohead linestyle GUIDE
        } else {
            eval axes(family_name(f), 'estimate')
            eval log_axis('y', Point_full_least, Point_full_max)
        }
        plot for [v = 1:Variant_count] $Point index block(100 * f + v) using 2:c + 2 \
             with linespoints linestyle line(v) title Variant_name[v], \
             $Doubt index block(f) using 2:c + 2 with points linestyle DOUBT title (Doubt_count > 0 ? doubt_text : '')
    }
}

bar(c, v) = c == 1 ? Last_cost[v] : Last_correlation[v]
set xtics norotate center
set grid noytics
set style fill solid noborder
do for [c = 1:(is_number(Last_correlation_max) ? columns : 1)] {
    eval frame(LEFT + (c - 1) * (w + GAP), Shown_count * (TOP + h + BOTTOM) + TOP, w, bars_h)
    set title Last_label[1] noenhanced
    eval axes(c == 1 ? 'cost, in solves' : 'correlation with the local error', '')
    eval c == 1 ? linear_axis('x', 0, 1.12 * max(otherwise(Last_cost_max, 0), 1)) : exact_axis('x', Last_correlation_min < 0 ? -1 : 0, 1.18)
    eval exact_axis('y', 0, 1)
    set yrange [Last_count + 0.7:0.3]
    unset ytics
    do for [v = 1:Last_count] {
        if (c == 1) { set label Variant_name[Last_variant[v]] at graph 0, first v right offset -0.6, 0 noenhanced }
        set label (is_number(bar(c, v)) ? sprintf('%.2f', bar(c, v)) : 'none') \
            at max(0, otherwise(bar(c, v), 0)), v offset 0.5, 0
    }
    plot for [v = 1:Last_count] Last_cost every ::v - 1::v - 1 using (0):(v):(0):(otherwise(bar(c, v), 0)):(v - 0.32):(v + 0.32) \
         with boxxyerror linestyle line(Last_variant[v])
}
