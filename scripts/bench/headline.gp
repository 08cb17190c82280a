# SPDX-License-Identifier: MIT
# gnuplot -c headline.gp DATA. Each line has a name, the percentage of workloads in which every
# group got its due, the mean use, the mean MB/s, those workloads in words, and a colour.
data = ARG1
stats data using 2 nooutput
bars = STATS_records

set terminal svg size 960, 110 + 25 * bars font "sans-serif,14" noenhanced background "white"
set multiplot layout 1, 3 margins screen 0.19, screen 0.99, char 0.5, char 4 spacing screen 0.02 \
    title "On modelled disks; longer is better"
unset key
unset xtics
set border 2
set ytics scale 0 nomirror
set style fill solid noborder

array titles = ["Workloads with all at their due", "Mean use of the disk", "Mean total MB/s"]
caption(panel) = panel == 1 ? strcol(5) : sprintf(panel == 2 ? "%.2f" : "%.1f", column(panel + 1))
do for [panel = 1:3] {
    set xrange [*:*]
    set yrange [*:*]
    stats data using panel + 1 nooutput
    set xrange [0:(panel == 1 ? 140 : 1.25 * STATS_max)]
    set yrange [bars - 0.4:-0.6]
    if (panel > 1) { unset ytics }
    set title titles[panel] offset 0, -0.6 font ",13"
    plot data using (0):0:(0):(column(panel + 1)):($0 - 0.35):($0 + 0.35):6 \
             :ytic(1) with boxxyerror linecolor rgb variable, \
         "" using panel + 1:0:(caption(panel)) with labels left offset 0.4, 0
}
unset multiplot
