// What every chart shares. A user's name enters the page only as textContent, and Plotly only through `plain`.

// Okabe and Ito's palette, for colour-blind readers. Lines also differ in their dashes, and marks in their shapes.
const BLUE = "#0072B2", ORANGE = "#E69F00", GREEN = "#009E73", RED = "#D55E00", SKY = "#56B4E9", PINK = "#CC79A7";
const INK = "#1b2733", GREY = "#8794a1", PALE = "rgba(86,180,233,0.3)";
const KINDS = new Map([
  ["pv", { label: "Solar panels", colour: ORANGE, symbol: "triangle-up" }],
  ["battery", { label: "Batteries", colour: BLUE, symbol: "square" }],
  ["hvac", { label: "Heating and cooling", colour: GREEN, symbol: "diamond" }],
]);
const MOST_MARKED_HOURS = 50, MOST_BARS = 200;

const byId = (id) => document.getElementById(id);
const isNarrow = () => window.innerWidth <= 640;
const range = (first, stop) => Array.from({ length: stop - first }, (_, step) => first + step);
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
const clipped = (name, most) => ([...name].length > most ? `${[...name].slice(0, most - 1).join("")}…` : name);

/** Text that Plotly shows as it is: it would read tags, entities and %{…} in it. */
const plain = (text) => String(text).replace(/[&<>%$]/g, (sign) => `&#${sign.charCodeAt(0)};`);

function number(value, decimals = 2) {
  if (value === null) return "—";
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  return (Number(value.toFixed(decimals)) + 0).toLocaleString("en", digits).replace("-", "−");
}

const amount = (value, unit) => `${number(value, Math.abs(value) >= 5e-5 && Math.abs(value) < 0.01 ? 4 : 2)} ${unit}`;

function kindStyle(view, kind) {
  const place = view.kinds.map((each) => each.kind).filter((each) => !KINDS.has(each)).indexOf(kind);
  return KINDS.get(kind) ?? { label: kind, colour: [PINK, SKY, GREY][place % 3], symbol: "pentagon" };
}

async function unpack(id) {
  const bytes = Uint8Array.from(atob(byId(id).textContent), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).json();
}

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function fillTable(id, headings, rows, textColumns) {
  const line = (tag, cells) =>
    element("tr", {}, ...cells.map((text, place) => element(tag, { className: place < textColumns ? "text" : "" }, text)));
  byId(id).hidden = !rows.length;
  byId(id).replaceChildren(
    element("thead", {}, line("th", headings)),
    element("tbody", {}, ...rows.map((cells) => line("td", cells))),
  );
}

const axis = (title, more = {}) => ({
  title: { text: plain(title), standoff: 6, font: { size: isNarrow() ? 12 : 13 } }, gridcolor: "#edf0f3", zerolinecolor: "#aab5c0", automargin: true,
  exponentformat: "none", separatethousands: true, fixedrange: isNarrow(), ...more,
});

/** Draw or redraw a chart. On a phone nothing zooms, so that a finger still scrolls the page. */
async function draw(chart, traces, layout, onClick) {
  const width = chart.clientWidth;
  await Plotly.react(chart, traces, {
    width, font: { family: getComputedStyle(document.body).fontFamily, size: isNarrow() ? 11 : 13, color: INK },
    margin: { l: isNarrow() ? 52 : 72, r: 10, t: 30, b: 30 }, showlegend: true, dragmode: isNarrow() ? false : "zoom",
    legend: { orientation: "h", x: 0, y: 1.01, yanchor: "bottom", traceorder: "normal" },
    hoverlabel: { namelength: -1, bgcolor: "#fff", font: { color: INK } }, ...layout,
  }, { displayModeBar: false, showTips: false });
  chart.removeAllListeners("plotly_click");
  if (onClick) chart.on("plotly_click", (event) => onClick(event.points[0]));
}

/** Ticks that name days, or hours where a day or two is shown. */
function timeTicks(view, { first, stop }) {
  const room = isNarrow() ? 4 : 12, starts = view.hours.start;
  const days = view.firsts.filter((hour) => hour >= first && hour < stop);
  const ticks = days.length > 1 ? days : range(first, stop);
  const kept = ticks.filter((_, place) => place % Math.ceil(ticks.length / room) === 0);
  return {
    tickvals: kept.map((hour) => hour - first),
    ticktext: kept.map((hour) => (days.length > 1 ? shortDate(starts[hour]) : starts[hour].slice(11))),
  };
}

const shortDate = (start) =>
  new Date(`${start.slice(0, 10)}T00:00Z`).toLocaleDateString("en-GB", { day: "numeric", month: "short", timeZone: "UTC" });

/** A chart over the hours that are shown. They are categories, so untraded hours and changes of clock leave no gap. */
function drawHours(chart, shown, traces, yaxis, more = {}) {
  const { view, first, stop } = shown, labels = view.labels.slice(first, stop);
  const oneDay = view.dayOf[first] === view.dayOf[stop - 1];
  const xaxis = axis(oneDay ? `Local time on ${shortDate(labels[0])}` : "", {
    type: "category", categoryorder: "array", categoryarray: labels, range: [-0.5, labels.length - 0.5],
    showgrid: true, tickangle: 0, zeroline: false, ...timeTicks(view, shown),
  });
  const layout = { height: isNarrow() ? 250 : 270, hovermode: "x unified", bargap: 0.15, xaxis, yaxis, ...more };
  return draw(chart, traces, layout, (point) => shown.choose(first + labels.indexOf(point.x)));
}

/** A value for each hour of the run, as a line over those that are shown. */
function series({ view, first, stop }, name, values, line, more = {}) {
  return {
    type: "scatter", name, x: view.labels.slice(first, stop), y: values.slice(first, stop), yhoverformat: ",.2f",
    mode: stop - first === 1 ? "lines+markers" : "lines",
    line: { width: stop - first > MOST_BARS ? 1 : 2, shape: "hvh", ...line }, ...more,
  };
}

/** The same as bars, unless they would be too thin to see. */
function columns(shown, name, values, color) {
  const line = series(shown, name, values, { color }), { x, y, yhoverformat } = line;
  return x.length > MOST_BARS ? line : { type: "bar", name, x, y, yhoverformat, marker: { color } };
}

/** The area between two such lines. */
function band(shown, name, lows, highs, shape = "hvh") {
  const edge = { width: 0, color: SKY, shape };
  return [
    series(shown, `${name}, least`, lows, edge, { showlegend: false, legendgroup: name }),
    series(shown, name, highs, edge, {
      fill: "tonexty", fillcolor: PALE, legendgroup: name, hovertemplate: `${name}, most : %{y:,.2f}<extra></extra>`,
    }),
  ];
}

/** An axis with a row for each name, from the top. Names are not categories, since two may read alike. */
const namedRows = (names) => axis("", {
  tickvals: range(0, names.length), ticktext: names, range: [Math.max(names.length, 1) - 0.5, -0.5],
  zeroline: false, showgrid: false, fixedrange: true, ticklabelstandoff: 6,
});
