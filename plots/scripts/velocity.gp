# Conduction velocity
# The velocity between two probes, row by row. Open marks add the error that the transport estimator gives.

#> view speed(pair, probe, family, x, value, corrected)
#>     SELECT dense_rank() OVER (ORDER BY probe), probe, family, x, value, corrected
#>     FROM measurements JOIN sweep USING (run) WHERE study = ?1 AND quantity = 'velocity' AND value IS NOT NULL
#> when
#>     SELECT 1 FROM speed
#> list Panel(name, low, high, is_corrected)
#>     SELECT probe, min(min(value, coalesce(corrected, value))), max(max(value, coalesce(corrected, value))), count(corrected)
#>     FROM speed GROUP BY pair ORDER BY pair LIMIT 12
#> list Family(family, title)
#>     SELECT family, iif(count(*) OVER () > 1, title, 'computed') FROM family
#> series Point(line, x, value, corrected)
#>     SELECT 10000 * pair + family, x, value, corrected FROM speed ORDER BY 1, 2

if (!exists('figure')) { call 'common.gp' 'velocity'; exit }

columns = min(Panel_count, 2)
eval grid(Panel_count, columns, columns == 1 ? 440 : 290, 280, 230)
do for [p = 1:Panel_count] {
    eval cell(p)
    if (p == columns) { eval legend }
    set title Panel_name[p] noenhanced
    eval axes(sweep_name, 'conduction velocity')
    eval sweep_axis
    eval linear_axis('y', Panel_low[p], Panel_high[p])
    set format y '%.7g'
    points = 'for [f = 1:Family_count] $Point index block(10000 * p + Family_family[f]) using '
    corrected = ', '.points."2:4 with points linestyle line(f) pointtype 6 pointsize 1.5 * mark title (f == 1 ? 'corrected' : '')"
    eval 'plot '.points.'2:3 with linespoints linestyle line(f) title Family_title[f]'.(Panel_is_corrected[p] ? corrected : '')
}
