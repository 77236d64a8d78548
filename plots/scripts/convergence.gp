# Convergence
# The error and its estimates at the end time, row by row, with their least-squares orders. The triangle has the whole
# order that is nearest to the first curve's.

#> when
#>     SELECT 1 FROM final_error UNION ALL SELECT 1 FROM variant
#> view point(family, curve, x, y)
#>     SELECT family, 1, x, error FROM sweep JOIN final_error USING (run)
#>     UNION ALL SELECT family, 2, x, energy FROM sweep JOIN final_error USING (run)
#>     UNION ALL SELECT family, 2 + variant, x, estimate FROM sweep JOIN final_estimate USING (run)
#> view fit(family, curve, slope)
#>     SELECT family, curve, iif(count(DISTINCT x) > 1 AND axis != 'row',
#>            (avg(ln(x) * ln(y)) - avg(ln(x)) * avg(ln(y))) / (avg(ln(x) * ln(x)) - avg(ln(x)) * avg(ln(x))), NULL)
#>     FROM point, axis WHERE y > 0 GROUP BY family, curve
#> view guide(family, slope)
#>     SELECT family, max(1, round(slope)) FROM (SELECT family, min(curve), slope FROM fit GROUP BY family)
#> list Panel(family, title, slope, below, left, right)
#>     SELECT family, title, slope, min(y / pow(x, slope)), min(x), max(x)
#>     FROM family LEFT JOIN guide USING (family) LEFT JOIN (SELECT * FROM point WHERE y > 0) USING (family)
#>     GROUP BY family
#> list Fit(order)
#>     SELECT slope FROM family, (SELECT 1 AS curve UNION SELECT 2 UNION SELECT 2 + variant FROM variant)
#>     LEFT JOIN fit USING (family, curve) ORDER BY family, curve
#> series Point(line, x, y)
#>     SELECT 100 * family + curve, x, nullif(y, 0) FROM point ORDER BY 1, 2

if (!exists('figure')) { call 'common.gp' 'convergence'; exit }

curves = 2 + Variant_count
name(c) = c == 1 ? 'error, full norm' : c == 2 ? 'error, energy norm' : Variant_name[c - 2]
look(c) = c == 1 ? ERROR : c == 2 ? ENERGY : line(c - 2)
order(p, c) = (o = Fit_order[(p - 1) * curves + c], is_number(o) ? sprintf(': order %.2f', o) : '')

eval grid(Panel_count, 1, 440, Panel_count > 1 ? 240 : 330, 260)
do for [p = 1:Panel_count] {
    eval cell(p)
    eval legend
    set title Panel_title[p] noenhanced
    eval axes(sweep_name, Study_has_errors[1] ? 'error and estimate' : 'estimate')
    lowest = Point_y_least
    if (is_number(Panel_slope[p] + Panel_below[p])) {
        x1 = Panel_left[p] * (Panel_right[p] / Panel_left[p]) ** 0.2
        x2 = Panel_left[p] * (Panel_right[p] / Panel_left[p]) ** 0.45
        clear_of_data = (Point_y_max / Point_y_least) ** -0.08
        y1 = clear_of_data * Panel_below[p] * x1 ** Panel_slope[p]
        y2 = clear_of_data * Panel_below[p] * x2 ** Panel_slope[p]
        set arrow from x1, y1 to x2, y1 nohead linestyle GUIDE
        set arrow from x2, y1 to x2, y2 nohead linestyle GUIDE
        set arrow from x1, y1 to x2, y2 nohead linestyle GUIDE
        set label '1' at sqrt(x1 * x2), y1 center offset 0, -0.6
        set label sprintf('%g', Panel_slope[p]) at x2, sqrt(y1 * y2) offset 0.6, 0
        lowest = min(lowest, y1 * clear_of_data ** 0.3)
    }
    eval sweep_axis
    eval log_axis('y', lowest, Point_y_max)
    plot for [c = (Study_has_errors[1] ? 1 : 3):curves] $Point index block(100 * Panel_family[p] + c) using 2:3 \
         with linespoints linestyle look(c) title name(c).order(p, c)
}
