# Error against cost
# The error in the full norm against the nodes summed over the accepted steps, and against the time to solve, all passes
# included. The uniform runs are those of the same problem that the results hold. Without a reference, the estimate.

#> view problem(study, name, value)
#>     SELECT study, name, value FROM parameters
#>     WHERE name = 'sweep.end_time' OR name != 'domain.pattern' AND (name GLOB 'domain.*' OR name GLOB 'tissue*'
#>           OR name GLOB 'model.*' OR name GLOB 'initial.*' OR name GLOB 'exact.*' OR name GLOB 'stimulus.*')
#> view rival(study)
#>     SELECT study FROM studies s WHERE study != ?1
#>     AND NOT EXISTS (SELECT name, value FROM problem WHERE study = s.study EXCEPT SELECT name, value FROM problem WHERE study = ?1)
#>     AND NOT EXISTS (SELECT name, value FROM problem WHERE study = ?1 EXCEPT SELECT name, value FROM problem WHERE study = s.study)
#>     AND EXISTS (SELECT 1 FROM runs WHERE study = s.study AND target IS NULL AND reference IS NOT NULL)
#>     ORDER BY study LIMIT 7
#> view drawn(line, study, title)
#>     SELECT 1, ?1, 'adaptive'
#>     UNION ALL SELECT 1 + row_number() OVER (ORDER BY study), study,
#>                      'uniform: ' || iif(length(study) > 16, substr(study, 1, 15) || '…', study) FROM rival
#> when
#>     SELECT 1 FROM row WHERE target IS NOT NULL
#> list Line(title)
#>     SELECT title FROM drawn ORDER BY line
#> series Point(line, nodes, seconds, error)
#>     SELECT line, space_time_nodes,
#>            coalesce((SELECT sum(seconds) FROM passes p WHERE (p.study, p.run) = (r.study, r.run)), solve_seconds),
#>            coalesce((SELECT error FROM errors e WHERE (e.study, e.run) = (r.study, r.run) ORDER BY step DESC LIMIT 1),
#>                     (SELECT estimate FROM passes p WHERE (p.study, p.run) = (r.study, r.run) ORDER BY pass DESC LIMIT 1))
#>     FROM runs r JOIN drawn USING (study) ORDER BY 1, 2

if (!exists('figure')) { call 'common.gp' 'cost'; exit }

eval grid(2, 2, 290, 280, 220)
eval log_axis('y', Point_error_least, Point_error_max)
do for [c = 1:2] {
    eval cell(c)
    if (c == 2) { eval legend }
    eval axes(c == 1 ? 'space-time nodes' : 'seconds', Study_has_errors[1] ? 'true error' : 'estimated error')
    eval c == 1 ? log_axis('x', Point_nodes_least, Point_nodes_max) : log_axis('x', Point_seconds_least, Point_seconds_max)
    plot for [i = 1:Line_count] $Point index block(i) using c + 1:4 with linespoints linestyle line(i) title Line_title[i]
}
