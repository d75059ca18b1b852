// Profiles and the usage log, as files that the computer's toeup reads too.
let loadedProfile = null;
let logLines = [];

function download(name, text) {
  const href = URL.createObjectURL(new Blob([text]));
  element("a", { href, download: name.replace(/[^\w.-]+/g, "_") }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

async function exportProfile() {
  await readParameters();
  if (unit.status.fitted !== "yes") throw new Error("There is no fitting to download yet.");
  const about = { wearer: $("code").value.trim(), date: today().slice(0, 10), note: $("note").value.trim() };
  const lines = (pairs) => pairs.map(([name, value]) => `${name} = ${JSON.stringify(value)}\n`).join("");
  const top = [...Object.entries(TABLES.profile), ...Object.entries(about).filter(([, text]) => text)];
  const settings = Object.entries(unit.prescribed).filter(([, text]) => text !== "unset");
  const typed = settings.map(([name, text]) => [name, isNaN(text) ? text : Number(text)]);
  download(`${about.wearer || "profile"}-${about.date}.toml`, `${lines(top)}\n[settings]\n${lines(typed)}`);
}

// JSON, or the plain TOML that toeup writes. The unit checks every value.
function parseProfile(text) {
  if (text.trimStart().startsWith("{")) return JSON.parse(text);
  const profile = { settings: {} };
  let table = profile;
  for (const line of text.split("\n").map((each) => each.trim()).filter((each) => each && each[0] !== "#")) {
    const [, name, value] = line.match(/^(\w+)\s*=\s*("(?:[^"\\]|\\.)*"|[\w.+-]+)\s*(#.*)?$/) ?? [];
    if (line === "[settings]") table = profile.settings;
    else if (name) table[name.toLowerCase()] = value[0] === '"' ? JSON.parse(value) : value;
    else throw new Error(`The profile has a line that cannot be read: ${line.slice(0, 40)}`);
  }
  return profile;
}

async function loadProfile() {
  const [file] = $("import").files;
  loadedProfile = null;
  $("loaded").hidden = true;
  if (!file) return;
  const { format, version, settings, wearer, date, note, leg } = parseProfile(await file.slice(0, 1e5).text());
  if (format !== TABLES.profile.format || Number(version) !== TABLES.profile.version || !settings) {
    throw new Error(`${file.name} is not a toeup profile of version ${TABLES.profile.version}.`);
  }
  const texts = Object.entries({ ...(leg && { leg }), ...settings }).map(([name, value]) => [name, String(value).toLowerCase()]);
  for (const [name, text] of texts) {
    if (!parameter(name) || !/^[+-]?[\w.]+$/.test(text)) throw new Error(`The profile's ${name} is not understood.`);
  }
  for (const name of TABLES.fitting) if (!(name in settings)) throw new Error(`The profile lacks ${name}.`);
  // One left out takes its default, never the last wearer's value.
  const defaults = TABLES.parameters.map((each) => [each.name, each.default]);
  loadedProfile = { wearer, note, values: Object.fromEntries([...defaults, ...texts]) };
  const { current_ma, threshold_us, tolerance_us, leg: side } = loadedProfile.values;
  const whose = [wearer || "No wearer's code", side !== "unset" && `${side} leg`, date].filter(Boolean).join(", ");
  $("loaded-what").textContent = `${whose}: ${current_ma} mA, ${threshold_us} to ${tolerance_us} µs. Is that this wearer?`;
  $("loaded").hidden = false;
}

async function applyProfile() {
  const staged = Object.entries(loadedProfile.values);
  for (const [name, text] of staged) await ask(`stage ${name} ${text}`);
  await ask(`apply ${staged.length}`);
  [$("code").value, $("note").value] = [loadedProfile.wearer ?? "", loadedProfile.note ?? ""];
  $("loaded").hidden = true;
  await readParameters();
  say("The profile is saved on the unit.");
}

async function showLog() {
  logLines = await ask("log");
  const [names, ...rows] = logLines.map((line) => line.split(","));
  const days = new Map();
  for (const row of rows.map((cells) => Object.fromEntries(names.map((name, at) => [name, cells[at]])))) {
    const name = row.session === "0" ? "Earlier" : row.date?.slice(0, 10) || "Undated";
    const day = days.get(name) ?? { seconds: 0, steps: 0, measured: 0, met: 0, faults: 0 };
    day.seconds += row.activity === "testing" ? 0 : Number(row.duration_s);
    day.steps += Number(row.steps);
    day.measured += Number(row.measured_steps ?? 0);
    day.met += Number(row.measured_steps ?? 0) * Number(row.on_target_pct ?? 0);
    day.faults += Boolean(row.fault);
    days.set(name, day);
  }
  $("days").replaceChildren(...[...days].reverse().map(([name, { seconds, steps, measured, met, faults }]) => {
    const time = seconds < 3600 ? `${Math.ceil(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
    const cells = [name, time, steps, measured ? `${Math.round(met / measured)}%` : "–", faults];
    return element("tr", {}, ...cells.map((text) => element("td", {}, text)));
  }));
}

$("export").onclick = handler(exportProfile);
$("import").onchange = handler(loadProfile);
$("apply").onclick = handler(applyProfile);
$("download-log").onclick = handler(async () => {
  await showLog();
  // A cell that a spreadsheet would run stays text.
  const safe = logLines.map((line) => line.replace(/(^|,)(?=[=+@]|-[^\d])/g, "$1'"));
  download(`${$("code").value.trim() || "usage"}-log.csv`, safe.join("\n") + "\n");
});
