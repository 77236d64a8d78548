# The activation map
# When u first reaches the level of activation, and the error of that time, true minus computed, as the transport
# estimator gives it and as the reference does. Tissue that stays at rest, in either solution, is blank.

#> view map(run, dimension, plane, points, cells, activation_time, estimated_error, true_error)
#>     SELECT run, dimension, coalesce(plane, ''), points, cells, activation_time, estimated_error, true_error
#>     FROM activation_maps WHERE study = ?1 ORDER BY run DESC LIMIT 1
#> view layer(place, title, run, dimension, plane, points, cells, value)
#>     SELECT 1, 'activation time', run, dimension, plane, points, cells, activation_time FROM map
#>     UNION ALL SELECT 2, 'its estimated error', run, dimension, plane, points, cells, estimated_error FROM map
#>     WHERE estimated_error IS NOT NULL
#>     UNION ALL SELECT 3, 'its true error', run, dimension, plane, points, cells, true_error FROM map WHERE true_error IS NOT NULL
#> when
#>     SELECT 1 FROM map
#> list Panel(title, label, plane, run, is_doubted)
#>     SELECT title, label, plane, run, place = 2 AND run IN (SELECT run FROM doubt WHERE estimator = 'transport')
#>     FROM layer JOIN label USING (run) ORDER BY place
#> field U
#>     SELECT dimension, points, cells, value FROM layer ORDER BY place

if (!exists('figure')) { call 'common.gp' 'activation'; exit }

is_line = U_dimension[1] == 1
ratio = shape(U_right_max - U_left_min, U_top_max - U_bottom_min)
columns = ratio < 0.6 && !is_line ? 1 : Panel_count
w = min((columns == 1 ? 640 : 580) / columns, 330 / ratio); h = w * ratio
group_w = LEFT + w + (is_line ? 16 : 70)
eval page(columns * group_w + 20, 32 + Panel_count / columns * (h + PICTURE_GAP))

do for [p = 1:Panel_count] {
    low = otherwise(U_low[p], 0); high = otherwise(U_high[p], 0)
    size = max(max(-low, high), 1e-12)
    eval p == 1 ? solution_palette : signed_palette
    eval p == 1 ? side_axis('cb', low, high, h) : side_axis('cb', -size, size, h)
    eval picture(p, LEFT + (p - 1) % columns * group_w, PICTURE_TOP + (p - 1) / columns * (h + PICTURE_GAP), w, h, 1)
    if (Panel_is_doubted[p]) { set title picture_title(p).', not trusted' noenhanced }
    if (is_line) {
        eval axes('x', '')
        eval linear_axis('y', low, high)
    } else {
        eval colour_bar
    }
    eval 'plot '.U_source[p].(is_line ? ' with lines linestyle ERROR' : ' with image')
}
