# SPDX-License-Identifier: MIT
# gnuplot -c headline.gp DATA PROFILE; write-page says what the columns are.
data = ARG1
stats data using 5 nooutput
policies = STATS_records
workloads = int(STATS_max)

set terminal svg size 900, 110 + 27 * policies font "sans-serif,14" noenhanced background "white"
set multiplot layout 1, 3 margins screen 0.16, screen 0.99, char 0.5, char 4 spacing screen 0.02 \
    title sprintf("%d workloads on the modelled %s; longer is better", workloads, ARG2)
unset key
unset xtics
set border 2
set ytics scale 0 nomirror
set style fill solid noborder

array titles = ["Workloads with every group at its due", "Mean use of the disk", "Mean total MB/s"]
array formats = ["%.0f", "%.2f", "%.0f"]
do for [panel = 1:3] {
    set xrange [*:*]
    set yrange [*:*]
    stats data using panel + 1 nooutput
    set xrange [0:1.25 * (panel == 1 ? workloads : STATS_max)]
    set yrange [policies - 0.4:-0.6]
    if (panel > 1) { unset ytics }
    set title titles[panel] offset 0, -0.6 font ",13"
    plot data using (0):0:(0):(column(panel + 1)):($0 - 0.35):($0 + 0.35):6 \
             :ytic(1) with boxxyerror linecolor rgb variable, \
         "" using panel + 1:0:(sprintf(formats[panel], column(panel + 1))) \
             with labels left offset 0.4, 0
}
unset multiplot
