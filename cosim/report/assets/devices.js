// Power by kind of device, and each kind's states between their limits.

function drawDispatch(shown) {
  const { view } = shown;
  const traces = view.kinds.map(({ kind, count, kw }) => {
    const { label, colour } = kindStyle(view, kind);
    return columns(shown, `${plain(label)} (${count.toLocaleString("en")})`, kw, colour);
  });
  return drawHours(byId("dispatch-chart"), shown, traces, axis("Power given (kW)"), { barmode: "relative", height: 300 });
}

/** A heading, a choice of device and a chart, for each kind that has a state. */
function buildStates(view, onChange) {
  byId("states").querySelectorAll(".chart").forEach((chart) => Plotly.purge(chart));
  byId("states").replaceChildren(...view.kinds.filter((kind) => kind.unit !== undefined).map((kind) => {
    const { label } = kindStyle(view, kind.kind);
    const choice = element("select", { onchange: onChange, ariaLabel: `Which of: ${label}` },
      ...(kind.count > 1 ? [new Option(`all ${kind.count.toLocaleString("en")} together`, "all")] : []),
      ...kind.singles.map((single, place) => new Option(clipped(single.name, 60), place)));
    const some = kind.singles.length < kind.count
      ? `${kind.singles.length} of them can be chosen one by one; dispatch.csv has them all.` : "";
    return element("div", {},
      element("div", { className: "controls" }, element("h3", {}, label), element("label", {}, choice)),
      element("div", { className: "chart" }), element("p", { className: "caption" }, some));
  }));
}

function drawStates(shown) {
  const { view } = shown;
  return Promise.all(view.kinds.filter((kind) => kind.unit !== undefined).map((kind, place) => {
    const panel = byId("states").children[place], single = kind.singles[panel.querySelector("select").value];
    const states = single ?? kind.together, isMany = !single && kind.count > 1;
    const what = { battery: "Charge", hvac: "Indoors" }[kind.kind] ?? "State";
    const limit = { color: RED, dash: "dash", width: 1.5 }, limits = isMany ? "Widest limits" : "Limits";
    return drawHours(panel.querySelector(".chart"), shown, [
      ...(isMany ? band(shown, "All devices", states.least, states.most, "linear") : []),
      series(shown, isMany ? "Mean" : plain(clipped(single?.name ?? kind.singles[0].name, 30)), states.mean, { color: BLUE, shape: "linear" }),
      series(shown, limits, states.high, limit, { legendgroup: "limits", hovertemplate: "Upper limit : %{y:,.2f}<extra></extra>" }),
      series(shown, "Lower limit", states.low, limit, { legendgroup: "limits", showlegend: false }),
    ], axis(`${what} (${single ? kind.unit : states.unit})`), { height: 230 });
  }));
}
