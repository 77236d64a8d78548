# The error as a field
# The error of u, true minus computed, as the transport estimator gives it and, where there is a reference, as it is.
# The two share a scale at each time.

#> view shown(run, t, title, plane, dimension, points, cells, estimated_error, true_error)
#>     SELECT run, t, title, plane, dimension, points, cells, estimated_error, true_error FROM picture
#>     WHERE estimated_error IS NOT NULL ORDER BY run, t
#> when
#>     SELECT 1 FROM shown
#> list Panel(title, label, plane, run, has_truth)
#>     SELECT title, label, plane, run, true_error IS NOT NULL FROM shown JOIN label USING (run) ORDER BY run, t
#> field Estimated
#>     SELECT dimension, points, cells, estimated_error FROM shown ORDER BY run, t
#> field True
#>     SELECT dimension, points, cells, coalesce(true_error, estimated_error) FROM shown ORDER BY run, t

if (!exists('figure')) { call 'common.gp' 'error-field'; exit }

is_line = Estimated_dimension[1] == 1
ratio = shape(Estimated_right_max - Estimated_left_min, Estimated_top_max - Estimated_bottom_min)
sides = Panel_has_truth_max && !is_line ? 2 : 1  # pictures of one time
columns = min(Panel_count, is_line ? 2 : ratio < 0.6 || sides == 2 && Panel_count < 4 ? 1 : sides == 2 ? 2 : 3)
w = min((is_line ? 580 : 640) / (columns * sides), 270 / ratio); h = w * ratio
GAP = 26
group_w = LEFT + sides * w + (sides - 1) * GAP + (is_line ? 16 : 70)
eval page(columns * group_w + (is_line ? 120 : 20), 32 + (Panel_count + columns - 1) / columns * (h + 72))

eval signed_palette
do for [p = 1:Panel_count] {
    size = max(max(-Estimated_low[p], Estimated_high[p]), max(max(-True_low[p], True_high[p]), 1e-300))
    do for [side = 1:sides] {
        eval frame(LEFT + (p - 1) % columns * group_w + (side - 1) * (w + GAP), 48 + (p - 1) / columns * (h + 72), w, h)
        if (p == 1 && side == 1) {
            heading = (Panel_run_min < Panel_run_max ? '' : Panel_label[1].'    ') \
                      .(Panel_plane[1] eq '' ? '' : 'slice '.Panel_plane[1])
            eval 'set label heading noenhanced at '.at(LEFT, 12)
        }
        set title (is_line ? '' : side == 1 ? 'estimated, ' : 'true, ').Panel_title[p] \
                  .(Panel_run_min < Panel_run_max ? ', row '.Panel_run[p] : '') noenhanced
        eval axes(across(Panel_plane[p]), side == 2 ? '' : is_line ? 'error of u' : upward(Panel_plane[p]))
        eval exact_axis('x', Estimated_left[p], Estimated_right[p])
        if (is_line) {
            if (p == columns) { eval legend }
            eval linear_axis('y', min(Estimated_low[p], True_low[p]), max(Estimated_high[p], True_high[p]))
            eval 'plot '.(Panel_has_truth[p] ? True_source[p]." with lines linestyle ERROR title 'true', " : '') \
                 .Estimated_source[p]." with lines linestyle 2 title 'estimated'"
        } else {
            unset grid
            eval exact_axis('y', Estimated_bottom[p], Estimated_top[p])
            eval exact_axis('cb', -size, size)
            if (side == 2) { set format y '' }
            if (side == sides) { eval colour_bar }
            if (side == 1 || Panel_has_truth[p]) { eval 'plot '.(side == 1 ? Estimated_source[p] : True_source[p]).' with image' }
        }
    }
}
