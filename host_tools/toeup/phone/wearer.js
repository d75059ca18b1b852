// The wearer's screen: everything for a day's use, on the first screen.
const INTENSITY_STEP_PCT = 10;
const SECOND_TAP_MS = 4000;

function batteryText(text) {
  const curve = TABLES.battery, millivolts = Number(text);
  if (!(millivolts > TABLES.noCellMv)) return "–";
  const above = curve.findIndex(([level]) => level > millivolts);
  if (above <= 0) return above ? "100%" : "0%";
  const [[low, lowPct], [high, highPct]] = curve.slice(above - 1);
  return `${5 * Math.round((lowPct + (highPct - lowPct) * (millivolts - low) / (high - low)) / 5)}%`;
}

// The headline, what to do, and how grave it is.
function plainWords() {
  const { state, fault, fitted, calibrated, warnings = "none", message = "" } = unit.status;
  const words = (name) => TABLES.words[name] ?? [name.replaceAll("_", " "), message];
  if (unit.obstacle) return ["No Bluetooth here", unit.obstacle, "bad"];
  if (!state) return [...words(unit.link ? "connecting" : "offline"), ""];
  if (state === "fault") return [`Stopped: ${words(fault)[0]}`, words(fault)[1], "bad"];
  if (state === "calibrating") return [...words(message.includes("now walk") ? "now_walk" : state), ""];
  if (state === "paused" && fitted === "no") return [...words("unfitted"), "warn"];
  if (state === "paused" && calibrated === "no") return [...words("uncalibrated"), "warn"];
  const troubles = warnings === "none" ? [] : warnings.split(",").map(words);
  const advice = troubles.slice(0, 2).map(([what, remedy]) => `${what[0].toUpperCase()}${what.slice(1)}. ${remedy}`);
  return [words(state)[0], advice.join("\n") || words(state)[1], advice.length ? "warn" : state === "paused" ? "" : "good"];
}

function paintWearer() {
  const { status, values: now } = unit, slider = $("intensity");
  [$("headline").textContent, $("advice").textContent, $("words").className] = plainWords();
  const footHeard = !["lost", "none"].includes(status.foot);
  for (const [id, text, warning] of [
    ["battery", status.battery_mv, "battery_low"], ["foot-battery", footHeard && status.foot_battery_mv, "foot_battery_low"],
  ]) {
    $(id).textContent = batteryText(text);
    $(id).parentNode.classList.toggle("low", status.warnings?.split(",").includes(warning) === true);
  }
  if (!slider.dataset.held) Object.assign(slider, { min: now.intensity_min_pct ?? 0, value: now.intensity_pct ?? 0 });
  $("intensity-now").textContent = now.intensity_pct ? `${slider.value}%` : "–";
  const idle = ["paused", "fault"].includes(status.state);
  $("start").disabled = !(idle && status.fitted === "yes" && status.calibrated === "yes");
  for (const id of ["test", "exercise", "recalibrate"]) $(id).disabled = !idle;
  const shown = Object.entries(status).filter(([key, value]) => value && key !== "tick");
  fillList($("status"), shown.map(([key, value]) => [key.replaceAll("_", " "), value]));
}

async function setIntensity(wantedPct) {
  const slider = $("intensity");
  try {
    Object.assign(unit.values, await values(`set intensity_pct ${Math.max(slider.min, Math.min(100, wantedPct))}`));
  } finally {
    delete slider.dataset.held;
  }
}

// A pulse at rest takes two taps, as it takes a deliberate gesture on the unit.
function onSecondTap(button, action) {
  const text = button.textContent;
  button.onclick = handler(async () => {
    clearTimeout(button.timer);
    const sure = button.textContent !== text;
    button.textContent = sure ? text : "Seated? Tap again";
    if (sure) await action();
    else button.timer = setTimeout(() => { button.textContent = text; }, SECOND_TAP_MS);
  });
}

$("intensity").oninput = () => {
  $("intensity").dataset.held = "yes";
  paintWearer();
};
$("intensity").onchange = handler(() => setIntensity(Number($("intensity").value)));
$("weaker").onclick = handler(() => setIntensity(Number(unit.values.intensity_pct) - INTENSITY_STEP_PCT));
$("stronger").onclick = handler(() => setIntensity(Number(unit.values.intensity_pct) + INTENSITY_STEP_PCT));
$("start").onclick = handler(() => ask("start"));
$("recalibrate").onclick = handler(async () => {
  await ask("calibrate");
  scrollTo(0, 0);
  await untilNot("calibrating");
  say(unit.status.message);
});
onSecondTap($("exercise"), () => ask("exercise"));
onSecondTap($("test"), async () => {
  await ask("burst");
  await untilNot("testing");
  say(unit.status.message);
});
for (const each of TABLES.parameters.filter(({ name, access }) => access !== "clinician" && name !== "intensity_pct")) {
  addField($("own-parameters"), each, each.access === "limit" ? () => Number(unit.prescribed[each.name]) || 0 : undefined);
}
painters.push(paintWearer);
