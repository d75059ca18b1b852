// The clinician's screen: the visit, a step at a time.
const steps = [...document.querySelectorAll("#visit > section")];
const visit = { unlocked: false, step: steps[0], done: new Set(), thresholdUs: 0, watching: false, calibratedFrom: null };

function showStep(step) {
  visit.step = step;
  paint();
  step.tab.scrollIntoView({ inline: "center" });
  scrollTo(0, 0);
}

function rollText(text, positive) {
  if (!text) return "roll unknown";
  const sides = positive === "out" ? ["in", "out"] : ["left edge up", "right edge up"];
  return Math.round(text) ? `rolled ${degrees(Math.abs(text))} ${sides[Number(text > 0)]}` : "no roll";
}

function showPlacement(result) {
  for (const [id, key] of [["", ""], ["best-", "best_"]]) {
    const [lift, roll] = [result[`${key}lift_deg`], result[`${key}roll_deg`]];
    $(`${id}lift`).textContent = lift ? `${degrees(lift)} ${roll ? "lift" : "moved"}` : "–";
    $(`${id}roll`).textContent = lift ? rollText(roll, result.roll_positive) : "";
  }
  $("lift").previousSibling.textContent = `Try ${result.try}`;
  $("best-try").textContent = result.best_try ? `Best: try ${result.best_try}` : "Best so far";
  if (!result.lift_deg) say(result.summary);
  if (result.best_try) visit.done.add("place");
}

const placing = new Ladder($("place").querySelector(".bursts"), showPlacement);
const pretest = new Ladder($("pretest").querySelector(".bursts"), (result) => say(result.summary));
pretest.onRestart = () => {
  visit.thresholdUs = 0;
  $("tolerance").textContent = "not marked";
};

// With no current meanwhile, so that a lost link cannot leave new widths at the old current.
async function takeFitting() {
  const isNew = unit.status.fitted !== "yes", toleranceUs = pretest.feltUs;
  const changes = ["current_ma 0", `threshold_us ${parameter("threshold_us").low}`, `tolerance_us ${toleranceUs}`,
                   `threshold_us ${visit.thresholdUs}`, `current_ma ${Ladder.currentMa}`];
  for (const change of isNew ? ["aim ankle", ...changes] : changes) await ask(`set ${change}`);
  await readParameters();
  $("tolerance").textContent = `${toleranceUs} µs`;
  visit.done.add("pretest").delete("saving");
  say("These widths are on trial until you save.");
}

async function calibrate() {
  const from = visit.step;
  await ask("calibrate");
  visit.calibratedFrom = (await readStatus()).tick;
  showStep($("calibration"));
  await untilNot("calibrating");
  const { message } = await readStatus();
  if (!message.split("; ").includes("calibrated")) throw new Error(`Not calibrated: ${message}`);
  visit.done.add("calibration");
  if (from !== visit.step) say("Calibrated. Seat the wearer again.");
  showStep(from);
}

async function watch(on) {
  if (on) ticks = [];
  await ask(`trace ${on ? "on" : "off"}`);
  visit.watching = on;
}

function calibrationText() {
  const { state, message = "", tick, foot, calibrated } = unit.status;
  if (state === "calibrating") {
    return [message.includes("now walk") ? "Now walk" : "Stand still", `${Math.floor((tick - (visit.calibratedFrom ?? tick)) / 100)} s`];
  }
  const feedback = ["ok", "none"].includes(foot) ? "" : `The foot sensor is ${foot}, so there is no feedback.`;
  if (visit.done.has("calibration")) return ["Calibrated", feedback];
  return calibrated === "yes" ? ["Calibrated earlier", "Do it again for a new wearer or leg."] : ["Not calibrated", ""];
}

function paintTrial() {
  const { status } = unit, { name, title, targetDeg } = aim();
  const idle = ["paused", "fault"].includes(status.state);
  $("walk").disabled = !(idle && status.fitted === "yes" && status.calibrated === "yes");
  $("watch").disabled = !(idle && status.calibrated === "yes") || visit.watching;
  $("angle").textContent = title;
  $("aimed").textContent = `Target ${String(targetDeg).replace("-", "−")}° ± ${TABLES.bandDeg}°`;
  const reached = name === "ankle" ? status.landing_ankle_deg : status.peak_pitch_deg;
  const [headline, advice] = plainWords();
  let text = status.fitted === "yes" && status.calibrated === "yes" ? "STOP ends the walk." : "Do the pre-test and calibrate first.";
  if (visit.watching && status.foot !== "ok") text = `There is no angle, as the foot sensor is ${status.foot}.`;
  else if (visit.watching && Number(status.peak_pitch_deg)) text = `Last step: ${degrees(reached)} at ${name === "ankle" ? "landing" : "its peak"}.`;
  $("landing").textContent = status.state === "fault" ? `${headline}. ${advice}` : status.warnings === "none" ? text : `${text} ${advice}`;
  draw();
}

function paintClinician() {
  const { status, prescribed } = unit, hasRole = status.access === "clinician";
  visit.unlocked ||= hasRole;
  // The unit drops the role when a walk starts, in case the phone goes with the wearer.
  $("unlock").hidden = hasRole || (visit.unlocked && visit.step.id === "trial");
  if (visit.unlocked) $("why-pin").textContent = "A walk or a long pause locks the unit. Enter the PIN again; nothing is lost.";
  $("visit").hidden = !$("unlock").hidden;
  for (const step of steps) {
    step.hidden = step !== visit.step;
    step.tab.ariaCurrent = step.hidden ? null : "step";
    step.tab.classList.toggle("done", visit.done.has(step.id) && (step.id !== "saving" || status.saved === "yes"));
  }
  $("next").hidden = visit.step === steps.at(-1);
  $("axes").hidden = visit.done.has("calibration") || status.foot === "none" && status.calibrated === "yes";
  const idle = ["paused", "fault"].includes(status.state) && !pretest.busy && !placing.busy;
  $("mark-threshold").disabled = !(idle && pretest.feltUs);
  $("mark-tolerance").disabled = !(idle && visit.thresholdUs && pretest.feltUs > visit.thresholdUs);
  $("threshold").textContent = visit.thresholdUs ? `${visit.thresholdUs} µs` : "not marked";
  for (const id of ["calibrate", "calibrate-first", "revert"]) $(id).disabled = !idle;
  $("save").disabled = !(idle && status.fitted === "yes");
  [$("calibration-stage").textContent, $("calibration-detail").textContent] = calibrationText();
  for (const [name, row] of Object.entries(targetRows)) row.hidden = name !== aim().name;
  const fitted = (text) => status.fitted === "yes" ? text : "not set";
  fillList($("summary"), [
    ["Leg", prescribed.leg === "unset" ? "not set" : prescribed.leg ?? ""],
    ["Current", fitted(`${prescribed.current_ma} mA`)],
    ["Widths", fitted(`${prescribed.threshold_us} to ${prescribed.tolerance_us} µs`)],
    ["Target", `${aim().title} ${aim().targetDeg}°`],
    ["Mode", prescribed.mode ?? ""],
    ["Calibrated", status.calibrated ?? ""],
    ["Saved", status.fitted === "yes" && status.saved === "yes" ? "yes" : "not yet"],
  ]);
  if (visit.step.id === "trial") paintTrial();
}

function goTo(step) {
  return handler(async () => {
    if (visit.step.id === "target") visit.done.add("target");
    // Pads may move at that step, so nothing felt before it can be built on.
    if (step.id === "place") pretest.feltUs = 0;
    showStep(step);
    if (step.id === "log") await showLog();
  });
}

addField($("leg-field"), { ...parameter("leg"), help: "Which leg?" });
addField($("target-fields"), { ...parameter("aim"), help: "Aim at" });
const targetRows = Object.fromEntries(["ankle", "pitch"].map((name) => [name, addField($("target-fields"), parameter(`target_${name}_deg`))]));
for (const each of TABLES.parameters) {
  const elsewhere = each.access !== "clinician" || TABLES.fitting.includes(each.name) || document.getElementsByName(each.name).length;
  if (!elsewhere) addField($("parameters"), each);
}
for (const step of steps) $("steps").append(step.tab = element("button", { onclick: goTo(step) }, step.dataset.title));
$("next").onclick = (event) => goTo(steps[steps.indexOf(visit.step) + 1])(event);
$("unlock").onsubmit = handler(async (event) => {
  event.preventDefault();
  const pin = $("pin").value.replace(/\W/g, "");
  $("pin").value = "";
  if (!pin) throw new Error("Enter the PIN.");
  await ask(`pin ${pin}`);
  $("pin").blur();
});
$("mark-threshold").onclick = handler(() => { visit.thresholdUs = pretest.feltUs; });
$("mark-tolerance").onclick = handler(takeFitting);
$("calibrate").onclick = $("calibrate-first").onclick = handler(calibrate);
$("walk").onclick = handler(async () => {
  await ask("start");
  await watch(true);
  visit.done.add("trial");
});
$("watch").onclick = handler(() => watch(true));
$("save").onclick = handler(async () => {
  if ((await readStatus()).access !== "clinician") throw new Error("Not saved: enter the PIN again.");
  await ask("save");
  await readParameters();
  visit.done.add("saving");
  say("Saved on the unit.");
});
$("revert").onclick = handler(async () => {
  await ask("revert");
  await readParameters();
  visit.done.delete("pretest");
  Ladder.restart();
});
painters.push(paintClinician);
