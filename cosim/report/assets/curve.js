// One hour's cost curve, the worst payment at each export, and the award.

const CURVE_POINTS = 200;

function curveWords(view, hour, isUncovered) {
  const { hours, currency } = view, status = view.days.status[view.dayOf[hour]];
  const kw = hours.award_kw[hour], usd = hours.payment_usd[hour], margin = hours.margin_usd[hour];
  const traded = `${kw < 0 ? "buy" : "sell"} ${number(Math.abs(kw), 1)} kW`;
  const others = view.failures.filter((each) => each.start === hour && each.check !== "covered");
  return [
    status === "accepted" ? `The award was to ${traded}` : `The offer was ${status}, so the fleet had only to ${traded}`,
    ` at ${amount(hours.price_usd_per_mwh[hour], `${currency}/MWh`)}. `,
    `Customers ${usd < 0 ? "paid" : "were paid"} ${amount(Math.abs(usd), currency)}. `,
    margin === null ? "The rest of the award could no longer be met, so this hour has no margin."
      : isUncovered ? `Not covered: the curve fell short by ${amount(-margin, currency)}.`
        : `Covered, with ${amount(Math.max(margin, 0), currency)} to spare.`,
    ...others.map((each) => ` ${describeFailure(each)}. Put down to ${view.causes[each.cause] ?? each.cause}.`),
  ].join("");
}

function curveCaption(view, { form, is_exact: isExact }, spans, passesCurve) {
  const bound = isExact
    ? "The dashed line is the worst payment that the devices’ limits allow in this hour, in the weather that was forecast."
    : "The dashed line is an upper bound on the worst payment, in the weather that was forecast. " + (view.feeder
      ? "It heeds each device’s limits but not the feeder’s, so it can be too high where those bind."
      : "It can be too high, because some device is paid more for power than it is charged.");
  if (spans > 1) {
    return `${bound} One curve covers ${spans} hours together. What is drawn is the part that is left for this hour, with ` +
      "the others at their award and their payments taken off. The dashed line ignores the other hours, and may pass it.";
  }
  if (!passesCurve) return bound;
  if (form === "fitted") return `${bound} This curve is only fitted to typical payments, so the worst can lie above it.`;
  return `${bound} ` + (isExact
    ? "The curve was made the day before, for the states and the customers that were expected then."
    : "So where it passes the curve, that alone shows no failure.");
}

function drawCurve({ view, hour }) {
  const { hours, currency } = view, day = view.dayOf[hour];
  const today = JSON.parse(view.curves[day]);
  const [least, most, pieces, boundKw, boundUsd, spans] = today.hours[hour - view.firsts[day]];
  const cost = (kw) => Math.min(...pieces.map(([q, y, z]) => q * kw * kw + y * kw + z));
  const award = hours.award_kw[hour], delivered = hours.delivered_kw[hour];
  const from = Math.min(least, award), to = Math.max(most, award);
  const kws = range(0, CURVE_POINTS + 1).map((step) => from + ((to - from) * step) / CURVE_POINTS);
  const noticeable = 0.001 + 0.002 * (Math.max(...boundUsd) - Math.min(...boundUsd));
  const passesCurve = boundKw.some((kw, place) => boundUsd[place] > cost(kw) + noticeable);
  const isUncovered = view.failures.some((each) => each.start === hour && each.check === "covered");

  byId("curve-words").textContent = curveWords(view, hour, isUncovered);
  byId("curve-words").classList.toggle("bad", view.failures.some((each) => each.start === hour));
  byId("curve-caption").textContent = curveCaption(view, today, spans, passesCurve);
  const line = (name, x, y, style) => ({ type: "scatter", mode: "lines", name, x, y, line: { width: 2.5, ...style } });
  const mark = (name, kw, usd, marker) => ({ type: "scatter", mode: "markers", name, x: [kw], y: [usd], marker, cliponaxis: false });
  const traces = [
    line(spans > 1 ? "Cost curve, this hour’s part" : "Cost curve", kws, kws.map(cost), { color: BLUE }),
    line(today.is_exact ? "Worst payment" : "Worst payment (upper bound)", boundKw, boundUsd, { color: ORANGE, dash: "dash" }),
    mark("Award, on the curve", award, cost(award), { symbol: "circle-open", size: 16, color: INK, line: { width: 2 } }),
    mark("Paid to customers", delivered, hours.payment_usd[hour], isUncovered ? { ...CROSS, size: 12 } : { size: 8, color: INK }),
  ];
  if (hours.worst_payment_usd[hour] !== null) {
    traces.push(mark("Exact worst for the award", award, hours.worst_payment_usd[hour], { symbol: "diamond-open", size: 12, color: RED }));
  }
  const offered = {
    type: "rect", name: "Offered range", showlegend: true, layer: "below", yref: "paper", y0: 0, y1: 1,
    x0: hours.offer_min_kw[hour], x1: hours.offer_max_kw[hour], fillcolor: PALE, line: { color: PALE, width: 2 },
  };
  const spare = Math.max((to - from) * 0.04, 0.5);
  return draw(byId("curve-chart"), traces.map((trace) => ({ ...trace, hovertemplate: `%{x:,.1f} kW, %{y:,.2f} ${plain(currency)}` })), {
    height: isNarrow() ? 380 : 420, hovermode: "closest", shapes: [offered], yaxis: axis(`Payment in the hour (${currency})`),
    xaxis: axis("Power sold (kW); below zero, bought", { range: [Math.min(from, delivered) - spare, Math.max(to, delivered) + spare] }),
  });
}
