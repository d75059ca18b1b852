// The trial walk's plot, from the console's `trace`. docs/console.md gives the format.
const PLOT_TICKS = 800;
const NUMBER = "[_-~]*[?-^]";
const TICK = new RegExp(`([1-3]?)(?:\\*(${NUMBER}))?(?:\\.|(${NUMBER})(${NUMBER}))`, "g");
let ticks = [];

function unpackNumber(text = "") {
  const folded = [...text].reduce((sum, digit, place) => sum + ((digit.charCodeAt() - 63) & 31) * 32 ** place, 0);
  return folded % 2 ? -(folded + 1) / 2 : folded / 2;
}

function takeFeed(line) {
  const [, first, rest] = line.match(`^@:(${NUMBER})(.*)`) ?? [];
  if (!rest) return;
  let tick = unpackNumber(first), pitch = 0, ankle = 0;
  ticks = ticks.filter((each) => each.tick < tick && each.tick > tick - PLOT_TICKS);
  for (const [, event, pulse, ...changes] of rest.matchAll(TICK)) {
    pitch += unpackNumber(changes[0]) / 10;
    ankle += unpackNumber(changes[1]) / 10;
    const swinging = event ? event !== "3" : Boolean(ticks.at(-1)?.swinging);
    ticks.push({ tick: tick++, swinging, widthUs: unpackNumber(pulse), ...(changes[0] && { pitch, ankle }) });
  }
  requestAnimationFrame(draw);
}

function aim() {
  const atAnkle = unit.values.aim === "ankle" && unit.values.mode !== "paper";
  const name = atAnkle ? "ankle" : "pitch";
  return { name, title: atAnkle ? "Ankle" : "Toe pitch", targetDeg: Number(unit.values[`target_${name}_deg`]) };
}

function draw() {
  const canvas = $("plot"), { name, targetDeg } = aim();
  const [width, height, left] = [canvas.clientWidth, canvas.clientHeight, 34];
  [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
  const pen = canvas.getContext("2d"), colour = (id) => getComputedStyle($(id)).color;
  pen.scale(devicePixelRatio, devicePixelRatio);
  const [low, high, step] = name === "ankle" ? [-35, 25, 10] : [-70, 45, 20];
  const y = (angleDeg) => (high - Math.min(high, Math.max(low, angleDeg))) / (high - low) * height * 0.85;
  const x = (tick) => width - (ticks.at(-1).tick - tick) / PLOT_TICKS * (width - left);
  Object.assign(pen, { font: "12px system-ui", textBaseline: "middle", textAlign: "right", fillStyle: "#888" });
  for (let line = Math.ceil(low / step) * step; line < high; line += step) {
    pen.fillRect(left, y(line), width, 0.5);
    pen.fillText(degrees(line), left - 3, y(line));
  }
  pen.globalAlpha = 0.2;
  for (const { tick } of ticks.filter((each) => each.swinging && x(each.tick) >= left)) {
    pen.fillRect(x(tick), 0, (width - left) / PLOT_TICKS, height);
  }
  Object.assign(pen, { fillStyle: colour("aimed"), globalAlpha: 0.35 });
  pen.fillRect(left, y(targetDeg + TABLES.bandDeg), width, y(-TABLES.bandDeg) - y(TABLES.bandDeg));
  Object.assign(pen, { fillStyle: colour("width"), strokeStyle: colour("angle"), globalAlpha: 1, lineWidth: 2 });
  pen.beginPath();
  let before;
  for (const each of ticks.filter(({ tick }) => x(tick) >= left)) {
    pen.fillRect(x(each.tick), height, 1.5, -each.widthUs / Number(unit.values.tolerance_us) * height * 0.15);
    if (!(name in each)) continue;
    // A gap stays a gap.
    pen[each.tick - before < 4 ? "lineTo" : "moveTo"](x(each.tick), y(each[name]));
    before = each.tick;
  }
  pen.stroke();
}
