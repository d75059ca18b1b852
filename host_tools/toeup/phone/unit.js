// What the page knows of the unit, and the few helpers that both screens share.
const $ = (id) => document.getElementById(id);
const unit = { link: null, status: {}, values: {}, prescribed: {}, obstacle: "", lostFor: "Not connected." };
const painters = [];  // each redraws its part of the page from `unit`

// The unit's text and the user's reach the page only as text nodes.
function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

function fillList(list, pairs) {
  list.replaceChildren(...pairs.flatMap(([name, value]) => [element("dt", {}, name), element("dd", {}, value)]));
}

function paint() {
  for (const painter of painters) painter();
}

function say(text, isError = false) {
  $("message").textContent = text;
  $("message").className = isError ? "error" : "";
}

function ask(command) {
  return unit.link ? unit.link.ask(command) : Promise.reject(new Error(unit.lostFor));
}

async function values(command) {
  const lines = await ask(command);
  return Object.fromEntries(lines.map((line) => [line.split("=", 1)[0], line.slice(line.indexOf("=") + 1)]));
}

async function readStatus() {
  unit.status = await values("status");
  paint();
  return unit.status;
}

async function readParameters() {
  unit.values = await values("get");
  unit.prescribed = await values("prescribed");
  paint();
}

// A handler that shows what went wrong.
function handler(action) {
  return async (event) => {
    say("");
    try {
      await action(event);
    } catch (error) {
      say(error.message.replace("; use USB or the PIN", "; enter the PIN"), true);
    }
    if (unit.link) await readStatus().catch(() => {});
  };
}

async function untilNot(state) {
  while ((await readStatus()).state === state) await sleep(150);
}

function today() {
  const now = new Date();
  return new Date(now - now.getTimezoneOffset() * 60000).toISOString().slice(0, 16).replace("T", " ");
}

const degrees = (text) => `${Math.round(Number(text)) + 0}°`.replace("-", "−");
