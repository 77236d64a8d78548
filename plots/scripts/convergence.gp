# Convergence
# The error and its estimates at the end time, row by row, with their least-squares orders. The triangle is a guide
# with the slope written on it. A cross marks an estimator, or a reference, that is too coarse on that row.

#> when
#>     SELECT 1 FROM row WHERE EXISTS (SELECT 1 FROM final_error UNION ALL SELECT 1 FROM variant) LIMIT 1 OFFSET 1
#> view curve(curve, quantity, member)
#>     VALUES (1, 'error', ''), (2, 'energy', '') UNION ALL SELECT 2 + variant, 'estimate', estimator FROM variant
#> view point(family, curve, x, y)
#>     SELECT family, 1, x, error FROM sweep JOIN final_error USING (run)
#>     UNION ALL SELECT family, 2, x, energy FROM sweep JOIN final_error USING (run)
#>     UNION ALL SELECT family, 2 + variant, x, estimate FROM sweep JOIN final_estimate USING (run)
#> view guide(family, slope)
#>     SELECT family, iif(against = 'space_time_nodes', round(6 * slope) / 6, max(1, round(slope)))
#>     FROM (SELECT family, min(curve), slope FROM fitted JOIN curve USING (quantity, member) WHERE slope IS NOT NULL GROUP BY family)
#>     JOIN family USING (family)
#> list Guide(slope, below)
#>     SELECT slope, min(y / pow(x, slope))
#>     FROM family LEFT JOIN guide USING (family) LEFT JOIN (SELECT * FROM point WHERE y > 0) USING (family) GROUP BY family
#> list Fit(slope)
#>     SELECT slope FROM family, curve LEFT JOIN fitted USING (family, quantity, member) ORDER BY family, curve
#> series Point(line, x, y)
#>     SELECT 100 * family + curve, x, nullif(y, 0) FROM point ORDER BY 1, 2
#> series Doubt(family, x, y)
#>     SELECT family, x, y FROM doubt JOIN sweep USING (run) JOIN point USING (family, x)
#>     WHERE curve = iif(variant = 0, 1, 2 + variant) ORDER BY 1

if (!exists('figure')) { call 'common.gp' 'convergence'; exit }

curves = 2 + Variant_count
name(c) = c == 1 ? 'error, full norm' : c == 2 ? 'error, energy norm' : Variant_name[c - 2]
look(c) = c == 1 ? ERROR : c == 2 ? ENERGY : line(c - 2)

eval grid(Family_count, 1, 440, Family_count > 1 ? 240 : 330, 260)
do for [f = 1:Family_count] {
    eval cell(f)
    eval legend
    set title Family_title[f] noenhanced
    eval axes(family_name(f), Study_has_errors[1] ? 'error and estimate' : 'estimate')
    lowest = Point_y_least
    slope = Guide_slope[f]
    if (is_number(slope + Guide_below[f]) && slope != 0) {
        # The right angle is at (x2, y1), under the lowest curve.
        along(share) = Family_low[f] * (1.0 * Family_high[f] / Family_low[f]) ** (slope > 0 ? share : 1 - share)
        x1 = along(0.2); x2 = along(0.45)
        clearance = (Point_y_max / Point_y_least) ** -0.12
        y1 = clearance * Guide_below[f] * x1 ** slope
        y2 = clearance * Guide_below[f] * x2 ** slope
        set arrow from x1, y1 to x2, y1 nohead linestyle GUIDE
        set arrow from x2, y1 to x2, y2 nohead linestyle GUIDE
        set arrow from x1, y1 to x2, y2 nohead linestyle GUIDE
        set label '1' at sqrt(x1 * x2), y1 center offset 0, -0.6
        set label sprintf('%.2g', slope) at x2, sqrt(y1 * y2) center offset (slope > 0 ? 1.2 : -3), 0
        lowest = min(lowest, y1 * clearance ** 0.3)
    }
    eval family_axis(f)
    eval log_axis('y', lowest, Point_y_max)
    plot for [c = (Study_has_errors[1] ? 1 : 3):curves] $Point index block(100 * f + c) using 2:3 \
         with linespoints linestyle look(c) title name(c).order_text(Fit_slope[(f - 1) * curves + c]), \
         $Doubt index block(f) using 2:3 with points linestyle DOUBT title (Doubt_count > 0 ? doubt_text : '')
}
