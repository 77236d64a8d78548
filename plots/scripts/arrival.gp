# Activation at the probes
# The true activation times with their error bars, and how late each row is. Of rows that differ only in τ, that with the
# shortest step is shown.

#> when
#>     SELECT 1 FROM arrival WHERE truth IS NOT NULL
#> list Line(title)
#>     SELECT title FROM arrived ORDER BY line
#> list Probe(name)
#>     SELECT probe FROM arrival GROUP BY position ORDER BY position
#> series True(line, place, time, bar)
#>     SELECT 1, position + 1, truth, ifnull(bar, 0) FROM arrival GROUP BY position ORDER BY position
#> series Late(line, place, lateness)
#>     SELECT line, position + 1, value - truth FROM arrived JOIN arrival USING (run) ORDER BY line, position

if (!exists('figure')) { call 'common.gp' 'arrival'; exit }

eval grid(2, 1, max(360, min(760, 34 * Probe_count)), 260, 330)
do for [c = 1:2] {
    eval cell(c)
    eval axes('probe', c == 1 ? 'true activation time' : 'computed − true')
    eval exact_axis('x', 0.5, Probe_count + 0.5)
    set xtics ('' 0) noenhanced
    do for [p = 1:Probe_count] { set xtics add (Probe_name[p] p) }
    if (c == 1) {
        eval linear_axis('y', 0, 1.08 * True_time_max)
        plot $True using 2:3:4 with yerrorbars linestyle ERROR, \
             $True using 2:3:($4 > 0 && Probe_count <= 16 ? sprintf('±%.1g', $4) : '') with labels offset 0, 1 font ',7'
    } else {
        eval legend
        eval linear_axis('y', min(otherwise(Late_lateness_min, 0), -True_bar_max), max(otherwise(Late_lateness_max, 0), True_bar_max))
        plot for [i = 1:Line_count] $Late index block(i) using 2:3 with points linestyle line(i) title Line_title[i], \
             0 with lines linestyle GUIDE notitle
    }
}
