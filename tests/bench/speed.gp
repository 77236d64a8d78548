# The ratios in speed.csv, as bars.
set terminal svg size 720,380 font "sans-serif,13" background "white" noenhanced
set output "speed.svg"
set datafile separator ","
set xlabel "FEniCS's time / monoverify's"
set xrange [0:*]
set offsets 0, graph 0.12, 0.3, 0.6
set border 3
set tics nomirror
set ytics scale 0
set grid xtics
unset key
plot "speed.csv" using ($2 / 2):0:($2 / 2):(0.3):ytic(1) with boxxyerror fill solid linecolor "#0072B2", \
     "" using 2:0:(sprintf("%.0f", $2)) with labels left offset 0.6, 0
