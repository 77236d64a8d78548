# The adapted steps
# The time step and the number of nodes against time. Crosses are the steps that the last pass rejected.

#> view adaptive(line, run, label)
#>     SELECT row_number() OVER (ORDER BY run), run, label FROM history JOIN row USING (run) WHERE target IS NOT NULL
#> when
#>     SELECT 1 FROM adaptive
#> list Line(title)
#>     SELECT label FROM adaptive ORDER BY line
#> series Step(line, t, tau, nodes)
#>     SELECT line, t, iif(step = 0, lead(tau) OVER (PARTITION BY run ORDER BY step), tau), nodes
#>     FROM steps JOIN adaptive USING (run) WHERE study = ?1 ORDER BY line, step
#> series Rejected(line, t, tau)
#>     SELECT line, t, tau FROM rejections r JOIN adaptive USING (run)
#>     WHERE study = ?1 AND pass = (SELECT max(pass) FROM passes p WHERE study = ?1 AND p.run = r.run)
#>     UNION ALL SELECT line, 0, NULL FROM adaptive ORDER BY 1, 2

if (!exists('figure')) { call 'common.gp' 'steps'; exit }

eval grid(2, 1, 520, 200, 200)
eval time_axis

eval cell(1)
eval legend
eval axes('t', 'τ')
eval log_axis('y', Step_tau_least, max(Step_tau_max, otherwise(Rejected_tau_max, 0)))
plot for [i = 1:Line_count] $Step index block(i) using 2:3 with fsteps linestyle line(i) title Line_title[i], \
     for [i = 1:Line_count] $Rejected index block(i) using 2:3 with points linestyle line(i) pointtype 2 notitle, \
     keyentry with points linestyle GUIDE pointtype 2 pointsize mark title (is_number(Rejected_tau_max) ? 'rejected' : '')

eval cell(2)
eval axes('t', 'nodes')
eval log_axis('y', Step_nodes_least, Step_nodes_max)
plot for [i = 1:Line_count] $Step index block(i) using 2:4 with fsteps linestyle line(i)
