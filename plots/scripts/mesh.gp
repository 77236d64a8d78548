# The adapted mesh
# The mesh over u. Where the cells are too small to tell apart, a picture is dark. In 1D the marks are the nodes.
# In 3D the cells are cut by the slice, and a cut with four corners shows as two triangles.

#> when
#>     SELECT 1 FROM picture JOIN row USING (run) WHERE target IS NOT NULL
#> list Panel(title, label, plane, run)
#>     SELECT title || coalesce((SELECT printf(':  %d nodes', nodes) FROM steps s
#>                               WHERE study = ?1 AND s.run = picture.run AND s.t >= picture.t * (1 - 1e-9)
#>                               ORDER BY step LIMIT 1), ''), label, plane, run
#>     FROM picture JOIN label USING (run) ORDER BY run, t
#> field U
#>     SELECT dimension, points, cells, u FROM picture ORDER BY run, t
#> mesh Edge
#>     SELECT dimension, points, cells, u FROM picture ORDER BY run, t

if (!exists('figure')) { call 'common.gp' 'mesh'; exit }

ratio = shape(U_right_max - U_left_min, U_top_max - U_bottom_min)
columns = picture_columns(Panel_count, ratio)
w = min(750 / columns, 380 / ratio); h = w * ratio
GAP = 38
eval page(LEFT + columns * (w + GAP) + 60, 32 + (Panel_count + columns - 1) / columns * (h + PICTURE_GAP))

eval pale_palette
do for [p = 1:Panel_count] {
    eval picture_of_u(p, columns, w, h, GAP)
    if (U_dimension[p] == 1) {
        room = margin(U_low_min, U_high_max)
        set yrange [U_low_min - 3 * room:]
        eval 'plot '.U_source[p].' with lines linestyle 1, $Edge index block(p) using 2:(U_low_min - 3 * room):(0):(2 * room) ' \
             .'with vectors nohead linecolor rgb "black" linewidth 0.5'
    } else {
        eval 'plot '.U_source[p].' with image, $Edge index block(p) using 2:3 with lines linecolor rgb "#10243a" linewidth 0.4, ' \
             .'$Edge index block(-p) using 2:3 with lines linecolor rgb "#10243a" linewidth w / 380.0'
    }
}
