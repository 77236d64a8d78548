# The schemes' errors against their cost
# The error of u and the full norm against the time to solve, without indicators and estimators. Lower and further left
# is better. With norms = no, the errors of the activation times; without a reference, the estimates of transport.

#> view method(line, scheme, mass)
#>     SELECT row_number() OVER (ORDER BY min(run)), scheme, mass FROM runs WHERE study = ?1 GROUP BY scheme, mass
#> view mapped(run, rms, max)
#>     SELECT run, rms, max FROM activation_errors WHERE study = ?1 AND NOT EXISTS (SELECT 1 FROM final_error)
#> view known(run, u, error)
#>     SELECT run, u_linf_l2, error FROM final_error UNION ALL SELECT * FROM mapped
#>     UNION ALL SELECT run, u_linf_l2, error FROM (SELECT max(step), * FROM estimated_errors
#>                                                  WHERE study = ?1 AND estimator = 'transport' GROUP BY run)
#>     WHERE NOT EXISTS (SELECT 1 FROM final_error UNION ALL SELECT 1 FROM mapped)
#> when
#>     SELECT 1 FROM method, known WHERE line > 1
#> list Map(is_shown)
#>     SELECT count(*) > 0 FROM mapped
#> list Line(title)
#>     SELECT scheme || iif(scheme = 'newton', '', ', ' || mass) FROM method ORDER BY line
#> series Point(line, seconds, u, error)
#>     SELECT line, (SELECT sum(seconds) FROM phases p WHERE (p.study, p.run) = (?1, r.run)
#>                   AND phase IN ('setup', 'assembly', 'linear_solve')), nullif(u, 0), nullif(error, 0)
#>     FROM runs r JOIN method USING (scheme, mass) JOIN known USING (run) WHERE study = ?1 ORDER BY 1, h DESC, space_time_nodes

if (!exists('figure')) { call 'common.gp' 'schemes'; exit }

eval grid(2, 2, 290, 280, 220)
do for [c = 1:2] {
    eval cell(c)
    if (c == 2) { eval legend }
    eval axes('seconds', Map_is_shown[1] ? (c == 1 ? 'RMS' : 'largest').' error of the activation times' : \
              (Study_has_errors[1] ? 'error' : 'estimate').(c == 1 ? ' of u, largest L2 norm' : ', full norm'))
    eval log_axis('x', Point_seconds_least, Point_seconds_max)
    eval c == 1 ? log_axis('y', Point_u_least, Point_u_max) : log_axis('y', Point_error_least, Point_error_max)
    plot for [i = 1:Line_count] $Point index block(i) using 2:c + 2 with linespoints linestyle line(i) title Line_title[i]
}
