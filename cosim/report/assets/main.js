// The controls: which view, day and hour are chosen, and what is drawn again when they change.

const RESIZE_REST_MS = 200;
const state = { view: null, hour: 0, study: null };
let queue = Promise.resolve(), waiting = 0;

/** Do one thing at a time. The page says that it is busy until all are done. */
function schedule(work) {
  waiting += 1;
  document.body.ariaBusy = "true";
  queue = queue.then(work).catch((error) => {
    Object.assign(byId("trouble"), { hidden: false, textContent: `The charts could not be drawn: ${error.message}` });
    console.error(error);
  }).then(() => { document.body.ariaBusy = String((waiting -= 1) > 0); });
}

/** The hours that the charts show: the chosen day, the weeks of the run that hold it, or all. */
function showing() {
  const { view, hour } = state, count = view.firsts.length, span = Number(byId("span").value) || count;
  const from = Math.max(Math.min(view.dayOf[hour] - (view.dayOf[hour] % span), count - span), 0);
  const stop = view.firsts[from + span] ?? view.labels.length;
  return { view, hour, first: view.firsts[from], stop, choose: (chosen) => schedule(() => goTo(chosen)) };
}

function drawAll() {
  return Promise.all([drawTrading, drawMoney, drawCurve, drawDispatch, drawStates, drawFeeder, drawBills].map((part) => part(showing())));
}

function setHour(hour) {
  const { view } = state, day = view.dayOf[hour];
  state.hour = hour;
  byId("day").value = day;
  byId("earlier").disabled = day === 0;
  byId("later").disabled = day === view.firsts.length - 1;
  byId("hour").max = view.days.hours[day] - 1;
  byId("hour").value = hour - view.firsts[day];
  byId("hour").ariaValueText = byId("hour-name").textContent = view.labels[hour];
  byId("to-curve").textContent = `Curve at ${view.labels[hour].slice(11)}`;
}

function goTo(hour) {
  const before = showing();
  setHour(hour);
  return showing().first === before.first ? drawCurve(showing()) : drawAll();
}

/** The same time on another day, or its nearest. */
function goToDay(wanted) {
  const { view, hour } = state, day = Math.min(Math.max(wanted, 0), view.firsts.length - 1);
  const hours = range(view.firsts[day], view.firsts[day] + view.days.hours[day]);
  return goTo(hours.find((each) => view.hours.start[each].slice(11) >= view.hours.start[hour].slice(11)) ?? hours.at(-1));
}

async function openView() {
  const view = await unpack(`view-${byId("view").value}`), { start, price_usd_per_mwh: prices } = view.hours;
  view.dayOf = view.days.hours.flatMap((count, day) => Array(count).fill(day));
  view.firsts = range(0, start.length).filter((hour) => view.dayOf[hour] !== view.dayOf[hour - 1]);
  view.labels = start.map((text, hour) => (text === start[hour - 1] ? `${text} (again)` : text));
  const failing = new Set(view.failures.map((each) => view.dayOf[each.start]));
  byId("day").replaceChildren(...view.days.date.map((date, day) =>
    new Option(`${date}${failing.has(day) ? " ✕" : ""}${view.days.status[day] === "accepted" ? "" : ` ${view.days.status[day]}`}`, day)));
  byId("next-failure").hidden = !failing.size;

  // Another view keeps the hour. The first opens on the first failure, or else on the first day's dearest hour.
  const kept = state.view ? view.labels.indexOf(state.view.labels[state.hour]) : -1;
  const dearest = prices.indexOf(Math.max(...prices.slice(0, view.days.hours[0])));
  state.view = view;
  setHour(kept >= 0 ? kept : view.failures[0]?.start ?? dearest);
  buildStates(view, () => schedule(() => drawStates(showing())));
  return drawAll();
}

function on(id, event, work) {
  byId(id)?.addEventListener(event, ({ target: { value } }) => schedule(() => work(value)));
}

on("view", "change", openView);
on("span", "change", drawAll);
on("day", "change", (day) => goToDay(Number(day)));
on("earlier", "click", () => goToDay(state.view.dayOf[state.hour] - 1));
on("later", "click", () => goToDay(state.view.dayOf[state.hour] + 1));
on("hour", "input", (step) => goTo(state.view.firsts[state.view.dayOf[state.hour]] + Number(step)));
on("next-failure", "click", () => {
  const { failures } = state.view;
  return goTo((failures.find((each) => each.start > state.hour) ?? failures[0]).start);
});
on("side", "change", () => drawFeeder(showing()));
on("order", "change", () => drawBills(showing()));
on("find", "input", () => drawBills(showing()));
on("figure", "change", () => drawStudy(state.study));
on("against", "change", () => drawStudy(state.study));
for (const link of document.querySelectorAll("a[data-view]")) {
  link.addEventListener("click", () => {
    byId("view").value = link.dataset.view;
    schedule(openView);
  });
}

// A phone also resizes as its address bar hides, which changes nothing that is drawn.
let drawnWidth = window.innerWidth, resting;
window.addEventListener("resize", () => {
  clearTimeout(resting);
  resting = setTimeout(() => window.innerWidth === drawnWidth || schedule(drawAnew), RESIZE_REST_MS);
});

/** Plotly leaves parts of the old layout behind when a narrow chart becomes a wide one. */
function drawAnew() {
  drawnWidth = window.innerWidth;
  document.querySelectorAll(".chart").forEach((chart) => Plotly.purge(chart));
  return Promise.all([state.study && drawStudy(state.study), drawAll()]);
}

schedule(async () => {
  if (byId("study")) {
    state.study = await unpack("study-data");
    buildStudy(state.study);
    await drawStudy(state.study);
  }
  await openView();
});
