# The parts of the error
# The five norms whose squares sum to the full error's, at the end time, with their least-squares orders.

#> when
#>     SELECT 1 FROM final_error WHERE (SELECT count(*) FROM row) > 1
#> view part(curve, quantity)
#>     VALUES (1, 'u_l2h1'), (2, 'u_linf_l2'), (3, 'ut_l2_dual'), (4, 'w_linf_l2'), (5, 'wt_l2l2')
#> list Fit(slope)
#>     SELECT slope FROM family, part LEFT JOIN fitted USING (family, quantity) ORDER BY family, curve
#> series Point(line, x, y)
#>     SELECT 100 * family + curve, x, nullif(CASE curve WHEN 1 THEN u_l2h1 WHEN 2 THEN u_linf_l2 WHEN 3 THEN ut_l2_dual
#>                                                       WHEN 4 THEN w_linf_l2 ELSE wt_l2l2 END, 0)
#>     FROM sweep JOIN final_error USING (run), part ORDER BY 1, 2

if (!exists('figure')) { call 'common.gp' 'norms'; exit }

array Name[5] = ['u in L²(H¹)', 'u in L^∞(L²)', '∂_tu in L²(H¹*)', 'w in L^∞(L²)', '∂_tw in L²(L²)']

eval grid(Family_count, 1, 440, Family_count > 1 ? 240 : 330, 260)
do for [f = 1:Family_count] {
    eval cell(f)
    eval legend
    set key enhanced spacing 1.6
    set title Family_title[f] noenhanced
    eval axes(family_name(f), 'error')
    eval family_axis(f)
    eval log_axis('y', Point_y_least, Point_y_max)
    plot for [c = 1:5] $Point index block(100 * f + c) using 2:3 with linespoints linestyle c \
         title Name[c].order_text(Fit_slope[(f - 1) * 5 + c])
}
