# gnuplot -c figure.gp DATA SVG TITLE. Each line of DATA is a label, then the eight effectivities.
set terminal svg size 900,500 font "sans-serif,12" background "white"
set output ARG2
set title ARG3
names = "newton converged faces weighted recovery hierarchical richardson transport"
colours = "#0072B2 #56B4E9 #999999 #009E73 #CC79A7 #E69F00 #D55E00 #000000"
shapes = "4 2 1 8 10 12 6 7"
low = 0.5
high = 2
do for [i = 2:9] {
    stats ARG1 using i nooutput
    low = STATS_min < low ? STATS_min : low
    high = STATS_max > high ? STATS_max : high
}
set xrange [-0.7:STATS_records - 0.3]
set logscale y
set yrange [low / 1.5:high * 1.3]
set ytics ("1" 1) nomirror
do for [tic in "0.01 0.02 0.05 0.1 0.2 0.5 2 5 10"] {
    if (tic > low / 1.5 && tic < high * 1.3) { set ytics add (tic real(tic)) }
}
set xtics rotate by -50 nomirror noenhanced
set ylabel "estimate / true error, full norm"
set key outside right center
set grid ytics linecolor "#DDDDDD" dashtype 1
set object rectangle from graph 0, first 0.95 to graph 1, first 1.05 behind fillcolor "#E4E4E4" linewidth 0
plot for [i = 1:8] ARG1 using 0:(column(i + 1)):xtic(1) with points pointtype int(word(shapes, i)) \
    pointsize (i == 8 ? 0.6 : 0.8) linewidth 1.4 linecolor rgb word(colours, i) title word(names, i)
