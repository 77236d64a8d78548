# The adapted mesh
# The mesh over u. Where the cells are too small to tell apart, a picture is dark. In 1D the marks are the nodes.

#> when
#>     SELECT 1 FROM picture JOIN row USING (run) WHERE target IS NOT NULL
#> list Panel(title, label, plane, run)
#>     SELECT title || coalesce((SELECT printf(', %,d nodes', nodes) FROM steps s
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
GAP = 30
eval page(LEFT + columns * (w + GAP) + 60, 32 + (Panel_count + columns - 1) / columns * (h + 66))

unset grid
eval pale_palette
do for [p = 1:Panel_count] {
    eval frame(LEFT + (p - 1) % columns * (w + GAP), 48 + (p - 1) / columns * (h + 66), w, h)
    if (p == 1) {
        heading = (Panel_run_min < Panel_run_max ? '' : Panel_label[1].'    ') \
                  .(Panel_plane[1] eq '' ? '' : 'slice '.Panel_plane[1])
        eval 'set label heading noenhanced at '.at(LEFT, 12)
    }
    set title Panel_title[p].(Panel_run_min < Panel_run_max ? ', row '.Panel_run[p] : '') noenhanced
    is_first = (p - 1) % columns == 0
    eval axes(across(Panel_plane[p]), !is_first ? '' : U_dimension[p] == 1 ? 'u' : upward(Panel_plane[p]))
    eval exact_axis('x', U_left[p], U_right[p])
    if (U_dimension[p] == 1) {
        room = 2.5 * margin(U_low_min, U_high_max)
        eval linear_axis('y', U_low_min - room, U_high_max)
        if (!is_first) { set format y '' }
        eval 'plot '.U_source[p].' with lines linestyle 1, $Edge index block(p) using 2:(U_low_min - room):(0):(room / 2) ' \
             .'with vectors nohead linecolor rgb "black" linewidth 0.5'
    } else {
        eval exact_axis('y', U_bottom[p], U_top[p])
        eval exact_axis('cb', U_low_min, max(U_high_max, U_low_min + 1e-9))
        if (!is_first) { set format y '' }
        set cblabel 'u' norotate offset -0.5, 0
        if (p % columns == 0 || p == Panel_count) { eval colour_bar }
        eval 'plot '.U_source[p].' with image, $Edge index block(p) using 2:3 with lines linecolor rgb "#10243a" linewidth 0.4'
    }
}
