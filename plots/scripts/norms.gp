# The parts of the error
# The five norms whose squares sum to the full error's, at the end time, with their least-squares orders.

#> when
#>     SELECT 1 FROM final_error WHERE (SELECT count(*) FROM row) > 1
#> view part(curve)
#>     VALUES (1), (2), (3), (4), (5)
#> view point(family, curve, x, y)
#>     SELECT family, curve, x, CASE curve WHEN 1 THEN u_l2h1 WHEN 2 THEN u_linf_l2 WHEN 3 THEN ut_l2_dual
#>                                         WHEN 4 THEN w_linf_l2 ELSE wt_l2l2 END
#>     FROM sweep JOIN final_error USING (run), part
#> view fit(family, curve, slope)
#>     SELECT family, curve, iif(count(DISTINCT x) > 1 AND axis != 'row',
#>            (avg(ln(x) * ln(y)) - avg(ln(x)) * avg(ln(y))) / (avg(ln(x) * ln(x)) - avg(ln(x)) * avg(ln(x))), NULL)
#>     FROM point, axis WHERE y > 0 GROUP BY family, curve
#> list Panel(family, title)
#>     SELECT family, title FROM family
#> list Fit(order)
#>     SELECT slope FROM family, part LEFT JOIN fit USING (family, curve) ORDER BY family, curve
#> series Point(line, x, y)
#>     SELECT 100 * family + curve, x, nullif(y, 0) FROM point ORDER BY 1, 2

if (!exists('figure')) { call 'common.gp' 'norms'; exit }

array Name[5] = ['u in L²(H¹)', 'u in L^∞(L²)', '∂_tu in L²(H¹*)', 'w in L^∞(L²)', '∂_tw in L²(L²)']
order(p, c) = (o = Fit_order[(p - 1) * 5 + c], is_number(o) ? sprintf(': order %.2f', o) : '')

eval grid(Panel_count, 1, 440, Panel_count > 1 ? 240 : 330, 260)
do for [p = 1:Panel_count] {
    eval cell(p)
    eval legend
    set key enhanced spacing 1.6
    set title Panel_title[p] noenhanced
    eval axes(sweep_name, 'error')
    eval sweep_axis
    eval log_axis('y', Point_y_least, Point_y_max)
    plot for [c = 1:5] $Point index block(100 * Panel_family[p] + c) using 2:3 with linespoints linestyle c \
         title Name[c].order(p, c)
}
