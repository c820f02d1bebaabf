// A comparison's pairings, or a sweep's runs, side by side.

const MOST_STUDY_BARS = 30, MOST_STUDY_LINES = 12;

/** A sweep can also be drawn against any key whose values are all numbers. */
function buildStudy(study) {
  const keys = study.rows[0].labels.map(([key]) => key), valuesAt = (place) => study.rows.map((row) => row.labels[place][1]);
  const numeric = range(0, keys.length).filter((place) =>
    study.kind === "sweep" && new Set(valuesAt(place)).size > 1 && valuesAt(place).every((text) => Number.isFinite(Number(text))));
  byId("figure").append(...Object.values(study.figures).map(([label], place) => new Option(label, place)));
  byId("against").append(new Option("each run", "rows"), ...numeric.map((place) => new Option(keys[place], place)));
  byId("against-label").hidden = !numeric.length;
  if (numeric.length && study.rows.length > MOST_STUDY_BARS) byId("against").value = numeric.at(-1);
}

function drawStudy(study) {
  const place = Number(byId("figure").value), [label, measure] = Object.values(study.figures)[place];
  const scale = measure === "%" ? 100 : 1, title = `${label} (${measure === "money" ? study.currency : measure})`;
  const scaled = (value) => (value === null ? null : value * scale);
  const rows = study.rows.map((row) => ({ ...row, value: scaled(row.figures[place]), spread: scaled(row.spreads[place]) }));
  const against = byId("against").value;
  const [traces, layout, left] = against === "rows" ? studyBars(rows, title) : studyLines(rows, title, Number(against));
  byId("study-caption").textContent = [
    left, rows.some((row) => row.spread !== null) ? "Whiskers are 95% intervals for the mean over the seeds." : "",
    rows.every((row) => row.value === null) ? "No run measured this." : "",
  ].join(" ");
  return draw(byId("study-chart"), traces, { hovermode: "closest", ...layout });
}

function studyBars(all, title) {
  const isCut = all.length > MOST_STUDY_BARS;
  const rows = isCut ? all.filter((row) => row.value !== null).sort((one, other) => other.value - one.value).slice(0, MOST_STUDY_BARS) : all;
  const bars = (name, held, marker) => {
    const own = range(0, rows.length).filter((place) => !rows[place].failed && rows[place].held === held);
    return {
      type: "bar", orientation: "h", name, marker, y: own, x: own.map((place) => rows[place].value),
      error_x: { type: "data", array: own.map((place) => rows[place].spread ?? 0), color: INK, thickness: 1, visible: rows.some((row) => row.spread !== null) },
      customdata: own.map((place) => plain(clipped(rows[place].name, 90))), hovertemplate: "%{customdata}<br>%{x:,.2f}<extra></extra>",
    };
  };
  const names = rows.map(({ name }) => (isNarrow() ? name.split(/ (?=against )|, (?=[\w.]+ = )/) : [name]));
  const lines = Math.max(2, ...names.map((parts) => parts.length));
  // Keys differ at their ends, so a long one loses its start.
  const tail = (part, most) => (part.length > most ? `…${part.slice(1 - most)}` : part);
  const failed = range(0, rows.length).filter((place) => rows[place].failed);
  return [[
    bars("Guarantee held", true, { color: BLUE }),
    bars("Guarantee broken", false, { color: RED, pattern: { shape: "/", fgcolor: "#fff", bgcolor: RED, solidity: 0.25 } }),
  ], {
    height: 110 + 16 * lines * Math.max(rows.length, 1), barmode: "overlay", bargap: 0.3, xaxis: axis(title, { rangemode: "tozero" }),
    yaxis: namedRows(names.map((parts) => parts.map((part) => plain(tail(part, isNarrow() ? 30 : 76))).join("<br>"))),
    annotations: failed.map((y) => ({ x: 0, xref: "paper", y, text: "did not finish", showarrow: false, xanchor: "left", font: { color: RED } })),
  }, isCut ? `These are the ${rows.length} highest of ${all.length}.` : ""];
}

function studyLines(rows, title, against) {
  const lines = new Map(), xOf = (row) => Number(row.labels[against][1]);
  for (const row of [...rows].sort((one, other) => xOf(one) - xOf(other))) {
    const name = row.labels.filter((_, place) => place !== against).map((label) => label.join(" = ")).join(", ");
    (lines.get(name) ?? lines.set(name, []).get(name)).push(row);
  }
  const colours = [BLUE, ORANGE, GREEN, PINK, SKY, INK], dashes = ["solid", "dash", "dot", "dashdot"];
  const traces = [...lines].slice(0, MOST_STUDY_LINES).map(([name, own], place) => ({
    type: "scatter", mode: "lines+markers", name: plain(clipped(name, 60)), x: own.map(xOf), y: own.map((row) => row.value),
    line: { color: colours[place % colours.length], dash: dashes[place % dashes.length] },
    marker: { opacity: 1, size: own.map((row) => (row.held ? 7 : 12)), symbol: own.map((row) => (row.held ? "circle" : "x")) },
    customdata: own.map((row) => plain(clipped(row.name, 90))), hovertemplate: "%{customdata}<br>%{y:,.2f}<extra></extra>",
  }));
  const left = lines.size > traces.length ? ` These are the first ${traces.length} of ${lines.size} lines.` : "";
  const layout = { height: 400, showlegend: lines.size > 1, xaxis: axis(rows[0].labels[against][0]), yaxis: axis(title) };
  return [traces, layout, `A cross marks a run that broke the guarantee.${left}`];
}
