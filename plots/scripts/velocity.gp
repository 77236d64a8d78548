# Conduction velocity
# The velocity between two probes, row by row. A dotted line is the limit by Richardson extrapolation, where the rows
# allow one. Open marks add the error that the transport estimator gives, where it trusts itself.

#> view speed(panel, probe, family, x, value, corrected)
#>     SELECT dense_rank() OVER (ORDER BY probe, against), probe, family, x, value,
#>            iif(run IN (SELECT run FROM doubt WHERE estimator = 'transport'), NULL, corrected)
#>     FROM measurements JOIN sweep USING (run) WHERE study = ?1 AND quantity = 'velocity' AND value IS NOT NULL
#> view line(panel, probe, family, extrapolated)
#>     SELECT DISTINCT panel, probe, speed.family, extrapolated
#>     FROM speed LEFT JOIN fitted ON (fitted.family, quantity, member) = (speed.family, 'velocity', probe)
#> when
#>     SELECT 1 FROM speed
#> list Panel(name, first, last, low, high)
#>     SELECT coalesce((SELECT 'from ' || a.probe || ' ' FROM probes a JOIN probes b USING (study, run)
#>                      WHERE study = ?1 AND b.probe = shown.probe AND a.position = b.position - 1), '') || 'to ' || probe,
#>            min(family), max(family), min(value), max(value)
#>     FROM (SELECT panel, probe, family, value FROM speed UNION ALL SELECT panel, probe, family, corrected FROM speed
#>           UNION ALL SELECT * FROM line) AS shown
#>     GROUP BY panel ORDER BY panel LIMIT 12
#> list Limit(value)
#>     SELECT extrapolated FROM (SELECT DISTINCT panel FROM line), family LEFT JOIN line USING (panel, family)
#>     ORDER BY panel, family
#> series Point(line, x, value, corrected)
#>     SELECT 100 * panel + family, x, value, corrected FROM speed ORDER BY 1, 2

if (!exists('figure')) { call 'common.gp' 'velocity'; exit }

limit(f) = Limit_value[(p - 1) * Family_count + f]
name(f) = (Family_title[f] eq '' ? 'computed' : Family_title[f]).(is_number(limit(f)) ? sprintf(': limit %.6g', limit(f)) : '')

eval grid(Panel_count, 1, 440, Panel_count > 1 ? 240 : 300, 340)
do for [p = 1:Panel_count] {
    first = Panel_first[p]; last = Panel_last[p]
    eval cell(p)
    eval legend
    set title Panel_name[p] noenhanced
    eval axes(family_name(first), 'conduction velocity')
    eval family_axis(first)
    eval linear_axis('y', Panel_low[p], Panel_high[p])
    set format y '%.7g'
    do for [f = first:last] {
        if (is_number(limit(f))) {
            set arrow from graph 0, first limit(f) to graph 1, first limit(f) nohead \
                linecolor rgb colour(f - first + 1) linewidth 1.5 dashtype 12
        }
    }
    points = 'for [f = first:last] $Point index block(100 * p + f) '
    look = ' linestyle line(f - first + 1) '
    corrected = ', '.points."using 2:4 with points".look."pointtype 6 pointsize 1.5 * mark title (f == last ? 'corrected' : '')"
    eval 'plot '.points.'using 2:3 with linespoints'.look.'title name(f)'.(is_number(Point_corrected_max) ? corrected : '')
}
