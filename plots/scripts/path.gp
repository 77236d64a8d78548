# Activation along a line
# The activation times at the probes that lie on the line from the first probe to the one farthest from it. Of rows that
# differ only in τ, that with the shortest step is shown.

#> view offset(position, probe, x, y, z)
#>     SELECT a.position, a.probe, a.x - o.x, a.y - o.y, a.z - o.z FROM probes a JOIN probes o USING (study, run)
#>     WHERE study = ?1 AND run = (SELECT min(run) FROM row) AND o.position = 0
#> view farthest(square, name, fx, fy, fz)
#>     SELECT max(x * x + y * y + z * z), probe, x, y, z FROM offset
#> view aligned(position, distance)
#>     SELECT position, (x * fx + y * fy + z * fz) / sqrt(square) FROM offset, farthest
#>     WHERE x * x + y * y + z * z - pow(x * fx + y * fy + z * fz, 2) / square < 1e-6 * square
#> when
#>     SELECT 1 FROM aligned JOIN arrival USING (position) WHERE value IS NOT NULL GROUP BY run HAVING count(DISTINCT position) >= 5
#> list Line(title)
#>     SELECT title FROM arrived ORDER BY line
#> list Truth(is_known)
#>     SELECT count(truth) > 0 FROM arrival
#> list Ends(title)
#>     SELECT 'from ' || probe || ' to ' || name FROM offset, farthest WHERE position = 0
#> series Point(line, distance, time)
#>     SELECT line, distance, value FROM arrived JOIN arrival USING (run) JOIN aligned USING (position)
#>     UNION ALL SELECT 99, distance, truth FROM arrival JOIN aligned USING (position) GROUP BY position ORDER BY 1, 2

if (!exists('figure')) { call 'common.gp' 'path'; exit }

eval grid(1, 1, 440, 340, 330)
eval cell(1)
eval legend
set title Ends_title[1] noenhanced
eval axes('distance', 'activation time')
eval linear_axis('x', Point_distance_min, Point_distance_max)
eval linear_axis('y', 0, Point_time_max)
plot for [i = 1:Line_count] $Point index block(i) using 2:3 with linespoints linestyle line(i) title Line_title[i], \
     for [i = 1:Truth_is_known[1]] $Point index block(99) using 2:3 with linespoints linestyle ERROR title 'true'
