# The upper bound
# The estimates and the error on (0, t), constant over each step. An estimate bounds the error with the constant 1 where
# its line lies above the error's. The energy norm is the full norm without the time derivatives.

#> view panel(run, label)
#>     SELECT run, label FROM history WHERE run IN (SELECT run FROM final_error UNION SELECT run FROM final_estimate)
#> when
#>     SELECT 1 FROM panel
#> list Panel(run, title, top)
#>     SELECT run, label, max(coalesce((SELECT max(estimate) FROM final_estimate e WHERE e.run = panel.run), 0),
#>                            coalesce((SELECT error FROM final_error e WHERE e.run = panel.run), 0))
#>     FROM panel
# Each step gives two points: where it begins and where it ends.
#> view stair(run, step, t)
#>     SELECT run, step, t FROM steps JOIN history USING (run) WHERE study = ?1
#>     UNION ALL SELECT run, step + 1, t FROM steps JOIN history USING (run) WHERE study = ?1
#> series Error(run, t, full, energy)
#>     SELECT run, stair.t, error, energy FROM errors JOIN stair USING (run, step) WHERE study = ?1 ORDER BY run, step, 2
#> series Estimate(line, t, estimate)
#>     SELECT 100 * run + variant, stair.t, estimate FROM running_estimate JOIN stair USING (run, step) ORDER BY 1, step, 2

if (!exists('figure')) { call 'common.gp' 'bound'; exit }

columns = min(Panel_count, 2)
eval grid(Panel_count, columns, columns == 1 ? 480 : 290, 270, 190)
do for [p = 1:Panel_count] {
    eval cell(p)
    if (p == columns) { eval legend }
    set title Panel_title[p] noenhanced
    eval axes('t', Study_has_errors[1] ? 'error and estimate on (0, t)' : 'estimate on (0, t)')
    eval time_axis
    eval linear_axis('y', 0, Panel_top[p])
    errors = "$Error index block(Panel_run[p]) using 2:3 with lines linestyle ERROR title 'error, full norm', " \
            ."$Error index block(Panel_run[p]) using 2:4 with lines linestyle ENERGY title 'error, energy norm', "
    estimates = "for [v = 1:Variant_count] $Estimate index block(100 * Panel_run[p] + v) using 2:3 " \
               ."with lines linestyle line(v) title Variant_name[v]"
    eval 'plot '.(Study_has_errors[1] ? errors : '').(Variant_count > 0 ? estimates : '')
}
