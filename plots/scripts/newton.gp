# Newton's iterates
# For each iterate of one step: the indicator γ, the linearisation error, which is the distance in H¹ × L² to the step's
# converged iterate, and the size of the update. A value of zero has no place on the axis and is left out.

#> view trace(run, label, t, iteration, gamma, error, update_norm)
#>     SELECT 0, 'the reference', t, iteration, gamma, error, update_norm FROM reference_newton WHERE study = ?1
#>     UNION ALL SELECT run, label, t, iteration, gamma, error, update_norm FROM newton JOIN history USING (run)
#>     WHERE study = ?1 AND error IS NOT NULL AND NOT EXISTS (SELECT 1 FROM reference_newton WHERE study = ?1)
#> when
#>     SELECT 1 FROM trace
#> list Panel(title, iterations)
#>     SELECT printf('t = %.4g, %s', t, label), max(iteration) FROM trace GROUP BY run, t ORDER BY run, t LIMIT 64
#> series Iterate(panel, k, gamma, error, update)
#>     SELECT dense_rank() OVER (ORDER BY run, t), iteration, nullif(gamma, 0), nullif(error, 0), nullif(update_norm, 0)
#>     FROM trace ORDER BY 1, 2
#> list Size(value)
#>     SELECT gamma FROM trace UNION SELECT error FROM trace UNION SELECT update_norm FROM trace

if (!exists('figure')) { call 'common.gp' 'newton'; exit }

columns = min(Panel_count, 2)
eval grid(Panel_count, columns, columns == 1 ? 420 : 290, 270, 190)
do for [p = 1:Panel_count] {
    eval cell(p)
    if (p == columns) { eval legend }
    set title Panel_title[p] noenhanced
    eval axes('iterate k', 'norm')
    eval exact_axis('x', 0.7, Panel_iterations[p] + 0.3)
    set xtics ceil(Panel_iterations[p] / 10.0)
    eval log_axis('y', Size_value_least, Size_value_max)
    plot $Iterate index block(p) using 2:3 with linespoints linestyle 1 title 'γ', \
         $Iterate index block(p) using 2:4 with linespoints linestyle ERROR title 'linearisation error', \
         $Iterate index block(p) using 2:5 with linespoints linestyle ENERGY title 'update'
}
