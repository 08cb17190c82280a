// SPDX-License-Identifier: MIT
// Draws each canvas from its data-chart, with Chart.js.
"use strict";

// Okabe and Ito's palette, which colour-blind readers can tell apart. Lines differ in their dashes
// too, and bars after the first two in their hatching.
const colours = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#555555",
                 "#b8a800"];
const dashes = [[], [8, 3], [2, 2], [10, 3, 2, 3], [5, 5]];
const ink = "#1b1f23";

function hatching(index) {
    const colour = colours[index % colours.length];
    if (index < 2) {
        return colour;
    }
    const tile = Object.assign(document.createElement("canvas"), {width: 8, height: 8});
    const pen = tile.getContext("2d");
    pen.fillStyle = colour;
    pen.fillRect(0, 0, 8, 8);
    pen.strokeStyle = "#fff";
    pen.stroke(new Path2D(["M0 8L8 0", "M0 4H8", "M0 0L8 8", "M4 0V8", "M0 0L8 8M0 8L8 0"]
        [index % 5]));
    return pen.createPattern(tile, "repeat");
}

function dataset(spec, series, index) {
    if (!spec.line) {
        return {label: series.name, data: series.values, backgroundColor: hatching(index)};
    }
    return {
        label: series.name,
        data: series.values.map((y, at) => ({x: series.x[at], y})),
        borderColor: colours[index % colours.length],
        backgroundColor: "transparent",
        borderDash: dashes[index % dashes.length],
        borderWidth: 2,
        pointRadius: series.values.length > 12 ? 0 : 3,
    };
}

// The mark across each horizontal bar, and the label at its end.
function annotations(spec) {
    return {
        id: "annotations",
        afterDatasetsDraw(chart) {
            const pen = chart.ctx;
            pen.save();
            pen.fillStyle = ink;
            pen.textBaseline = "middle";
            chart.getDatasetMeta(spec.series.length - 1).data.forEach((bar, at) => {
                const mark = chart.scales.x.getPixelForValue(spec.marks.values[at]);
                pen.fillRect(mark - 1, bar.y - bar.height / 2 - 3, 2, bar.height + 6);
                const crowded = mark > bar.x && mark < bar.x + 75;
                pen.fillText(spec.labels[at], (crowded ? mark : bar.x) + 5, bar.y);
            });
            pen.restore();
        },
    };
}

function draw(canvas) {
    const spec = JSON.parse(canvas.dataset.chart);
    const marked = spec.marks.values.length > 0;
    const titled = (text) => ({title: {display: text !== "", text}, stacked: spec.stacked});
    const across = {...titled(spec.xLabel), type: spec.line ? "linear" : "category",
                    grid: {display: spec.line}, ticks: {autoSkip: !spec.horizontal}};
    const along = {...titled(spec.yLabel), type: spec.logarithmic ? "logarithmic" : "linear",
                   beginAtZero: !spec.logarithmic, ticks: {maxRotation: 0}};
    if (spec.logarithmic) {
        // From a power of ten, so that the shortest bar shows; the others get no line.
        const values = spec.series.flatMap((series) => series.values).filter((value) => value > 0);
        const least = values.reduce((a, b) => Math.min(a, b), Number.MAX_VALUE);
        along.min = values.length ? 10 ** Math.floor(Math.log10(least * 0.9)) : 1;
        along.ticks.callback = (value) =>
            Number.isInteger(Math.log10(value)) ? value.toLocaleString("en") : null;
    }
    const datasets = spec.series.map((series, index) => dataset(spec, series, index));
    const legend = {boxWidth: spec.line ? 24 : 14, boxHeight: spec.line ? 0.1 : 12};
    if (marked) {
        along.suggestedMax = Math.max(...spec.marks.values);
        datasets.push({label: spec.marks.name, data: [], backgroundColor: ink});
    }
    return new Chart(canvas, {
        type: spec.line ? "line" : "bar",
        data: {labels: spec.line ? undefined : spec.categories, datasets},
        options: {
            animation: false,
            maintainAspectRatio: false,
            indexAxis: spec.horizontal ? "y" : "x",
            scales: spec.horizontal ? {x: along, y: across} : {x: across, y: along},
            layout: {padding: {right: marked ? 75 : 0}},
            interaction: {mode: "nearest", intersect: !spec.line},
            plugins: {legend: {labels: legend}},
        },
        plugins: marked ? [annotations(spec)] : [],
    });
}

Chart.defaults.color = ink;
document.body.dataset.chartsDrawn =
    [...document.querySelectorAll("canvas[data-chart]")].map(draw).length;
