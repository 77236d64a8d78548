# Colours, sizes and layout of every figure.
# The functions here give commands for `eval`. Lengths are in pixels of the SVG, from the upper left corner.

min(a, b) = a < b ? a : b
max(a, b) = a > b ? a : b
is_number(x) = x == x
otherwise(x, fallback) = is_number(x) ? x : fallback
block(k) = sprintf('block %d.', k)

# The first colours are those that stay furthest apart under red-green colour blindness. Dashes and marks differ too.
colours = '#0072b2 #d55e00 #009e73 #cc79a7 #e69f00 #56b4e9 #332288 #999933'
array Marks[12] = [7, 5, 9, 13, 11, 6, 4, 8, 10, 12, 1, 3]
array Dashes[12] = [1, 11, 13, 12, 1, 11, 13, 12, 12, 13, 1, 11]
dash = format eq 'svg' ? 1.5 : 3
set dashtype 11 (4 * dash, 2 * dash); set dashtype 12 (1.5 * dash, 1.5 * dash)
set dashtype 13 (6 * dash, 1.5 * dash, 1.5 * dash, 1.5 * dash); set dashtype 14 (8 * dash, 2 * dash)
mark = format eq 'svg' ? 0.75 : format eq 'png' ? 1.5 : 0.65
line(i) = (i - 1) % 12 + 1
colour(i) = word(colours, (line(i) - 1) % 8 + 1)
do for [i = 1:12] {
    set style line i linecolor rgb colour(i) linewidth 1.7 pointtype Marks[i] pointsize mark dashtype Dashes[i]
}
ERROR = 21; ENERGY = 22; GUIDE = 23; DOUBT = 24
set style line ERROR linecolor rgb '#000000' linewidth 2 pointtype 6 pointsize 1.3 * mark
set style line ENERGY linecolor rgb '#777777' linewidth 1.7 pointtype 4 pointsize 1.1 * mark dashtype 14
set style line GUIDE linecolor rgb '#555555' linewidth 0.8
set style line DOUBT linecolor rgb '#000000' linewidth 1.2 pointtype 2 pointsize 2.2 * mark

# Lightness alone orders the values, or the signed ones' sizes. Bands show contours, and keep the images small.
solution_palette = "set palette maxcolors 20 defined (0 '#00204d', 1 '#31446b', 2 '#666970', 3 '#a69d75', 4 '#ffea46')"
pale_palette = "set palette maxcolors 10 defined (0 '#f4f8fc', 1 '#ffe9a8', 2 '#f5a54a')"
signed_palette = "set palette maxcolors 21 defined (0 '#08467e', 1 '#6baed6', 2 '#eeeeee', 3 '#f5a54a', 4 '#8c2d04')"

set border linewidth 0.8 linecolor rgb '#555555'
set tics nomirror out scale 0.5, 0.25 textcolor rgb '#222222'
set xtics offset 0, 0.25
set ytics offset 0.4, 0
set cbtics scale 0 offset -0.5, 0
set format xy '%h'; set format cb '%h'
set grid back linetype 1 linewidth 0.6 linecolor rgb '#e2e2e2'
set title offset 0, -0.6
unset key
unset colorbox

terminal(w, h) = \
    format eq 'svg' ? sprintf("svg size %d, %d fixed background 'white' font 'sans-serif,12'", w, h) : \
    format eq 'png' ? sprintf("pngcairo size %d, %d linewidth 1.5 fontscale 1.5 font 'sans-serif,9'", 1.5 * w, 1.5 * h) : \
    sprintf("pdfcairo size %fin, %fin linewidth 1.2 fontscale 0.75 font 'sans-serif,9'", w / 96.0, h / 96.0)
page(w, h) = sprintf("page_w = %d.0; page_h = %d.0; set terminal %s; set output figure.'.'.format.suffix; set multiplot", \
                     w, h, terminal(w, h))
at(x, y) = sprintf('screen %f, screen %f', x / page_w, 1 - y / page_h)

# The next plot fills this box; `legend` and `colour_bar` then stand to its right.
frame(x, y, w, h) = sprintf('frame_x = %f; frame_y = %f; frame_w = %f; frame_h = %f; ', x, y, w, h) \
    .sprintf('set lmargin at screen %f; set rmargin at screen %f; set tmargin at screen %f; set bmargin at screen %f; ', \
             x / page_w, (x + w) / page_w, 1 - y / page_h, 1 - (y + h) / page_h) \
    .'unset key; unset colorbox; unset label; unset arrow'
legend = "eval 'set key at '.at(frame_x + frame_w + 8, frame_y).' left top Left reverse samplen 3 spacing 1.3 noenhanced'"
colour_bar = "eval 'set colorbox vertical user origin '.at(frame_x + frame_w + 12, frame_y + frame_h)" \
    .".sprintf(' size screen %f, screen %f', 11 / page_w, frame_h / page_h)"
axes(x, y) = sprintf("set xlabel '%s' offset 0, 0.6; set ylabel '%s' ", x, y) \
    .(strlen(y) == 1 ? 'norotate offset 0.4, 0' : 'rotate by 90 offset 0.8, 0')

# Panels of w by h in rows and columns, counted from 1, with `spare` room on the right.
LEFT = 84; TOP = 32; BOTTOM = 50
grid(count, columns, w, h, spare) = \
    sprintf('grid_columns = %d; grid_w = %d; grid_h = %d; ', columns, w, h) \
    .page(columns * (LEFT + w) + spare, (count + columns - 1) / columns * (TOP + h + BOTTOM))
cell(i) = frame(LEFT + (i - 1) % grid_columns * (LEFT + grid_w), TOP + (i - 1) / grid_columns * (TOP + grid_h + BOTTOM), \
                grid_w, grid_h)

# Axes that hold the values from low to high, whatever those are: equal, missing, or forty decades apart.
tick_step(span) = (unit = 10.0 ** floor(log10(span / 2.5)), unit * (span < 6.5 * unit ? 1 : span < 13 * unit ? 2 : 5))
exact_axis(axis, low, high) = sprintf("unset logscale %s; set %srange [%.15e:%.15e]; set %stics %g; set format %s '%%h'; ", \
                                      axis, axis, low, high, axis, tick_step(high - low), axis).'unset m'.axis.'tics'
margin(low, high) = max(0.06 * (high - low), high == low && low == 0 ? 1 : 1e-5 * abs(high))
linear_axis(axis, low, high) = !is_number(low + high) ? exact_axis(axis, 0, 1) : \
    exact_axis(axis, low == 0 && high > 0 ? 0 : low - margin(low, high), high + margin(low, high))
multiples(list, i, k, last) = k > last ? '' : i > words(list) ? multiples(list, 1, k + 1, last) : \
    sprintf(', %g', word(list, i) * 10.0 ** k).multiples(list, i + 1, k, last)
log_ticks(axis, a, b) = b - a > 2.6 ? \
    sprintf("set %stics 1e%d; set format %s '10^{%%T}'", axis, ceil((b - a) / 7), axis) : \
    sprintf("set %stics (%s); set format %s '%%h'", axis, \
            multiples(b - a < 0.5 ? '1 1.2 1.5 2 2.5 3 4 5 6 7 8' : b - a < 0.9 ? '1 1.5 2 3 5 7' : b - a < 1.8 ? '1 2 5' : '1 3', 1, floor(a), ceil(b))[3:], axis)
decades(axis, a, b, pad) = sprintf('set %srange [%g:%g]; set logscale %s; unset m%stics; ', \
                                   axis, 10 ** (a - pad), 10 ** (b + pad), axis, axis).log_ticks(axis, a - pad, b + pad)
log_axis(axis, low, high) = !(low > 0 && high >= low) ? decades(axis, -1, 1, 0.1) : \
    decades(axis, log10(low), log10(high), max(0.06 * log10(1.0 * high / low), 0.2 - log10(1.0 * high / low) / 2))

time_axis = exact_axis('x', 0, Study_end_time[1])

# The x axis of family f has a tick at each row's value, unless they crowd. Stopping rules stand side by side.
is_by_rule = Family_against[1] eq 'row' && Family_high[1] > Family_low[1] && Family_ticks[1] ne ''
if (is_by_rule) { BOTTOM = 70 }
family_axis(f) = (Family_against[f] eq 'row' ? exact_axis('x', Family_low[f] - 0.5, Family_high[f] + 0.5) \
                                             : log_axis('x', Family_low[f], Family_high[f])) \
    .(Family_ticks[f] eq '' ? '' : '; set xtics ('.Family_ticks[f].')').(is_by_rule ? ' rotate by 35 right' : '')
family_name(f) = is_by_rule ? '' : Family_against[f] eq 'tau' ? 'τ' : \
    Family_against[f] eq 'space_time_nodes' ? 'space-time nodes' : Family_against[f]
doubt_text = 'not to be trusted'
order_text(slope) = is_number(slope) ? sprintf(': order %.2f', slope) : ''

# Pictures of snapshots, for scripts that have the list Panel(title, label, plane, run) and the field U.
# A slice across z has the axes x and y, and so on. Pictures keep their shape unless it is extreme.
across(p) = Panel_plane[p][1:1] eq 'x' ? 'y' : 'x'
upward(p) = Panel_plane[p][1:1] eq 'x' || Panel_plane[p][1:1] eq 'y' ? 'z' : 'y'
shape(w, h) = h == 0 ? 0.7 : max(0.15, min(3, h / w))
picture_columns(count, shape) = shape < 0.35 ? 1 : shape < 0.6 || count == 4 ? min(count, 2) : min(count, 3)
picture_title(p) = Panel_title[p].(Panel_run_min < Panel_run_max ? ', row '.Panel_run[p] : '')
picture_heading(p) = (Panel_run_min < Panel_run_max ? '' : Panel_label[p].'    ') \
    .(Panel_plane[p] eq '' ? '' : (Panel_plane[p][2:2] eq ' ' ? 'slice ' : '').Panel_plane[p])
PICTURE_TOP = 48; PICTURE_GAP = 74

# Along a short side there is room for few ticks.
side_axis(axis, low, high, pixels) = exact_axis(axis, low, high) \
    .(pixels < 130 ? sprintf('; set %stics %g', axis, tick_step(2 * (high - low))) : '')

# The frame, title and axes of picture p. Only the first of a row of pictures labels its upward axis.
picture(p, x, y, w, h, is_first) = frame(x, y, w, h) \
    .(x == LEFT && y == PICTURE_TOP ? '; set label picture_heading(1) noenhanced at '.at(LEFT, 12) : '') \
    .sprintf('; set title picture_title(%d) noenhanced; ', p) \
    .axes(across(p), !is_first ? '' : U_dimension[p] == 1 ? 'u' : upward(p)).'; ' \
    .side_axis('x', U_left[p], U_right[p], 0.8 * w).'; ' \
    .(U_dimension[p] == 1 ? linear_axis('y', U_low_min, U_high_max) : side_axis('y', U_bottom[p], U_top[p], h).'; unset grid') \
    .(is_first ? '' : "; set format y ''")

# The same in rows of `columns`, each of which ends with the scale of u.
picture_of_u(p, columns, w, h, gap) = \
    picture(p, LEFT + (p - 1) % columns * (w + gap), PICTURE_TOP + (p - 1) / columns * (h + PICTURE_GAP), w, h, \
            (p - 1) % columns == 0) \
    .'; '.side_axis('cb', U_low_min, max(U_high_max, U_low_min + 1e-9), h)."; set cblabel 'u' norotate offset -0.5, 0" \
    .(p % columns == 0 || p == Panel_count ? '; '.colour_bar : '')
