# Indicators and effectivity
# Each step's indicators of space (η), time (ϑ) and linearisation (γ). γ has its own scale as well, since a converged
# Newton iteration leaves it far below the others. Effectivity is the estimate over the error, both on (0, t).

#> view panel(run, title)
#>     SELECT run, label FROM history WHERE run IN (SELECT run FROM steps WHERE study = ?1 AND eta IS NOT NULL)
#> when
#>     SELECT 1 FROM steps JOIN panel USING (run) WHERE study = ?1 AND eta > 0
#> list Panel(run, title)
#>     SELECT run, title FROM panel
#> series Step(run, t, eta, theta, gamma)
#>     SELECT run, t, nullif(eta, 0), nullif(theta, 0), nullif(gamma, 0) FROM steps JOIN history USING (run)
#>     WHERE study = ?1 AND step > 0 ORDER BY run, step
#> view ratio(run, variant, step, t, full_norm, energy_norm)
#>     SELECT run, variant, step, errors.t, estimate / error, energy_estimate / energy
#>     FROM running_estimate JOIN history USING (run) JOIN errors USING (run, step) WHERE study = ?1 AND step > 0
#> series Effectivity(line, t, value)
#>     SELECT line, t, value FROM (SELECT 100 * run + variant AS line, step, t, full_norm AS value FROM ratio
#>                                 UNION ALL SELECT 100 * run, step, t, energy_norm FROM ratio WHERE variant = 1)
#>     ORDER BY line, step

if (!exists('figure')) { call 'common.gp' 'indicators'; exit }

columns = min(Panel_count, 2)
bands = Effectivity_count > 0 ? 3 : 2
place(p, band) = ((p - 1) / columns * bands + band - 1) * columns + (p - 1) % columns + 1
eval grid((Panel_count + columns - 1) / columns * columns * bands, columns, columns == 1 ? 480 : 290, 180, 210)
eval time_axis
do for [p = 1:Panel_count] {
    run = Panel_run[p]
    set title Panel_title[p] noenhanced

    eval cell(place(p, 1))
    if (p == columns) { eval legend }
    eval axes('t', 'indicator')
    eval log_axis('y', min(otherwise(Step_theta_least, Step_eta_least), Step_eta_least), \
                       max(otherwise(Step_theta_max, 0), max(otherwise(Step_gamma_max, 0), Step_eta_max)))
    plot for [i = 1:3] $Step index block(run) using 2:i + 2 with lines linestyle i \
         title word('"η, space" "ϑ, time" "γ, linearisation"', i)
    set title ''

    eval cell(place(p, 2))
    eval axes('t', 'γ')
    eval log_axis('y', Step_gamma_least, Step_gamma_max)
    if (!is_number(Step_gamma_least)) { set label 'γ = 0' at graph 0.5, graph 0.6 center }
    plot $Step index block(run) using 2:5 with lines linestyle 3 dashtype solid linewidth 1.2

    if (bands == 3) {
        eval cell(place(p, 3))
        if (p == columns) { eval legend }
        eval axes('t', 'effectivity')
        eval log_axis('y', min(Effectivity_value_least, 1), max(Effectivity_value_max, 1))
        set arrow from graph 0, first 1 to graph 1, first 1 nohead linestyle GUIDE
        plot for [v = 1:Variant_count] $Effectivity index block(100 * run + v) using 2:3 with lines linestyle line(v) \
                 title Variant_name[v], \
             $Effectivity index block(100 * run) using 2:3 with lines linestyle ENERGY title Variant_name[1].', energy norm'
    }
}
