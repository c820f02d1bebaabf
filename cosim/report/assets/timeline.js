// Prices, power and money by hour, with the checks that failed.

const CHECKS = new Map([
  ["covered", "Cover"], ["delivered", "Delivery"], ["device", "Devices"], ["voltage", "Voltage"], ["thermal", "Ratings"],
]);
const CROSS = { symbol: "x", size: 10, color: RED, line: { color: INK, width: 0.8 } };

const failuresIn = ({ view, first, stop }) => view.failures.filter((each) => each.start >= first && each.start < stop);

function describeFailure({ check, subject, excess, unit, count }) {
  if (excess === null) return `Failed: ${subject}`;
  const what = { covered: "Payments passed the curve", delivered: "The award was missed" }[check] ?? `${clipped(subject, 60)} passed its limit`;
  return `${what} by ${amount(excess, unit)}${count > 1 ? `, the worst of ${count}` : ""}`;
}

/** Crosses on a line, in the hours in which a check failed. */
function crosses(shown, check, name, values) {
  const failures = failuresIn(shown).filter((each) => each.check === check), { view } = shown;
  if (!failures.length) return [];
  return [{
    type: "scatter", mode: "markers", name, marker: CROSS, cliponaxis: false,
    x: failures.map((each) => view.labels[each.start]), y: failures.map((each) => values[each.start]),
    text: failures.map((each) => plain(describeFailure(each))), hovertemplate: "%{text}<extra></extra>",
  }];
}

function drawTrading(shown) {
  const { view, first, stop } = shown, { hours, days } = view;
  const unaccepted = range(view.dayOf[first], view.dayOf[stop - 1] + 1).filter((day) => days.status[day] !== "accepted");
  const shapes = unaccepted.map((day) => ({
    type: "rect", yref: "paper", y0: 0, y1: 1, layer: "below", line: { width: 0 }, fillcolor: "rgba(135,148,161,0.2)",
    x0: view.firsts[day] - first - 0.5, x1: view.firsts[day] + days.hours[day] - first - 0.5,
  }));
  const named = unaccepted.slice(0, 3).map((day) =>
    `${shortDate(days.date[day])}, ${days.status[day]}${days.reason[day] ? ` (${days.reason[day]})` : ""}`);
  byId("status-caption").textContent = unaccepted.length
    ? `On ${counted(unaccepted.length, "shaded day")} no offer was accepted, and the fleet drew only what it had to: ` +
      `${named.join("; ")}${unaccepted.length > named.length ? "; …" : "."}`
    : "Where the offered range is a single amount, the aggregator has fixed that hour’s power itself.";
  const delivered = stop - first <= MOST_BARS
    ? { mode: "markers", marker: { color: INK, size: stop - first > MOST_MARKED_HOURS ? 3.5 : 6 } } : {};
  const offered = stop - first > MOST_BARS ? band(shown, "Offered range", hours.offer_min_kw, hours.offer_max_kw) : [{
    ...columns(shown, "Offered range", hours.offer_max_kw.map((kw, hour) => kw - hours.offer_min_kw[hour]), PALE),
    base: hours.offer_min_kw.slice(first, stop), customdata: hours.offer_max_kw.slice(first, stop), width: 1,
    hovertemplate: "Offered : %{base:,.2f} to %{customdata:,.2f}<extra></extra>",
  }];
  return Promise.all([
    drawHours(byId("price-chart"), shown, [
      series(shown, "Market price", hours.price_usd_per_mwh, { color: INK }),
      series(shown, "Offer price", hours.offer_usd_per_mwh, { color: ORANGE, dash: "dash" }),
    ], axis(`Price (${view.currency}/MWh)`), { shapes, height: 220 }),
    drawHours(byId("power-chart"), shown, [
      ...offered,
      series(shown, "Award", hours.award_kw, { color: BLUE }),
      series(shown, "Delivered", hours.delivered_kw, { color: INK, dash: "dot" }, delivered),
      ...crosses(shown, "delivered", "Not delivered", hours.delivered_kw),
    ], axis("Power sold (kW)"), { shapes, height: 300 }),
  ]);
}

function drawMoney(shown) {
  const { view, first, stop } = shown, { hours } = view;
  const isHourly = hours.curve_usd.slice(first, stop).some((usd) => usd !== null);
  const failed = new Set(failuresIn(shown).map((each) => each.start)).size;
  const elsewhere = new Set(view.failures.map((each) => each.start)).size - failed;
  byId("checks-caption").textContent =
    (failed ? `A check failed in ${failed} of the ${counted(stop - first, "hour")} shown.` : "No check failed in the hours shown.") +
    (elsewhere ? ` The rest of the run has ${counted(elsewhere, "hour")} with a failure.` : "") +
    (isHourly ? "" : " Here one curve covers several hours together, so it is drawn by day below. The margin is that " +
      "curve, less what was paid so far and the most that can still be.");
  return Promise.all([
    drawHours(byId("money-chart"), shown, [
      columns(shown, "Paid to customers", hours.payment_usd, ORANGE),
      ...(isHourly ? [series(shown, "Cost curve", hours.curve_usd, { color: BLUE })] : []),
      series(shown, "Market revenue", hours.revenue_usd, { color: INK, dash: "dot", width: 1.5 }),
      ...crosses(shown, "covered", "Not covered", hours.payment_usd),
    ], axis(`${view.currency} in the hour`), { height: 300 }),
    drawHours(byId("margin-chart"), shown, [
      { ...columns(shown, "Margin: covered at zero or above", hours.margin_usd, SKY), yhoverformat: ",.4f" },
      ...crosses(shown, "covered", "Not covered", hours.margin_usd),
    ], axis(`Margin (${view.currency})`, { rangemode: "tozero" }), { height: 190 }),
    drawChecks(shown),
    drawDays(shown),
  ]);
}

function drawChecks(shown) {
  const chart = byId("checks-chart"), failures = failuresIn(shown);
  const checks = [...CHECKS.keys()].filter((check) => failures.some((each) => each.check === check));
  chart.hidden = !checks.length;
  if (chart.hidden) return null;
  const rows = checks.flatMap((check, row) => crosses(shown, check, CHECKS.get(check), shown.view.labels.map(() => row)));
  const yaxis = axis("", {
    tickvals: range(0, checks.length), ticktext: checks.map((check) => CHECKS.get(check)),
    range: [checks.length - 0.5, -0.5], zeroline: false, fixedrange: true,
  });
  const title = { text: "Failed checks", x: 0, xref: "paper", font: { size: 13 } };
  return drawHours(chart, shown, rows, yaxis, { height: 100 + 24 * checks.length, showlegend: false, title });
}

function drawDays({ view, choose }) {
  const { days } = view, x = days.date, isLong = x.length > MOST_MARKED_HOURS;
  const of = (name, y, color, dash) => ({
    name, x, y, yhoverformat: ",.2f",
    ...(isLong ? { type: "scatter", mode: "lines", line: { color, dash, width: 1.5 } } : { type: "bar", marker: { color } }),
  });
  const ticks = range(0, x.length).filter((day) => day % Math.ceil(x.length / (isNarrow() ? 4 : 12)) === 0);
  return draw(byId("days-chart"), [
    of("Market revenue", days.revenue_usd, "#b9c2cb"),
    of("Cost curve", days.curve_usd, BLUE),
    of("Paid to customers", days.payments_usd, ORANGE, "dot"),
    { ...of("Profit", days.profit_usd, INK), ...(isLong ? {} : { type: "scatter", mode: "markers", marker: { color: INK, symbol: "diamond", size: 9 } }) },
  ], {
    height: 250, hovermode: "x unified", bargap: 0.35, yaxis: axis(`${view.currency} in the day`),
    xaxis: axis("", { type: "category", tickangle: 0, tickvals: ticks, ticktext: ticks.map((day) => shortDate(x[day])) }),
  }, (point) => choose(view.firsts[x.indexOf(point.x)]));
}
