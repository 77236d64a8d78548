# The error as a field
# The error of u, true minus computed, as the transport estimator gives it and, where there is a reference, as it is.
# The two share a scale at each time.

#> view drawn(run, t, title, plane, dimension, points, cells, estimated_error, true_error)
#>     SELECT run, t, title, plane, dimension, points, cells, estimated_error, true_error FROM picture
#>     WHERE estimated_error IS NOT NULL ORDER BY run, t
#> when
#>     SELECT 1 FROM drawn
#> list Panel(title, label, plane, run, has_truth, is_doubted)
#>     SELECT title, label, plane, run, true_error IS NOT NULL, run IN (SELECT run FROM doubt WHERE estimator = 'transport')
#>     FROM drawn JOIN label USING (run) ORDER BY run, t
#> field U
#>     SELECT dimension, points, cells, estimated_error FROM drawn ORDER BY run, t
#> field True
#>     SELECT dimension, points, cells, coalesce(true_error, estimated_error) FROM drawn ORDER BY run, t

if (!exists('figure')) { call 'common.gp' 'error-field'; exit }

is_line = U_dimension[1] == 1
ratio = shape(U_right_max - U_left_min, U_top_max - U_bottom_min)
sides = Panel_has_truth_max > 0 && !is_line ? 2 : 1  # pictures of one time
columns = min(Panel_count, is_line ? 2 : ratio < 0.6 || sides == 2 && Panel_count < 4 ? 1 : sides == 2 ? 2 : 3)
w = min((is_line ? 580 : 640) / (columns * sides), 250 / ratio); h = w * ratio
GAP = 26
group_w = LEFT + sides * w + (sides - 1) * GAP + (is_line ? 16 : 70)
eval page(columns * group_w + (is_line ? 120 : 20), 32 + (Panel_count + columns - 1) / columns * (h + PICTURE_GAP))

eval signed_palette
set style textbox opaque margins 1, 1
do for [p = 1:Panel_count] {
    size = max(max(-U_low[p], U_high[p]), max(-True_low[p], True_high[p]))
    if (size == 0) { size = 1 }
    eval side_axis('cb', -size, size, h)
    do for [side = 1:(Panel_has_truth[p] ? sides : 1)] {
        eval picture(p, LEFT + (p - 1) % columns * group_w + (side - 1) * (w + GAP), \
                     PICTURE_TOP + (p - 1) / columns * (h + PICTURE_GAP), w, h, side == 1)
        if (side == 1 && Panel_is_doubted[p]) { set label doubt_text at graph 0.5, graph 0.5 center boxed front }
        if (is_line) {
            if (p == columns) { eval legend }
            eval axes('x', 'error of u')
            eval linear_axis('y', min(U_low[p], True_low[p]), max(U_high[p], True_high[p]))
            eval 'plot '.(Panel_has_truth[p] ? True_source[p]." with lines linestyle ERROR title 'true', " : '') \
                 .U_source[p]." with lines linestyle 2 title 'estimated'"
        } else {
            set title (side == 1 ? 'estimated, ' : 'true, ').picture_title(p) noenhanced
            if (side == sides || !Panel_has_truth[p]) { eval colour_bar }
            eval 'plot '.(side == 1 ? U_source[p] : True_source[p]).' with image'
        }
    }
}
