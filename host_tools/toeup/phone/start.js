// Connecting, stopping, and the choice of screen.
const STATUS_MS = 1000;

function disconnected(reason) {
  Object.assign(unit, { link: null, lostFor: reason, status: {}, values: {}, prescribed: {} });
  // The next unit may be on another wearer.
  Object.assign(visit, { unlocked: false, watching: false, done: new Set() });
  Ladder.restart();
  paint();
  say(reason, true);
}

async function connect() {
  if (unit.obstacle) throw new Error(unit.obstacle);
  const link = new Link(takeFeed, disconnected);
  await link.open();
  unit.link = link;
  paint();
  await readStatus();
  await readParameters();
  Ladder.currentMa = Number(unit.prescribed.current_ma) || FIRST_CURRENT_MA;
  for (let dated = false; unit.link === link; await sleep(visit.watching ? 2 * STATUS_MS : STATUS_MS)) {
    const before = unit.status.state, { state } = await readStatus();
    // The unit takes the date only while it is paused, and then dates the walk that it was on as well.
    if (!dated && ["paused", "fault"].includes(state)) dated = await ask(`date ${today()}`).then(() => true, () => false);
    // Its own button may have changed the intensity.
    if (state === "paused" || state !== before) Object.assign(unit.values, await values("get intensity_pct"));
  }
}

async function switchScreen() {
  const toWearer = $("wearer").hidden;
  [$("wearer").hidden, $("clinician").hidden] = [!toWearer, toWearer];
  $("switch").textContent = toWearer ? "Clinician" : "Wearer";
  if (!toWearer || !unit.link) return;
  await ask("logout");
  await watch(false);
  unit.status.access = "wearer";
  visit.unlocked = false;
  if (unit.status.saved === "no") say("The clinician's changes are not saved, and end when the unit is switched off.", true);
}

async function keepOffline() {
  $("offline").textContent = "This page needs no network while it stays open.";
  if (!TABLES.hosted) return;
  await navigator.serviceWorker.register("worker.js");
  await navigator.serviceWorker.ready;
  $("offline").textContent = "This page is kept on this device, and opens with no network.";
}

painters.push(() => {
  $("stop").disabled = !unit.link;
  for (const part of document.querySelectorAll(".linked")) part.disabled = !unit.status.state;
  Object.assign($("connect"), unit.link ? { textContent: "Disconnect", className: "" } : { textContent: "Connect", className: "go" });
  $("state").textContent = unit.status.state ?? (unit.link ? "connecting" : "offline");
});
$("connect").onclick = (event) => unit.link ? unit.link.port.close() : handler(connect)(event);
$("switch").onclick = handler(switchScreen);
$("stop").onclick = handler(async () => {
  await ask("stop");
  if (visit.watching) await watch(false);
});
unit.obstacle = bluetoothObstacle();
paint();
keepOffline().catch(() => {});  // a browser keeps nothing from a host whose certificate it does not trust
