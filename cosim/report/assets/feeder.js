// The feeder as a map, its voltages by hour, and the limits that bind.

const LIMITS = new Map([["low", "Voltage at its lower limit"], ["high", "Voltage at its upper limit"], ["rating", "Current at its rating"]]);
const VOLTAGE_COLOURS = [[0, "#053061"], [0.25, "#4393c3"], [0.5, "#e8e8e8"], [0.75, "#f1a340"], [1, "#8c3b00"]];
const MOST_BINDING_ROWS = 8, MANY_BUSES = 600;

/** Each bus's lowest and highest voltage in the periods that overlap the hours shown, and which days those are. */
function voltageRanges({ view, first, stop }) {
  const { feeder } = view, size = feeder.period_days;
  const from = Math.floor(view.dayOf[first] / size), to = Math.floor(view.dayOf[stop - 1] / size) + 1;
  const extreme = (periods, pick) => periods.slice(from, to).reduce((known, period) =>
    known.map((pu, bus) => (pu === null || period[bus] === null ? pu ?? period[bus] : pick(pu, period[bus]))));
  return {
    lowest: extreme(feeder.lowest_pu, Math.min), highest: extreme(feeder.highest_pu, Math.max),
    dates: view.days.date.slice(from * size, to * size),
  };
}

/** Where a node, a line or a transformer is drawn. */
function placeOf(feeder, limit, subject) {
  const ends = limit === "rating"
    ? feeder.links.find(([name]) => name === subject)?.slice(1) : [feeder.buses.indexOf(subject.split(".")[0])];
  const middle = (values) => (ends ? (values[ends[0]] + values[ends.at(-1)]) / 2 : null);
  return { x: middle(feeder.x), y: middle(feeder.y) };
}

function marks(name, points, marker) {
  const column = (key) => points.map((point) => point[key]);
  return {
    type: "scatter", mode: "markers", name, x: column("x"), y: column("y"), text: column("text"), marker,
    hovertemplate: "%{text}<extra></extra>", cliponaxis: false,
  };
}

function busMarks(feeder, { lowest, highest }) {
  const [low, high] = feeder.voltage_pu, middle = (low + high) / 2, side = byId("side").value;
  const isLowest = (bus) => side === "lowest" || (side === "worst" && lowest[bus] - low < high - highest[bus]);
  // Those nearest a limit are drawn last, so that nothing hides them.
  const points = range(0, lowest.length).filter((bus) => lowest[bus] !== null).map((bus) => ({
    x: feeder.x[bus], y: feeder.y[bus], pu: isLowest(bus) ? lowest[bus] : highest[bus],
    text: `Bus ${plain(feeder.buses[bus])}<br>${number(lowest[bus], 4)} to ${number(highest[bus], 4)} pu`,
  })).sort((one, other) => Math.abs(one.pu - middle) - Math.abs(other.pu - middle));
  const isLarge = feeder.buses.length > MANY_BUSES;
  const colorbar = {
    title: { text: "Voltage (pu)", side: isNarrow() ? "top" : "right" }, thickness: 12, outlinewidth: 0, tickvals: [low, middle, high],
    ticktext: [`${low} limit`, number(middle), `${high} limit`], ...(isNarrow() ? { orientation: "h", y: -0.02, yanchor: "top", len: 0.85 } : { len: 0.8 }),
  };
  return {
    ...marks("Bus", points, {
      color: points.map((point) => point.pu), colorscale: VOLTAGE_COLOURS, cmin: low, cmax: high, colorbar,
      size: isLarge ? 4 : isNarrow() ? 7 : 10, line: { color: GREY, width: isLarge ? 0 : 0.5 },
    }),
    showlegend: false,
  };
}

function drawMap(shown, binding) {
  const { view } = shown, { feeder } = view, ranges = voltageRanges(shown);
  const along = (values) => feeder.links.flatMap(([, start, end]) => [values[start], values[end], null]);
  const at = (bus, text) => ({ x: feeder.x[bus], y: feeder.y[bus], text });
  const size = (feeder.buses.length > MANY_BUSES ? 0.55 : 1) * (isNarrow() ? 12 : 17);
  const devices = [...new Set(view.kinds.map(({ kind }) => kind))].map((kind) => {
    const { label, symbol } = kindStyle(view, kind);
    const points = feeder.devices.filter(([own]) => own === kind).map(([, bus, count, names]) => at(bus,
      `Bus ${plain(feeder.buses[bus])}: ${names.map((name) => plain(clipped(name, 40))).join(", ")}` +
      (count > names.length ? ` and ${count - names.length} more` : "") +
      (ranges.lowest[bus] ? `<br>${number(ranges.lowest[bus], 4)} to ${number(ranges.highest[bus], 4)} pu` : "")));
    const trace = marks(plain(label), points, { symbol: `${symbol}-open`, size: symbol === "square" ? size * 0.9 : size, color: INK, line: { width: 1 } });
    return { ...trace, visible: feeder.devices.length > 1500 ? "legendonly" : true };
  });
  const sources = range(feeder.buses.length - feeder.sources, feeder.buses.length);
  const bound = binding.map(({ limit, subject, hours }) => ({
    ...placeOf(feeder, limit, subject), text: `${plain(subject)}<br>${plain(LIMITS.get(limit) ?? limit)} in ${counted(hours.length, "hour")}`,
  }));
  const broken = [...new Map(failuresIn(shown).filter(({ check }) => check === "voltage" || check === "thermal").map((each) => [each.subject, {
    ...placeOf(feeder, each.check === "thermal" ? "rating" : "", each.subject), text: plain(describeFailure(each)),
  }])).values()];
  const days = [...new Set([ranges.dates[0], ranges.dates.at(-1)])].map(shortDate).join(" to ");
  byId("feeder-caption").textContent = `Each bus shows its extreme over all phases and hours of ${days}. ` + (feeder.is_map
    ? "Buses stand at the model’s coordinates." : "The model has no coordinates, so it is drawn as a tree from the substation, not to scale.");
  const hidden = { visible: false, fixedrange: isNarrow() };
  return draw(byId("feeder-chart"), [
    { type: "scatter", mode: "lines", x: along(feeder.x), y: along(feeder.y), line: { color: "#aab5c0", width: 1.2 }, hoverinfo: "skip", showlegend: false },
    busMarks(feeder, ranges),
    marks("Substation", sources.map((bus) => at(bus, `Substation: ${plain(feeder.buses[bus])}`)), { symbol: "star", size: 17, color: INK }),
    ...devices,
    ...(bound.length ? [marks("A limit binds", bound, { symbol: "circle-open", size: isNarrow() ? 20 : 28, color: PINK, line: { width: 3 } })] : []),
    ...(broken.length ? [marks("Past a limit", broken, { ...CROSS, size: 14 })] : []),
  ], {
    height: feeder.buses.length < 20 ? 340 : isNarrow() ? 520 : 600, hovermode: "closest", margin: { l: 14, r: 14, t: 40, b: 14 },
    xaxis: hidden, yaxis: { ...hidden, ...(feeder.is_map ? { scaleanchor: "x" } : {}) },
  });
}

function drawFeeder(shown) {
  const { view, first, stop } = shown, { feeder, hours } = view;
  byId("feeder").hidden = !feeder;
  byId("no-feeder").hidden = Boolean(feeder);
  if (!feeder) return null;
  const binding = feeder.binding
    .map(([limit, subject, all]) => ({ limit, subject, all, hours: all.filter((hour) => hour >= first && hour < stop) }))
    .filter((each) => each.hours.length).sort((one, other) => other.hours.length - one.hours.length);
  const count = new Set(binding.flatMap((each) => each.hours)).size;
  byId("binding-words").textContent = count
    ? `The dispatch reached a limit in ${count} of the ${counted(stop - first, "hour")} shown. It is planned with a ` +
      "safety margin, so the true value can stop a little short. A node is named by its bus and phase." +
      (binding.length > MOST_BINDING_ROWS ? ` These are the ${MOST_BINDING_ROWS} most frequent of ${binding.length}.` : "")
    : "The dispatch reached none of the feeder’s limits in the hours shown.";
  fillTable("binding-table", ["Where", "Limit", "Hours shown", "Hours in the run"], binding.slice(0, MOST_BINDING_ROWS).map((each) =>
    [each.subject, LIMITS.get(each.limit) ?? each.limit, number(each.hours.length, 0), number(each.all.length, 0)]), 2);

  const limit = (pu, more) => series(shown, "Limits", hours.start.map(() => pu), { color: RED, dash: "dash", width: 1.5 }, { hoverinfo: "skip", legendgroup: "limits", ...more });
  const [low, high] = feeder.voltage_pu, exact = { yhoverformat: ".4f" };
  const worst = hours.min_voltage_pu.map((pu, hour) => (low - pu > hours.max_voltage_pu[hour] - high ? pu : hours.max_voltage_pu[hour]));
  return Promise.all([
    drawMap(shown, binding),
    drawHours(byId("voltage-chart"), shown, [
      series(shown, "Highest voltage", hours.max_voltage_pu, { color: ORANGE }, exact),
      series(shown, "Lowest voltage", hours.min_voltage_pu, { color: BLUE }, exact),
      limit(high), limit(low, { showlegend: false }), ...crosses(shown, "voltage", "Past a limit", worst),
    ], axis("Voltage (pu)")),
  ]);
}
