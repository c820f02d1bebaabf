// Customers' bills over the whole run.

const MOST_BILL_BARS = 12, MOST_BILL_ROWS = 200;

function drawBills({ view }) {
  const { customers: bills, currency } = view, wanted = byId("find").value.toLowerCase();
  const order = {
    worst: (one, other) => bills.gain_usd[one] - bills.gain_usd[other],
    best: (one, other) => bills.gain_usd[other] - bills.gain_usd[one],
    name: ((collator) => (one, other) => collator.compare(bills.name[one], bills.name[other]))(new Intl.Collator("en", { numeric: true })),
  }[byId("order").value];
  const found = range(0, bills.name.length).filter((place) => bills.name[place].toLowerCase().includes(wanted)).sort(order);
  const drawn = found.slice(0, MOST_BILL_BARS), worse = bills.gain_usd.filter((usd) => usd < 0).length;

  byId("bills-caption").textContent = `${number(worse, 0)} of ${counted(bills.name.length, "customer")} ended worse off than on their own. ` +
    (!found.length ? "No name matches." : found.length > drawn.length ? `The chart shows the first ${drawn.length}` +
      (found.length > MOST_BILL_ROWS ? `, and the table the first ${MOST_BILL_ROWS}.` : ".") : "");
  const shared = bills.shared_usd.some(Boolean) ? { shared_usd: "Share of profit" } : {};
  const sums = { payment_usd: "Paid", ...shared, own_control_usd: "On their own", gain_usd: "Gain" };
  fillTable("bills-table", ["Customer", ...Object.values(sums).map((label) => `${label} (${currency})`)],
    found.slice(0, MOST_BILL_ROWS).map((place) => [bills.name[place], ...Object.keys(sums).map((key) => number(bills[key][place]))]), 1);

  const rows = range(0, drawn.length);
  const bars = (name, color, usd) => ({
    type: "bar", orientation: "h", name, y: rows, x: drawn.map(usd), marker: { color },
    customdata: drawn.map((place) => plain(clipped(bills.name[place], 60))), hovertemplate: `%{customdata}: %{x:,.2f} ${plain(currency)}`,
  });
  return draw(byId("bills-chart"), [
    bars("With the aggregator", BLUE, (place) => bills.payment_usd[place] + bills.shared_usd[place]),
    bars("On their own", "#b9c2cb", (place) => bills.own_control_usd[place]),
  ], {
    height: 110 + 28 * Math.max(drawn.length, 1), hovermode: "closest", bargap: 0.25, xaxis: axis(`Received over the run (${currency})`),
    yaxis: namedRows(drawn.map((place) => plain(clipped(bills.name[place], isNarrow() ? 16 : 32)))),
  });
}
